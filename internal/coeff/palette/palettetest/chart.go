// Package palettetest draws charts for tests, alike on every machine.
package palettetest

import (
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"math/rand/v2"

	"golang.org/x/image/font"
	"golang.org/x/image/font/basicfont"
	"golang.org/x/image/math/fixed"
)

// Chart returns a line chart of six colours, with a grid and labels.
func Chart(width, height int) *image.RGBA {
	m := image.NewRGBA(image.Rect(0, 0, width, height))
	fill := func(r image.Rectangle, c color.Color) { draw.Draw(m, r, image.NewUniform(c), image.Point{}, draw.Src) }
	fill(m.Rect, color.White)
	for x := 20; x < width; x += 60 {
		fill(image.Rect(x, 0, x+1, height-20), color.Gray{Y: 192})
		label := font.Drawer{Dst: m, Src: image.Black, Face: basicfont.Face7x13, Dot: fixed.P(x-17, height-5)}
		label.DrawString(fmt.Sprintf("%02d:00", x/60))
	}
	steps := rand.NewPCG(1, 2)
	for _, ink := range []color.RGBA{{R: 255, A: 255}, {B: 128, A: 255}, {R: 255, G: 165, A: 255}} {
		y, slope := height/2, 0
		for x := range width {
			if x%6 == 0 {
				slope = int(steps.Uint64()%7) - 3
			}
			fill(image.Rect(x, min(y, y+slope), x+1, max(y, y+slope)+1), ink)
			y += slope
		}
	}
	return m
}

// SmoothChart is like Chart with anti-aliased edges, which take many colours.
func SmoothChart(width, height int) *image.RGBA {
	const scale = 3
	large, m := Chart(scale*width, scale*height), image.NewRGBA(image.Rect(0, 0, width, height))
	for i := range m.Pix {
		corner, sum := large.PixOffset(i/4%width*scale, i/4/width*scale)+i%4, 0
		for j := range scale * scale {
			sum += int(large.Pix[corner+j/scale*large.Stride+j%scale*4])
		}
		m.Pix[i] = byte(sum / (scale * scale))
	}
	return m
}
