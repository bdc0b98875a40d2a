// Package catalog lists what the lab can compare: the registry's schemes beside the
// baselines, and the channels.
package catalog

import (
	"slices"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/muxfec2"
	"github.com/imgmux/imgmux/internal/lab/jpegfec"
	"github.com/imgmux/imgmux/internal/lab/outside"
	"github.com/imgmux/imgmux/internal/lab/paperflc"
	"github.com/imgmux/imgmux/internal/scheme"
)

// Schemes has each baseline after the schemes that emit the same, and the outside codecs last.
var Schemes = slices.Concat(
	scheme.Files, scheme.List{paperflc.Scheme, jpegfec.Scheme},
	scheme.All.Where(emitsPackets), scheme.List{jpegfec.PacketScheme},
	scheme.All.Where(emitsSymbols), scheme.List{ownBound},
	preset(outside.AVIF, "AVIF", "orange"),
	preset(outside.WebP, "WebP", "sky"),
	preset(outside.JPEG2000, "JPEG 2000", "purple"),
)

func preset(d outside.Definition, title, color string) scheme.List {
	c, err := outside.New(d)
	if err != nil {
		panic(err)
	}
	return SchemesOf(c, title, color)
}

// SchemesOf returns an outside codec as three: NAME, NAME-fec and NAME-bound.
func SchemesOf(c *outside.Codec, title, color string) scheme.List {
	schemes := c.Schemes(title, color)
	return append(schemes, boundOf(schemes[0], title))
}

func emitsPackets(s *format.Scheme) bool { return s.Emits == format.Packets }
func emitsSymbols(s *format.Scheme) bool { return s.Emits == format.Symbols }

// BuiltIn are the schemes that need no other program.
var BuiltIn = Schemes.Where(func(s *format.Scheme) bool { return !s.Outside() })

// Params are the parameters that an experiment may vary.
var Params = slices.DeleteFunc(Schemes.Params(), func(p *format.Param) bool { return p.Role == format.Label || p.Role == format.Fidelity })

// DefaultSchemes returns the schemes that are compared at a level unless others are asked for.
func DefaultSchemes(level *Parameter) scheme.List {
	switch {
	case level == Loss:
		return BuiltIn.Where(emitsPackets)
	case level.Symbols:
		return append(BuiltIn.Where(emitsSymbols), muxfec2.Scheme, ownBound).Where(level.Carries)
	}
	return BuiltIn.Where(func(s *format.Scheme) bool { return s.Emits == format.Bits && !s.PlainOnly })
}
