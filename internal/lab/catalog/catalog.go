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

// Carries reports whether a scheme can be sent through the channels of that level.
func (p *Parameter) Carries(s *format.Scheme) bool { return emitsPackets(s) || p != Loss }

// DefaultSchemes returns the schemes that are compared at a level unless others are asked for.
func DefaultSchemes(level *Parameter) scheme.List {
	return BuiltIn.Where(func(s *format.Scheme) bool { return emitsPackets(s) == (level == Loss) })
}

// Channels is in the order of their flags.
var Channels = []*Channel{
	independentErrors,
	bursts,
	gaussian,
	rayleigh,
	independentLosses,
	lossBursts,
}

// AxisOf returns the label for the flag of an option or of a channel's shape, on the channels of a level.
func AxisOf(level *Parameter, flag string) string {
	if level == Loss && flag == Burst.Flag {
		return "Burst packets"
	}
	if p := format.FindParam(flag); p != nil {
		return p.Label
	}
	for _, p := range Shapes(level) {
		if p.Flag == flag {
			return p.Label
		}
	}
	return flag
}
