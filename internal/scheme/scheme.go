// Package scheme is the registry of imgmux's schemes. The public packages, the commands
// and the lab all find them here, and ask a scheme what it does, never what it is called.
package scheme

import (
	"fmt"
	"slices"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/imx"
	"github.com/imgmux/imgmux/internal/format/muxfec2"
	"github.com/imgmux/imgmux/internal/format/packet1"
	"github.com/imgmux/imgmux/internal/format/packet1/reassembly"
	"github.com/imgmux/imgmux/internal/format/paper"
	"github.com/imgmux/imgmux/internal/sys/english"
)

// All has a line for each scheme. The first is the default.
var All = List{
	register(paper.MuxScheme, imx.Decode),
	register(paper.HuffmanScheme, imx.Decode),
	register(paper.FLCScheme, imx.Decode),
	register(muxfec2.Scheme, imx.Decode),
	register(packet1.Scheme, reassembly.Receive),
}

// register gives a scheme its decoder. That is often a layer above the encoder, since
// it must first find the signal, and learn from the header which scheme made it.
func register(s *format.Scheme, decode format.Decoder) *format.Scheme {
	s.Decode = decode
	return s
}

// Files are the schemes of "imgmux encode" and of package codec.
var Files = All.Where(func(s *format.Scheme) bool { return s.Emits != format.Packets })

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

// Choose is Find, except that an empty name means the default scheme. A given
// parameter that the default does not take selects the first scheme that does.
func (l List) Choose(name string, given func(*format.Param) bool) (*format.Scheme, error) {
	if name != "" {
		return l.Find(name)
	}
	for _, p := range l.Params() {
		if given(p) && !l[0].Takes(p) {
			return l.Taking(p)[0], nil
		}
	}
	return l[0], nil
}
