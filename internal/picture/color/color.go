// Package color turns pictures into planes of samples around zero, and back.
package color

import (
	"encoding/binary"
	"image"
	"image/draw"
	"sync/atomic"

	"github.com/imgmux/imgmux/internal/sys/mem"
	"github.com/imgmux/imgmux/internal/sys/parallel"
)

// A Shape is a picture without its pixels.
type Shape struct {
	Width, Height int
	Color         bool
}

// ShapeOf returns the shape of a picture from Normalize or NormalizeDeep.
func ShapeOf(m image.Image) Shape {
	_, color := m.(*image.RGBA)
	_, deepColor := m.(*image.RGBA64)
	return Shape{m.Bounds().Dx(), m.Bounds().Dy(), color || deepColor}
}

// Pixels returns the area, which fits an int once the size has been held to the limits.
func (s Shape) Pixels() int { return s.Width * s.Height }

// Planes returns 1 for grey and 3 for colour.
func (s Shape) Planes() int {
	if s.Color {
		return 3
	}
	return 1
}

// Lines returns the rectangle of the picture's lines [from, to).
func (s Shape) Lines(from, to int) image.Rectangle {
	return image.Rect(0, from, s.Width, min(to, s.Height))
}

// Normalize returns m as an *image.Gray, if toGray is set or all its pixels are grey, and
// else as an opaque *image.RGBA. Samples are rounded to 8 bits, and transparency is laid
// on white, as package metrics expects. The result starts at (0, 0) and may share m's memory.
func Normalize(m image.Image, toGray bool) image.Image {
	m = Flatten(m)
	rgba, ok := m.(*image.RGBA)
	switch {
	case !ok:
		return m
	case toGray:
		return luma(rgba)
	}
	return GrayIfColorless(rgba)
}

// GrayIfColorless is Normalize for a picture that is known to be opaque.
func GrayIfColorless(m *image.RGBA) image.Image {
	if everyRow(m, colorless) {
		return luma(m)
	}
	return m
}

// Copy returns a part of a picture from Normalize, in memory of its own.
func Copy(m image.Image, part image.Rectangle) image.Image {
	if gray, ok := m.(*image.Gray); ok {
		out := mem.NewGray(part.Dx(), part.Dy())
		for y := range part.Dy() {
			copy(grayRow(out, y), gray.Pix[gray.PixOffset(part.Min.X, part.Min.Y+y):])
		}
		return out
	}
	out := mem.NewRGBA(part.Dx(), part.Dy())
	draw.Draw(out, out.Rect, m, part.Min, draw.Src)
	return out
}

// Flatten is Normalize that gives an *image.Gray only for a picture of a grey type.
func Flatten(m image.Image) image.Image {
	switch m := m.(type) {
	case *image.Gray:
		return &image.Gray{Pix: m.Pix, Stride: m.Stride, Rect: m.Rect.Sub(m.Rect.Min)}
	case *image.Gray16:
		return (*image.Gray)(roundSamples(m, m.Pix, m.Stride, 1))
	case *image.RGBA64:
		return roundSamples(m, m.Pix, m.Stride, 4)
	case *image.NRGBA64:
		return roundSamples(m, m.Pix, m.Stride, 4)
	}
	return onWhite(m)
}

// roundSamples lays a 16-bit picture on white first, so that it is rounded only once.
func roundSamples(m image.RGBA64Image, pix []byte, stride, channels int) *image.RGBA {
	origin, size := m.Bounds().Min, m.Bounds().Size()
	out := &image.RGBA{Pix: mem.Make[byte](channels * size.X * size.Y), Stride: channels * size.X, Rect: image.Rectangle{Max: size}}
	round := func(v uint16) byte { return byte((uint32(v) + 128) / 257) }
	parallel.Rows(size.X, size.Y, func(from, to int) {
		for y := from; y < to; y++ {
			src, dst := pix[y*stride:], out.Pix[y*out.Stride:][:out.Stride]
			for i := range dst {
				dst[i] = round(binary.BigEndian.Uint16(src[2*i:]))
			}
			for x := 0; channels == 4 && x < size.X; x++ {
				if src[8*x+6]&src[8*x+7] != 0xff {
					c := m.RGBA64At(origin.X+x, origin.Y+y)
					white := 0xffff - c.A
					copy(dst[4*x:], []byte{round(c.R + white), round(c.G + white), round(c.B + white), 0xff})
				}
			}
		}
	})
	return out
}

func onWhite(m image.Image) *image.RGBA {
	origin, bounds := m.Bounds().Min, image.Rectangle{Max: m.Bounds().Size()}
	rgba, shared := m.(*image.RGBA)
	if nrgba, ok := m.(*image.NRGBA); ok { // where it is opaque, its bytes mean the same
		rgba, shared = (*image.RGBA)(nrgba), true
	}
	if shared && everyRow(rgba, opaque) {
		return &image.RGBA{Pix: rgba.Pix, Stride: rgba.Stride, Rect: bounds}
	}
	rgba = mem.NewRGBA(bounds.Dx(), bounds.Dy())
	parallel.Rows(bounds.Dx(), bounds.Dy(), func(from, to int) {
		strip := image.Rect(0, from, bounds.Dx(), to)
		draw.Draw(rgba, strip, image.White, image.Point{}, draw.Src)
		draw.Draw(rgba, strip, m, origin.Add(strip.Min), draw.Over)
	})
	return rgba
}

func opaque(row []byte) bool {
	alpha := byte(255)
	for i := 3; i < len(row); i += 4 {
		alpha &= row[i]
	}
	return alpha == 255
}

func colorless(row []byte) bool {
	for ; len(row) >= 4; row = row[4:] {
		if row[0] != row[1] || row[0] != row[2] {
			return false
		}
	}
	return true
}

func everyRow(m *image.RGBA, holds func(row []byte) bool) bool {
	var failed atomic.Bool
	parallel.Rows(m.Rect.Dx(), m.Rect.Dy(), func(from, to int) {
		for y := from; y < to && !failed.Load(); y++ {
			if !holds(rgbaRow(m, y)) {
				failed.Store(true)
			}
		}
	})
	return !failed.Load()
}

func luma(m *image.RGBA) *image.Gray {
	gray := mem.NewGray(m.Rect.Dx(), m.Rect.Dy())
	parallel.Rows(m.Rect.Dx(), m.Rect.Dy(), func(from, to int) {
		for y := from; y < to; y++ {
			src, dst := rgbaRow(m, y), grayRow(gray, y)
			for x := range dst {
				dst[x] = byte(lumaOf(uint32(src[4*x]), uint32(src[4*x+1]), uint32(src[4*x+2])))
			}
		}
	})
	return gray
}

// lumaOf is that of BT.601.
func lumaOf(r, g, b uint32) uint32 { return (19595*r + 38470*g + 7471*b + 1<<15) >> 16 }

func rgbaRow(m *image.RGBA, y int) []byte { return m.Pix[y*m.Stride:][:4*m.Rect.Dx()] }
func grayRow(m *image.Gray, y int) []byte { return m.Pix[y*m.Stride:][:m.Rect.Dx()] }
