// Package color turns pictures into planes of samples around zero, and back.
package color

import (
	"image"
	"image/draw"
	"sync/atomic"

	"github.com/imgmux/imgmux/internal/sys/mem"
	"github.com/imgmux/imgmux/internal/sys/parallel"
)

// Normalize returns m as an *image.Gray, if toGray is set or all its pixels are
// grey, and else as an opaque *image.RGBA. Transparency is laid on white.
// The result starts at (0, 0) and may share m's memory.
func Normalize(m image.Image, toGray bool) image.Image {
	bounds := image.Rectangle{Max: m.Bounds().Size()}
	if gray, ok := m.(*image.Gray); ok {
		return &image.Gray{Pix: gray.Pix, Stride: gray.Stride, Rect: bounds}
	}
	rgba, ok := m.(*image.RGBA)
	if ok && everyRow(rgba, opaque) {
		rgba = &image.RGBA{Pix: rgba.Pix, Stride: rgba.Stride, Rect: bounds}
	} else {
		rgba = mem.NewRGBA(bounds.Dx(), bounds.Dy())
		draw.Draw(rgba, bounds, image.White, image.Point{}, draw.Src)
		draw.Draw(rgba, bounds, m, m.Bounds().Min, draw.Over)
	}
	if toGray || everyRow(rgba, colorless) {
		return luma(rgba)
	}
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
				r, g, b := uint32(src[4*x]), uint32(src[4*x+1]), uint32(src[4*x+2])
				dst[x] = byte((19595*r + 38470*g + 7471*b + 1<<15) >> 16) // BT.601
			}
		}
	})
	return gray
}

func rgbaRow(m *image.RGBA, y int) []byte { return m.Pix[y*m.Stride:][:4*m.Rect.Dx()] }
func grayRow(m *image.Gray, y int) []byte { return m.Pix[y*m.Stride:][:m.Rect.Dx()] }
