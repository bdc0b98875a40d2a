package jpegfec

import (
	"image"
	"image/color"
	"math"
	"slices"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/sys/parallel"
)

const midGray = 128

// A canvas gathers the strips: Y, and for colour Cb and Cr at half the size.
type canvas []*image.Gray

func newCanvas(h header) canvas {
	plane := func(size image.Point) *image.Gray {
		return &image.Gray{Pix: slices.Repeat([]uint8{midGray}, size.X*size.Y), Stride: size.X, Rect: image.Rectangle{Max: size}}
	}
	if !h.Color {
		return canvas{plane(h.size())}
	}
	half := h.size().Add(image.Pt(1, 1)).Div(2)
	return canvas{plane(h.size()), plane(half), plane(half)}
}

func row(plane *image.Gray, y int) []uint8 { return plane.Pix[y*plane.Stride:][:plane.Stride] }

// rowOf returns where the picture's row y begins in a plane.
func rowOf(plane, y int) int {
	if plane == 0 {
		return y
	}
	return (y + 1) / 2
}

// paste takes a strip from package jpeg.
func (c canvas) paste(strip image.Image, top int) {
	pasteRows := func(plane int, pix []uint8, stride int) {
		for y := range rowOf(plane, strip.Bounds().Dy()) {
			copy(row(c[plane], rowOf(plane, top)+y), pix[y*stride:])
		}
	}
	switch m := strip.(type) {
	case *image.Gray:
		pasteRows(0, m.Pix, m.Stride)
	case *image.YCbCr:
		pasteRows(0, m.Y, m.YStride)
		pasteRows(1, m.Cb, m.CStride)
		pasteRows(2, m.Cr, m.CStride)
	}
}

// conceal fills each run of lost strips.
func (c canvas) conceal(strips []codec.Segment, mean [3]uint8) {
	for i := 0; i < len(strips); i++ {
		first := i
		for i < len(strips) && strips[i].State == codec.Lost {
			i++
		}
		if i > first {
			for p, plane := range c {
				bridge(plane, rowOf(p, strips[first].Bounds.Min.Y), rowOf(p, strips[i-1].Bounds.Max.Y), float64(mean[p]))
			}
		}
	}
}

// bridge estimates the rows [from, to) from those just outside, taking each
// column for a Gauss-Markov process: near an edge it follows the edge, and far
// from both it returns to the mean.
func bridge(plane *image.Gray, from, to int, mean float64) {
	height := plane.Rect.Dy()
	reach := float64(height) / 5 // rows over which the correlation falls to 1/e
	above, below := row(plane, max(from-1, 0)), row(plane, min(to, height-1))
	for y := from; y < to; y++ {
		var a, b float64 // correlations with the two edges, where they exist
		if from > 0 {
			a = math.Exp(-float64(y-from+1) / reach)
		}
		if to < height {
			b = math.Exp(-float64(to-y) / reach)
		}
		a, b = a*(1-b*b)/(1-a*a*b*b), b*(1-a*a)/(1-a*a*b*b)
		out := row(plane, y)
		for x := range out {
			out[x] = uint8(mean + a*(float64(above[x])-mean) + b*(float64(below[x])-mean) + 0.5)
		}
	}
}

// picture interpolates the chroma as libjpeg does; image.YCbCr would only repeat it.
func (c canvas) picture() image.Image {
	if len(c) == 1 {
		return c[0]
	}
	out := image.NewRGBA(c[0].Rect)
	half := c[1].Rect.Size()
	parallel.Rows(out.Rect.Dx(), out.Rect.Dy(), func(from, to int) {
		for y := from; y < to; y++ {
			nearY, farY := neighbours(y, half.Y)
			cb, farCb, cr, farCr := row(c[1], nearY), row(c[1], farY), row(c[2], nearY), row(c[2], farY)
			for x, luma := range row(c[0], y) {
				r, g, b := color.YCbCrToRGB(luma, interpolate(cb, farCb, x), interpolate(cr, farCr, x))
				out.SetRGBA(x, y, color.RGBA{r, g, b, 0xff})
			}
		}
	})
	return out
}

// neighbours returns the two of n half-size samples between which position i lies.
func neighbours(i, n int) (near, far int) { return i / 2, min(max(i/2-1+i%2*2, 0), n-1) }

func interpolate(nearRow, farRow []uint8, x int) uint8 {
	near, far := neighbours(x, len(nearRow))
	return uint8((9*int(nearRow[near]) + 3*int(nearRow[far]) + 3*int(farRow[near]) + int(farRow[far]) + 8) / 16)
}
