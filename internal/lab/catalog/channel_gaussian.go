package catalog

import "github.com/imgmux/imgmux/noise"

var ebn0 = &Parameter{"ebn0", "Gaussian noise at an Eb/N0 of `DB` decibels", "Eb/N0, dB"}

var gaussian = &Channel{
	Level:    ebn0,
	New:      func(s Settings) noise.Channel { return noise.AWGN{EbN0: s[ebn0.Flag]} },
	Describe: func(Settings) string { return "BPSK in Gaussian noise" },
}
