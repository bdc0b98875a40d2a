package signal

// FromSamples calibrates and quantises.
func FromSamples(s []float32) Received { return Samples(s).Calibrate().Quantise() } // FORWARDER
