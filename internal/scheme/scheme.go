// Package scheme is the registry of imgmux's schemes. The public packages, the commands
// and the lab all find them here, and ask a scheme what it does, never what it is called.
package scheme

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/hybrid"
	"github.com/imgmux/imgmux/internal/format/imx"
	"github.com/imgmux/imgmux/internal/format/muxfec2"
	"github.com/imgmux/imgmux/internal/format/packet1"
	"github.com/imgmux/imgmux/internal/format/packet1/reassembly"
	"github.com/imgmux/imgmux/internal/format/paper"
	"github.com/imgmux/imgmux/internal/format/sound"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/sys/english"
)

// All has a line for each scheme. The first is the default.
var All = List{
	register(paper.MuxScheme, imx.Decode),
	register(paper.HuffmanScheme, imx.Decode),
	register(paper.FLCScheme, imx.Decode),
	register(muxfec2.Scheme, imx.Decode),
	register(packet1.Scheme, reassembly.Receive),
	register(hybrid.Scheme, hybrid.Decode),
}

// register gives a scheme its decoder. That is often a layer above the encoder, since
// it must first find the signal, and learn from the header which scheme made it.
func register(s *format.Scheme, decode format.Decoder) *format.Scheme {
	s.Decode = decode
	return s
}

var (
	// Files are the schemes of .imx files.
	Files = All.Where(func(s *format.Scheme) bool { return s.Emits == format.Bits })
	// Stored are those of "imgmux encode", whose files Decode reads.
	Stored = All.Where(func(s *format.Scheme) bool { return s.Emits != format.Packets })
	// Sent are those of "imgmux send", which a station receives. The lab has no channel for sound.
	Sent = List{packet1.Scheme, sound.Scheme}
)

// Decode reads a file of any of the Stored schemes.
func Decode(ctx context.Context, f signal.File, o format.DecodeOptions) (*format.Decoded, error) {
	return either(ctx, f, o, hybrid.Decode, imx.Decode)
}

// Inspect describes what Decode would read.
func Inspect(ctx context.Context, f signal.File, o format.DecodeOptions) (*format.Info, error) {
	return either(ctx, f, o, hybrid.Inspect, imx.Inspect)
}

// either takes floats for symbols or for soft bits. The search for symbols amid noise is the slowest, so it comes last.
func either[T any](ctx context.Context, f signal.File, o format.DecodeOptions,
	asSymbols, asBits func(context.Context, signal.Signal, format.DecodeOptions) (T, error),
) (T, error) {
	floats := f.Form == signal.Any && signal.MayHoldSymbols(f.Data)
	if floats && hybrid.Starts(f.Data) {
		return asSymbols(ctx, f, o)
	}
	found, err := asBits(ctx, f, o)
	if floats && errors.As(err, new(format.Invalid)) {
		if found, err := asSymbols(ctx, f, o); err != hybrid.ErrAbsent {
			return found, err
		}
	}
	return found, err
}

// A List is some schemes, in the order in which they are offered.
type List []*format.Scheme

// Where returns those that are wanted.
func (l List) Where(wanted func(*format.Scheme) bool) List {
	return slices.DeleteFunc(slices.Clone(l), func(s *format.Scheme) bool { return !wanted(s) })
}

// Taking returns those whose encoders heed the parameter.
func (l List) Taking(p *format.Param) List {
	return l.Where(func(s *format.Scheme) bool { return s.Takes(p) })
}

// Params returns the parameters that any of the encoders heeds.
func (l List) Params() []*format.Param {
	return slices.DeleteFunc(slices.Clone(format.Params), func(p *format.Param) bool { return len(l.Taking(p)) == 0 })
}

// Names returns the name of each.
func (l List) Names() (names []string) {
	for _, s := range l {
		names = append(names, s.Name)
	}
	return names
}

// String lists the names as in "a, b and c".
func (l List) String() string { return english.List(l.Names(), "and") }

// Find returns the scheme of that name, or a *format.OptionError.
func (l List) Find(name string) (*format.Scheme, error) {
	if i := slices.Index(l.Names(), name); i >= 0 {
		return l[i], nil
	}
	return nil, &format.OptionError{Field: "Scheme", Reason: fmt.Sprintf("is %q; it must be %s", name, english.List(l.Names(), "or"))}
}

// Choose is Find, except that an empty name means the default scheme. Given parameters
// that the default does not take select the first scheme that takes the most of them.
func (l List) Choose(name string, given func(*format.Param) bool) (*format.Scheme, error) {
	if name != "" {
		return l.Find(name)
	}
	taken := func(s *format.Scheme) (count int) {
		for _, p := range s.Params {
			if given(p) && !l[0].Takes(p) {
				count++
			}
		}
		return count
	}
	return slices.MaxFunc(l, func(a, b *format.Scheme) int { return taken(a) - taken(b) }), nil
}
