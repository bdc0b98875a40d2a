package catalog

import (
	"cmp"
	"fmt"
	"math"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/link/modem"
	"github.com/imgmux/imgmux/internal/sys/english"
	"github.com/imgmux/imgmux/noise"
)

// SNR is the level of the channel that adds noise to complex symbols. See [Settings.ComplexAWGN].
var SNR = &Parameter{
	Flag: "snr", Usage: "Gaussian noise at an Es/N0 of `DB` decibels", Label: "SNR", Symbols: true,
	Scale:  Scale{Short: "SNR", Unit: " dB", Long: "SNR (Es/N0) of complex symbols", Axis: "SNR, Es/N0 (dB)", Least: -100, Most: 100},
	shapes: []*Parameter{Fading},
	Describe: func(s Settings) string {
		return s.describe(Fading, "Rayleigh fading, in %.0f-symbol blocks", "complex Gaussian noise")
	},
}

// ComplexAWGN sets up the channel of [SNR].
func (s Settings) ComplexAWGN() noise.ComplexAWGN {
	block, fades := s[Fading.Flag]
	if fades && (block < 1 || block != math.Trunc(block)) {
		block = -1 // which the channel refuses
	}
	return noise.ComplexAWGN{SNR: s[SNR.Flag], FadingBlock: int(min(block, math.MaxInt32))}
}

// Capacity returns that of the channel of [SNR], in bits a symbol. With fading it is the ergodic
// capacity for a receiver that knows the gain: the mean over the gain's power, which is exponential.
func (s Settings) Capacity() (bits float64) {
	snr := math.Pow(10, s[SNR.Flag]/10)
	if _, fades := s[Fading.Flag]; !fades {
		return math.Log2(1 + snr)
	}
	const step = 0.25 // of the trapezoid rule, in the power's logarithm
	for t := -30.0; t < 4; t += step {
		power := math.Exp(t)
		bits += math.Log2(1+snr*power) * math.Exp(-power) * power * step
	}
	return bits
}

// Takes reports whether a scheme's encoder heeds an option on the level's channel.
// On one of symbols, every budget is given in symbols.
func (p *Parameter) Takes(s *format.Scheme, option *format.Param) bool {
	if p.Symbols && option.Role == format.Budget && s.Takes(format.Bytes) {
		return option == format.Ratio || option == format.SymbolCount
	}
	return s.Takes(option)
}

// SendsBits reports whether a scheme has one file of bits, which needs a [Modulation] to become symbols.
func SendsBits(s *format.Scheme) bool { return s.Emits == format.Bits || s.Emits == format.Packets }

// A Modulation names the constellation of the schemes that send bits. The empty one is the default.
type Modulation string

const (
	ModulationFlag               = "modulation"
	DefaultModulation Modulation = "qpsk"
)

// Modulations are by rising size.
var Modulations = []string{"bpsk", "qpsk", "16qam", "64qam", "256qam", "1024qam"}

// Constellation returns 0 unless the modulation passes [Modulation.Check].
func (m Modulation) Constellation() modem.Constellation {
	for i, name := range Modulations {
		if name == string(cmp.Or(m, DefaultModulation)) {
			return max(modem.BPSK, modem.Constellation(2*i))
		}
	}
	return 0
}

// Check refuses a name that is none of the Modulations.
func (m Modulation) Check() error {
	if m.Constellation() == 0 {
		return fmt.Errorf("--%s is %q; it must be %s", ModulationFlag, m, english.List(Modulations, "or"))
	}
	return nil
}

// FormatRatio writes a bandwidth ratio as the literature does: "1/16", or "1.5".
func FormatRatio(ratio float64) string {
	switch {
	case ratio >= 1:
		return fmt.Sprintf("%.3g", ratio)
	case ratio < 0.01:
		return fmt.Sprintf("1/%.0f", 1/ratio)
	}
	return fmt.Sprintf("1/%.3g", 1/ratio)
}
