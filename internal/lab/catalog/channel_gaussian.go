package catalog

import "github.com/imgmux/imgmux/noise"

// EbN0 is the level of the channels that add noise to BPSK. Eb is the energy of
// one bit on the channel, parity and headers included.
var EbN0 = &Parameter{
	Flag: "ebn0", Usage: "Gaussian noise at an Eb/N0 of `DB` decibels", Label: "Eb/N0, dB",
	Scale: &Scale{Short: "Eb/N0", Unit: " dB", Long: "Eb/N0 per channel bit", Axis: "Eb/N0 per channel bit (dB)", Least: -100, Most: 100},
}

var gaussian = &Channel{
	Level:    EbN0,
	New:      func(s Settings) noise.Channel { return noise.AWGN{EbN0: s[EbN0.Flag]} },
	Describe: func(Settings) string { return "BPSK in Gaussian noise" },
}
