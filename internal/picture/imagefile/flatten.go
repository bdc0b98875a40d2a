package imagefile

import (
	"encoding/binary"
	"errors"
	"image"
	"image/color"
	"sync/atomic"

	"github.com/imgmux/imgmux/internal/sys/mem"
	"github.com/imgmux/imgmux/internal/sys/parallel"
)

const (
	noticeDepth        = "16-bit samples are rounded to 8 bits"
	noticeTransparency = "transparency is laid on white"
	noticeCMYK         = "CMYK is converted to RGB without a colour profile"
)

// opaque marks an RGBA picture that need not be searched for transparency.
type opaque struct{ *image.RGBA }

// flatten turns a decoder's picture, which it may overwrite, into Gray or opaque RGBA.
func flatten(m image.Image) (flat image.Image, notices []string, err error) {
	if _, ok := m.(*image.CMYK); ok {
		notices = append(notices, noticeCMYK)
	}
	transparent := false
	switch m := m.(type) {
	case opaque:
		flat = m.RGBA
	case *image.Gray:
		flat = compact(m)
	case *image.Gray16:
		flat = roundGray(m)
	case *image.Paletted:
		flat, transparent, err = lookUp(m)
	case *image.NRGBA:
		flat, transparent = layOnWhite(asRGBA(m), false)
	case *image.RGBA:
		flat, transparent = layOnWhite(m, true)
	case *image.RGBA64:
		flat, transparent = roundColors(m, m.Pix)
	case *image.NRGBA64:
		flat, transparent = roundColors(m, m.Pix)
	case image.RGBA64Image:
		flat, transparent = flattenAny(m)
	default:
		err = errors.New("unknown colour model")
	}
	if transparent {
		notices = append(notices, noticeTransparency)
	}
	return flat, notices, err
}

// asRGBA and asNRGBA share the pixels, which mean the same where they are opaque.
func asRGBA(m *image.NRGBA) *image.RGBA  { return (*image.RGBA)(m) }
func asNRGBA(m *image.RGBA) *image.NRGBA { return (*image.NRGBA)(m) }

// compact removes the padding that JPEG leaves at the end of each row.
func compact(m *image.Gray) *image.Gray {
	width, height := m.Rect.Dx(), m.Rect.Dy()
	if m.Stride != width {
		for y := range height {
			copy(m.Pix[y*width:], m.Pix[y*m.Stride:][:width])
		}
	}
	return &image.Gray{Pix: m.Pix[:width*height], Stride: width, Rect: image.Rect(0, 0, width, height)}
}

func round16(v uint32) byte { return byte((v + 128) / 257) }

func roundGray(m *image.Gray16) *image.Gray {
	out := mem.NewGray(m.Rect.Dx(), m.Rect.Dy())
	for i := range out.Pix {
		out.Pix[i] = round16(uint32(binary.BigEndian.Uint16(m.Pix[2*i:])))
	}
	return out
}

// roundColors is quick where m, whose pixels are pix, is opaque.
func roundColors(m image.RGBA64Image, pix []byte) (flat *image.RGBA, transparent bool) {
	for i := 6; i < len(pix); i += 8 {
		if pix[i]&pix[i+1] != 0xff {
			return flattenAny(m)
		}
	}
	flat = mem.NewRGBA(m.Bounds().Dx(), m.Bounds().Dy())
	parallel.Ranges(len(flat.Pix), 4*stripPixels, func(from, to int) {
		for i := from; i < to; i++ {
			flat.Pix[i] = round16(uint32(binary.BigEndian.Uint16(pix[2*i:])))
		}
	})
	return flat, false
}

// onWhite returns the bytes of an opaque RGBA pixel.
func onWhite(c color.RGBA64) [4]byte {
	white := 0xffff - uint32(c.A)
	blend := func(v uint16) byte { return round16(uint32(min(v, c.A)) + white) }
	return [4]byte{blend(c.R), blend(c.G), blend(c.B), 0xff}
}

// layOnWhite works in place.
func layOnWhite(m *image.RGBA, premultiplied bool) (flat *image.RGBA, transparent bool) {
	for i := 0; i < len(m.Pix); i += 4 {
		pixel := m.Pix[i : i+4]
		alpha := uint32(pixel[3])
		if alpha == 0xff {
			continue
		}
		transparent = true
		for c, v := range pixel[:3] {
			covered := min(uint32(v), alpha)
			if !premultiplied {
				covered = (uint32(v)*alpha + 127) / 0xff
			}
			pixel[c] = byte(covered + 0xff - alpha)
		}
		pixel[3] = 0xff
	}
	return m, transparent
}

func lookUp(m *image.Paletted) (flat *image.RGBA, transparent bool, err error) {
	var used [256]bool
	for _, index := range m.Pix {
		used[index] = true
	}
	var pixels [256][4]byte
	for index := range used {
		if !used[index] {
			continue
		}
		if index >= len(m.Palette) {
			return nil, false, errors.New("a pixel's colour is not in the palette")
		}
		c := color.RGBA64Model.Convert(m.Palette[index]).(color.RGBA64)
		pixels[index] = onWhite(c)
		transparent = transparent || c.A != 0xffff
	}
	flat = mem.NewRGBA(m.Rect.Dx(), m.Rect.Dy())
	for i, index := range m.Pix {
		*(*[4]byte)(flat.Pix[4*i:]) = pixels[index]
	}
	return flat, transparent, nil
}

// flattenAny is the slow way, for the rare kinds of picture.
func flattenAny(m image.RGBA64Image) (flat *image.RGBA, transparent bool) {
	bounds := m.Bounds()
	flat = mem.NewRGBA(bounds.Dx(), bounds.Dy())
	var seen atomic.Bool
	parallel.Rows(bounds.Dx(), bounds.Dy(), func(from, to int) {
		leastAlpha := uint16(0xffff)
		for y := from; y < to; y++ {
			for x := range bounds.Dx() {
				c := m.RGBA64At(bounds.Min.X+x, bounds.Min.Y+y)
				leastAlpha = min(leastAlpha, c.A)
				*(*[4]byte)(flat.Pix[y*flat.Stride+4*x:]) = onWhite(c)
			}
		}
		if leastAlpha != 0xffff {
			seen.Store(true)
		}
	})
	return flat, seen.Load()
}

func grayIfPossible(m image.Image) image.Image {
	rgba, ok := m.(*image.RGBA)
	if !ok {
		return m
	}
	for i := 0; i < len(rgba.Pix); i += 4 {
		if pixel := rgba.Pix[i : i+3]; pixel[0] != pixel[1] || pixel[1] != pixel[2] {
			return m
		}
	}
	return Gray(m)
}
