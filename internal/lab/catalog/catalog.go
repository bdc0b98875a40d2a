// Package catalog lists what the lab can compare: the registry's schemes beside the
// baselines, and the channels.
package catalog

import (
	"slices"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/lab/jpegfec"
	"github.com/imgmux/imgmux/internal/lab/outside"
	"github.com/imgmux/imgmux/internal/scheme"
)

// Schemes has each baseline after the schemes that emit the same, and the outside codecs last.
var Schemes = slices.Concat(
	scheme.Files, scheme.List{jpegfec.Scheme},
	scheme.All.Where(emitsPackets), scheme.List{jpegfec.PacketScheme},
	preset(outside.AVIF, "AVIF", "orange"),
	preset(outside.WebP, "WebP", "sky"),
	preset(outside.JPEG2000, "JPEG 2000", "purple"),
)

func preset(d outside.Definition, title, color string) scheme.List {
	c, err := outside.New(d)
	if err != nil {
		panic(err)
	}
	return c.Schemes(title, color)
}

func emitsPackets(s *format.Scheme) bool { return s.Emits == format.Packets }

// BuiltIn are the schemes that need no other program.
var BuiltIn = Schemes.Where(func(s *format.Scheme) bool { return !s.Outside() })

// Params are the parameters that an experiment may vary.
var Params = slices.DeleteFunc(Schemes.Params(), func(p *format.Param) bool { return p.Role == format.Label })

// DefaultSchemes returns the schemes that are compared at a level unless others are asked for.
func DefaultSchemes(level *Parameter) scheme.List {
	return BuiltIn.Where(func(s *format.Scheme) bool { return emitsPackets(s) == (level == Loss) })
}
