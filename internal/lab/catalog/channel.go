package catalog

import (
	"math"
	"slices"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/sys/english"
	"github.com/imgmux/imgmux/noise"
)

// A Parameter is a number that sets a channel. A level, such as [BER], chooses the kind of
// channel and says how much noise there is. A shape, such as [Burst], says how the noise is spread.
type Parameter struct {
	Flag  string // also its name in the viewer's queries
	Usage string // for package pflag, with the value's name in back quotes
	Label string // on pages and plots

	// Only a level has the rest.
	Scale    Scale
	Soft     bool                         // its channel is a [SoftChannel]
	Symbols  bool                         // its channel carries complex symbols
	Describe func(Settings) string        // the channel, but for the level's value
	shapes   []*Parameter                 // that may go with it
	noise    func(Settings) noise.Channel // nil if it damages no bits
}

// A Scale says how a level is written and plotted.
type Scale struct {
	Short, Unit string // stand before and after a value
	Long        string // in a sentence
	Axis        string
	Log         bool
	Least, Most float64
}

// A SoftChannel can give the received samples in place of hard decisions.
type SoftChannel interface {
	Samples(data []byte, n int, seed uint64) ([]float32, error)
}

// The shapes.
var (
	Burst  = &Parameter{Flag: "burst", Usage: "gather the errors in bursts of `N` bits on average (Gilbert-Elliott)", Label: "Burst bits"}
	Fading = &Parameter{Flag: "fading", Usage: "Rayleigh fading, new for each block of `N` bits and known to the receiver", Label: "Fade bits"}
)

// BER is the level of the channel that flips bits.
var BER = &Parameter{
	Flag: "ber", Usage: "flip each bit with probability `P`, from 0 to 0.5", Label: "Bit error rate",
	Scale:  Scale{Short: "BER", Long: "bit error rate (BER)", Axis: "bit error rate", Log: true, Most: 0.5},
	shapes: []*Parameter{Burst},
	noise: func(s Settings) noise.Channel {
		if bits, given := s[Burst.Flag]; given {
			return noise.GilbertElliott{BER: s["ber"], MeanBurst: bits}
		}
		return noise.BSC{BER: s["ber"]}
	},
	Describe: func(s Settings) string {
		return s.describe(Burst, "bursts of %g bits on average", "independent bit errors")
	},
}

// EbN0 is the level of the channel that adds noise to BPSK. Eb is the energy of
// one bit on the channel, parity and headers included.
var EbN0 = &Parameter{
	Flag: "ebn0", Usage: "Gaussian noise at an Eb/N0 of `DB` decibels", Label: "Eb/N0",
	Scale:  Scale{Short: "Eb/N0", Unit: " dB", Long: "Eb/N0 per channel bit", Axis: "Eb/N0 per channel bit (dB)", Least: -100, Most: 100},
	Soft:   true,
	shapes: []*Parameter{Fading},
	noise: func(s Settings) noise.Channel {
		bits, given := s[Fading.Flag]
		if !given {
			return noise.AWGN{EbN0: s["ebn0"]}
		}
		if bits != math.Trunc(bits) {
			bits = 0 // which the channel refuses
		}
		return noise.Rayleigh{EbN0: s["ebn0"], BlockBits: int(max(0, min(bits, math.MaxInt32)))}
	},
	Describe: func(s Settings) string {
		return s.describe(Fading, "BPSK in Rayleigh fading, in %.0f-bit blocks", "BPSK in Gaussian noise")
	},
}

// Loss is the level of the channel that loses packets and flips no bits. See [Settings.PacketLoss].
var Loss = &Parameter{
	Flag: "loss", Usage: "lose each packet with probability `P`, from 0 to 1", Label: "Packet loss",
	Scale:  Scale{Short: "loss", Long: "share of packets lost", Axis: "share of packets lost", Most: 1},
	shapes: []*Parameter{Burst},
	Describe: func(s Settings) string {
		return s.describe(Burst, "losses of %g packets in a row on average", "independent packet losses")
	},
}

// OutsideLevel is the flag of the levels below.
const OutsideLevel = "level"

// OutsideBits and OutsideSymbols are the level of the user's own channel, whose meaning only the user knows. They are not among the [Levels].
var OutsideBits, OutsideSymbols = outsideLevel(false), outsideLevel(true)

func outsideLevel(symbols bool) *Parameter {
	return &Parameter{
		Flag: OutsideLevel, Label: "Level", Soft: !symbols, Symbols: symbols,
		Scale: Scale{Short: "level", Long: "level of the channel", Axis: "level of the channel", Least: -1e15, Most: 1e15},
	}
}

// LossSeed turns a trial's seed into that of its lost packets, so that other damage
// with the same seed does not strike at the same places.
func LossSeed(seed uint64) uint64 { return seed ^ 1<<62 }

// Levels lists the levels in the order of their flags.
func Levels() []*Parameter { return []*Parameter{BER, EbN0, Loss, SNR} }

// AllShapes lists the shapes in the order of their flags.
func AllShapes() []*Parameter { return []*Parameter{Burst, Fading} }

// Shapes lists those that can go with a level.
func Shapes(level *Parameter) []*Parameter { return level.shapes }

// BitLevels lists the levels of the channels that damage bits, which carry any data.
func BitLevels() []*Parameter {
	return slices.DeleteFunc(Levels(), func(level *Parameter) bool { return level.noise == nil })
}

// SoftLevels lists the levels that are Soft.
func SoftLevels() []*Parameter {
	return slices.DeleteFunc(Levels(), func(level *Parameter) bool { return !level.Soft })
}

// LevelsWith lists the levels that a shape can go with.
func LevelsWith(shape *Parameter) []*Parameter {
	return slices.DeleteFunc(Levels(), func(level *Parameter) bool { return !slices.Contains(level.shapes, shape) })
}

// Find returns the level or the shape with that flag, or nil.
func Find(flag string) *Parameter {
	for _, p := range append(Levels(), AllShapes()...) {
		if p.Flag == flag {
			return p
		}
	}
	return nil
}

// Flags spells parameters as on the command line, joined by a conjunction.
func Flags(parameters []*Parameter, conjunction string) string {
	var flags []string
	for _, p := range parameters {
		flags = append(flags, "--"+p.Flag)
	}
	return english.List(flags, conjunction)
}

// Noiseless reports whether the level does no damage at that value.
func (p *Parameter) Noiseless(value float64) bool { return value == 0 && p.Scale.Least == 0 }

// Carries reports whether a scheme can be sent through the level's channel.
func (p *Parameter) Carries(s *format.Scheme) bool {
	switch p {
	case SNR:
		return true
	case OutsideSymbols: // whose capacity is not known
		return !IsBound(s)
	case Loss:
		return emitsPackets(s)
	}
	return SendsBits(s)
}

// LabelOf returns the label of a scheme's option or of a shape, on the level's channel.
func (p *Parameter) LabelOf(flag string) string {
	if option := format.FindParam(flag); option != nil {
		return option.Label
	}
	if p == Loss && flag == Burst.Flag {
		return "Burst packets"
	}
	if p == SNR && flag == Fading.Flag {
		return "Fade symbols"
	}
	if flag == ModulationFlag {
		return "Modulation"
	}
	return Find(flag).Label
}
