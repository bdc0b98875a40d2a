package imagefile

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"math"
	"slices"

	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/internal/picture/srgb"
	"github.com/imgmux/imgmux/internal/sys/mem"
)

const (
	noticeDepth        = "16-bit samples are rounded to 8 bits"
	noticeTransparency = "transparency is laid on white"
	noticeCMYK         = "CMYK is converted to RGB without a colour profile"
)

// Convert applies the range, the colour profile and the orientation. It overwrites raw.
func (o Options) Convert(raw *Raw) *Picture {
	m, keepDepth := raw.image, o.AsStored && raw.Deep()
	stretched := o.Range.apply(m, cmp.Or(raw.white, math.MaxUint16))
	if raw.note(stretched); raw.Deep() && !keepDepth && stretched == "" {
		raw.note(noticeDepth)
	}
	paletted, isPaletted := m.(*image.Paletted)
	if isPaletted {
		m = paletteRow(paletted)
	}
	if _, ok := m.(*image.CMYK); ok {
		raw.note(noticeCMYK)
	} else if !o.IgnoreProfile {
		raw.note(toSRGB(rasterOf(m), raw.colors))
	}
	if isTransparent(m) && (!isPaletted || !paletted.Opaque()) {
		raw.note(noticeTransparency)
	}
	if !keepDepth {
		m = flatten(m)
	}
	if isPaletted {
		m = lookUp(paletted, m.(*image.RGBA).Pix)
	}
	if rgba, ok := m.(*image.RGBA); ok && (isPaletted || !o.AsStored) {
		m = color.GrayIfColorless(rgba)
	}
	return &Picture{Image: orient(m, raw.orientation), Notices: raw.notices}
}

// isTransparent need not search an *image.RGBA, which a decoder gives only if it is opaque.
func isTransparent(m image.Image) bool {
	_, opaque := m.(*image.RGBA)
	return !opaque && !m.(interface{ Opaque() bool }).Opaque()
}

// flatten is [color.Flatten], with no second picture where m's memory will do.
func flatten(m image.Image) image.Image {
	switch m := m.(type) {
	case *image.RGBA:
		return m
	case *image.NRGBA:
		for p := m.Pix; len(p) >= 4; p = p[4:] {
			if alpha := 0x101 * uint32(p[3]); alpha != 0xffff {
				over := func(v byte) byte { return byte((uint32(v)*alpha/0xff + 0xffff - alpha) >> 8) }
				p[0], p[1], p[2], p[3] = over(p[0]), over(p[1]), over(p[2]), 0xff
			}
		}
		return (*image.RGBA)(m)
	}
	return color.Flatten(m)
}

func checkPalette(m image.Image) error {
	if m, ok := m.(*image.Paletted); ok && int(slices.Max(m.Pix)) >= len(m.Palette) {
		return errors.New("a pixel's colour is not in the palette")
	}
	return nil
}

// toSRGB converts a picture in place.
func toSRGB(r raster, from srgb.Source) (notice string) {
	name, err := from.Convert(r.Pix, r.colors, r.sampleBytes)
	if err != nil {
		return fmt.Sprintf("the colour profile is not applied, since %v; colours may be off", err)
	}
	if name == "" {
		return ""
	}
	return fmt.Sprintf("colours are converted from %s to sRGB; --ignore-profile keeps the numbers", name)
}

// paletteRow returns a palette as a picture, so that it is converted as pixels are.
func paletteRow(m *image.Paletted) *image.NRGBA {
	row := image.NewNRGBA(image.Rect(0, 0, len(m.Palette), 1))
	for x, c := range m.Palette {
		row.Set(x, 0, c)
	}
	return row
}

// lookUp expands a paletted picture by its colours, which are opaque RGBA.
func lookUp(m *image.Paletted, colors []byte) *image.RGBA {
	out := mem.NewRGBA(m.Rect.Dx(), m.Rect.Dy())
	for i, index := range m.Pix {
		*(*[4]byte)(out.Pix[4*i:]) = [4]byte(colors[4*int(index):])
	}
	return out
}
