package imagefile

import (
	"errors"
	"fmt"
	"image"
	"image/draw"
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

// opaque marks an RGBA picture that need not be searched for transparency.
type opaque struct{ *image.RGBA }

// flatten turns a decoder's picture into Gray or opaque RGBA, as the codec would.
func flatten(m image.Image) image.Image {
	switch m := m.(type) {
	case opaque:
		return color.GrayIfColorless(m.RGBA)
	case *image.Gray:
		return withoutPadding(m)
	case *image.Paletted:
		return color.GrayIfColorless(lookUp(m))
	}
	return color.Normalize(m, false)
}

func isTransparent(m image.Image) bool {
	if _, ok := m.(opaque); ok {
		return false
	}
	return !m.(interface{ Opaque() bool }).Opaque()
}

// withoutPadding removes, in place, what JPEG leaves at the end of each row.
func withoutPadding(m *image.Gray) *image.Gray {
	width, height := m.Rect.Dx(), m.Rect.Dy()
	if m.Stride != width {
		for y := range height {
			copy(m.Pix[y*width:], m.Pix[y*m.Stride:][:width])
		}
	}
	return &image.Gray{Pix: m.Pix[:width*height], Stride: width, Rect: image.Rect(0, 0, width, height)}
}

func checkPalette(m image.Image) error {
	if m, ok := m.(*image.Paletted); ok && int(slices.Max(m.Pix)) >= len(m.Palette) {
		return errors.New("a pixel's colour is not in the palette")
	}
	return nil
}

// withStraightAlpha undoes premultiplying, under which colours cannot be stretched or converted.
func withStraightAlpha(m image.Image) image.Image {
	r := rasterOf(m)
	if _, known := m.(opaque); known || r.colors != 3 || r.straight {
		return m
	}
	r.straight = true
	if isTransparent(m) {
		draw.Draw(r.image().(draw.Image), r.Rect, m, r.Rect.Min, draw.Src) // in place, a pixel at a time
	} else if r.sampleBytes == 1 {
		return opaque{r.RGBA}
	}
	return r.image()
}

// toSRGB converts a grey, RGB or paletted picture in place.
func toSRGB(m image.Image, from srgb.Source) (notice string) {
	r := rasterOf(m)
	paletted, isPaletted := m.(*image.Paletted)
	if isPaletted {
		r = rasterOf(paletteRow(paletted))
	}
	if r.colors == 0 {
		return ""
	}
	name, err := from.Convert(r.Pix, r.colors, r.sampleBytes)
	if err != nil {
		return fmt.Sprintf("the colour profile is not applied, since %v; colours may be off", err)
	}
	if name == "" {
		return ""
	}
	if isPaletted {
		for x := range paletted.Palette {
			paletted.Palette[x] = r.image().At(x, 0)
		}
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

func lookUp(m *image.Paletted) *image.RGBA {
	colors := toRGBA(color.Normalize(paletteRow(m), false)).Pix
	out := mem.NewRGBA(m.Rect.Dx(), m.Rect.Dy())
	for i, index := range m.Pix {
		*(*[4]byte)(out.Pix[4*i:]) = [4]byte(colors[4*int(index):])
	}
	return out
}
