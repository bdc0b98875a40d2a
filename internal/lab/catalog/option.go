package catalog

import (
	"cmp"
	"reflect"
	"slices"
	"strings"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/packet"
)

// A Config holds the options of any scheme. A zero field takes its default.
type Config struct {
	codec.Options

	// For the schemes that send packets, as in [packet.Options].
	Size                int
	DesignLoss, MaxLoss float64
}

// PacketSize is Size, or its default.
func (c *Config) PacketSize() int { return cmp.Or(c.Size, 256) }

// ForPackets returns the options of a sender.
func (c *Config) ForPackets() *packet.Options {
	return &packet.Options{
		BPP: c.BPP, Bytes: c.Bytes, Size: c.PacketSize(), DesignLoss: c.DesignLoss, MaxLoss: c.MaxLoss,
		DesignBER: c.DesignBER, Gray: c.Gray, Effort: c.Effort, MaxPixels: c.MaxPixels,
	}
}

// An Option is a field of [Config] that only some schemes heed.
type Option struct {
	Field string
	Flag  string // also its name in the viewer's queries
	Label string // on the viewer's page
}

var (
	levels       = &Option{"Levels", "levels", "Wavelet levels"}
	lfBits       = &Option{"LFBits", "lf-bits", "LF bits"}
	hfBits       = &Option{"HFBits", "hf-bits", "HF bits"}
	syncLines    = &Option{"SyncLines", "sync-lines", "Lines a segment"}
	hfCode       = &Option{"HFCode", "hf-code", "HF code"}
	muxCode      = &Option{"MuxCode", "mux-code", "Code"}
	codewordBits = &Option{"CodewordBits", "codeword-bits", "Word bits"}
	maxPrime     = &Option{"MaxPrime", "max-prime", "Largest prime"}
	bpp          = &Option{"BPP", "bpp", "Budget"}
	byteBudget   = &Option{"Bytes", "bytes", "Budget"}
	designBER    = &Option{"DesignBER", "design-ber", "Design BER"}
	packetSize   = &Option{"Size", "packet-size", "Packet bytes"}
	designLoss   = &Option{"DesignLoss", "design-loss", "Design loss"}
	maxLoss      = &Option{"MaxLoss", "max-loss", "Greatest loss"}

	// Effort trades time for quality; the viewer drafts with the least.
	Effort = &Option{"Effort", "effort", "Effort"}
)

// Options lists each option that any scheme uses, once.
func Options() (options []*Option) {
	for _, s := range Schemes {
		options = appendNew(options, s.Uses...)
	}
	return options
}

// FindOption returns the option for a field of [Config], or nil.
func FindOption(field string) *Option {
	for _, o := range Options() {
		if o.Field == field {
			return o
		}
	}
	return nil
}

// Users returns those of the schemes whose encoders heed the option.
func (o *Option) Users(schemes []*Scheme) []*Scheme {
	return Where(schemes, func(s *Scheme) bool { return slices.Contains(s.Uses, o) })
}

// Heeders returns those of the schemes whose encoders or decoders heed the option.
func (o *Option) Heeders(schemes []*Scheme) []*Scheme {
	return Where(schemes, func(s *Scheme) bool { return slices.Contains(s.Uses, o) || slices.Contains(s.RepairsWith, o) })
}

// IsBudget reports whether the option is a ceiling on the size.
func (o *Option) IsBudget() bool { return o == bpp || o == byteBudget }

// SetsRate reports whether the option's purpose is to trade size for quality.
func (o *Option) SetsRate() bool { return o.IsBudget() || o == lfBits || o == hfBits }

// IsShare reports whether the option is a probability, for which 0 is a value like any other.
func (o *Option) IsShare() bool { return o == designBER || o == designLoss || o == maxLoss }

// Column names the option in a table of results, where "bpp" and "bytes" are what a file took.
func (o *Option) Column() string {
	if o.IsBudget() {
		return o.Flag + "_budget"
	}
	return strings.ReplaceAll(o.Flag, "-", "_")
}

// Set gives the option a value as users write it: a string for the name of a code, and
// else a float64. It is for the scheme to check its range.
func (o *Option) Set(c *Config, value any) {
	if o.IsShare() && value == 0.0 {
		value = float64(codec.NoParity) // which is also packet.None
	}
	field := reflect.ValueOf(c).Elem().FieldByName(o.Field)
	if v := reflect.ValueOf(value); v.IsValid() && v.CanConvert(field.Type()) {
		field.Set(v.Convert(field.Type()))
	}
}

func appendNew[T comparable](list []T, items ...T) []T {
	for _, item := range items {
		if !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}
