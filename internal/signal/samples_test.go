package signal

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestTheScaleIsEstimated(t *testing.T) {
	for _, amplitude := range []float64{1e-6, 1, 3000} {
		for _, sigma := range []float64{0.35, 0.8} {
			random := rand.New(rand.NewPCG(1, 2))
			samples := make([]float32, 20000)
			for i := range samples {
				samples[i] = float32(amplitude * (float64(1-i%2*2) + sigma*random.NormFloat64()))
			}
			samples[0], samples[1], samples[2] = float32(math.NaN()), float32(math.Inf(1)), 1e30
			if got, want := likelihoodGain(samples), 2/(amplitude*sigma*sigma); math.Abs(got/want-1) > 0.06 {
				t.Errorf("amplitude %v, sigma %v: gain %v, want %v", amplitude, sigma, got, want)
			}
		}
	}
}

func TestPositiveMeansZero(t *testing.T) {
	r := FromSamples([]float32{5, -5, -5, 5, float32(math.NaN()), 5, 5, -5, -5})
	if r.Bytes[0] != 0b01100001 || r.Bytes[1] != 0x80 || r.Soft[0] < 100 || r.Soft[1] > -100 || r.Soft[4] != 0 || r.Soft[9] != 0 {
		t.Errorf("got %08b, %v", r.Bytes, r.Soft)
	}
}
