package imagefile

import (
	"errors"
	"fmt"
	"image"
	"math"
	"slices"

	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/internal/sys/mem"
)

const (
	noticeDepth        = "16-bit samples are rounded to 8 bits"
	noticeTransparency = "transparency is laid on white"
	noticeCMYK         = "CMYK is converted to RGB without a colour profile"
)

// Convert applies the range, the colour profile and the orientation. It overwrites raw.
// Only [Options.Exact] can make it fail.
func (o Options) Convert(raw *Raw) (*Picture, error) {
	if o.Exact {
		if err := o.checkExact(raw); err != nil {
			return nil, err
		}
		o.Deep, o.IgnoreProfile = true, true
	}
	white := o.applyRange(raw)
	m := raw.image
	paletted, isPaletted := m.(*image.Paletted)
	if isPaletted {
		m = paletteRow(paletted)
	}
	if _, ok := m.(*image.CMYK); ok {
		raw.note(noticeCMYK)
	} else if !o.IgnoreProfile {
		white = raw.toSRGB(rasterOf(m), white)
	}
	if isTransparent(m) && (!isPaletted || !paletted.Opaque()) {
		raw.note(noticeTransparency)
	}
	if raw.Deep() && o.Deep {
		m = flattenDeep(rasterOf(m), white, o.AsStored)
	} else if !raw.Deep() || !o.AsStored {
		m, white = flatten(m), min(white, math.MaxUint8)
	}
	if isPaletted {
		m = lookUp(paletted, m.(*image.RGBA).Pix)
	}
	if rgba, ok := m.(*image.RGBA); ok && (isPaletted || !o.AsStored) {
		m = color.GrayIfColorless(rgba)
	}
	return &Picture{Image: orient(m, raw.orientation), White: white, Notices: raw.notices}, nil
}

// applyRange stretches or scales the samples in place, and returns what is then white.
func (o Options) applyRange(raw *Raw) (white int) {
	if raw.reals != nil && o.quantiseReals(raw) {
		return math.MaxUint16
	}
	r, white := rasterOf(raw.image), whiteOf(raw.image, raw.white)
	if o.Exact || o.Deep && raw.Deep() && !o.Range.isChosen() {
		return white
	}
	stretched := o.Range.apply(r, white)
	if raw.note(stretched); raw.Deep() && !o.AsStored && stretched == "" {
		raw.note(noticeDepth)
	}
	return r.top()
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

// toSRGB converts a picture in place, and returns what is then white.
func (h *header) toSRGB(r raster, white int) int {
	if white != r.top() {
		if name, _ := h.colors.Convert(nil, r.colors, 1); name != "" {
			r.stretch(0, float64(white))
			white = r.top()
		}
	}
	if name, err := h.colors.Convert(r.Pix, r.colors, r.sampleBytes); err != nil {
		h.note(fmt.Sprintf("the colour profile is not applied, since %v; colours may be off", err))
	} else if name != "" {
		h.note(fmt.Sprintf("colours are converted from %s to sRGB; --ignore-profile keeps the numbers", name))
	}
	return white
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
