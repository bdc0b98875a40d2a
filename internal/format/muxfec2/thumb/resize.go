package thumb

import (
	"context"
	"image"

	"github.com/imgmux/imgmux/internal/sys/parallel"
	"github.com/imgmux/imgmux/wavelet"
)

// About mostSamples along a cell's side are enough for its mean.
const mostSamples = 8

// shrink returns a picture of the cells' means.
func (g Grid) shrink(m image.Image) image.Image {
	columns, rows := g.size()
	bounds := image.Rect(0, 0, columns, rows)
	if rgba, ok := m.(*image.RGBA); ok {
		small := image.NewRGBA(bounds)
		g.average(small.Pix, rgba.Pix, rgba.Stride, 4)
		return small
	}
	gray, small := m.(*image.Gray), image.NewGray(bounds)
	g.average(small.Pix, gray.Pix, gray.Stride, 1)
	return small
}

func (g Grid) average(cells, pix []byte, stride, channels int) {
	columns, rows := g.size()
	span := func(i, n, side int) (from, to, step int) {
		from, to = int(int64(i)*int64(side)/int64(n)), int(int64(i+1)*int64(side)/int64(n))
		return from, to, (to-from)/mostSamples | 1 // odd, so that a dither is not sampled in step
	}
	parallel.For(rows, func(row int) {
		top, bottom, down := span(row, rows, g.Height)
		for column := range columns {
			left, right, across := span(column, columns, g.Width)
			for c := range channels {
				sum, n := 0, 0
				for y := top; y < bottom; y += down {
					for x := left; x < right; x += across {
						sum, n = sum+int(pix[y*stride+x*channels+c]), n+1
					}
				}
				cells[(row*columns+column)*channels+c] = byte((sum + n/2) / n)
			}
		}
	})
}

// enlarge fills dst by linear interpolation between the centres of the cells.
func enlarge(ctx context.Context, dst, cells wavelet.Plane) error {
	between := func(at, side, n int) (before, after int, share float32) {
		place := max(0, (float64(at)+0.5)*float64(n)/float64(side)-0.5)
		before = int(place)
		return before, min(before+1, n-1), float32(place - float64(before))
	}
	return parallel.TryRows(ctx, dst.Width, dst.Height, func(from, to int) {
		line := make([]float32, cells.Width)
		for y := from; y < to; y++ {
			above, below, share := between(y, dst.Height, cells.Height)
			for x := range line {
				line[x] = mix(cells.Row(above)[x], cells.Row(below)[x], share)
			}
			row := dst.Row(y)
			for x := range row {
				left, right, share := between(x, dst.Width, cells.Width)
				row[x] = mix(line[left], line[right], share)
			}
		}
	})
}

// mix rounds its product, so that no processor fuses it with the sum.
func mix(a, b, share float32) float32 { return a + float32((b-a)*share) }

// sharpened makes up for enlarge, which would blur each cell's mean with its neighbours'.
func sharpened(cells wavelet.Plane) wavelet.Plane {
	const strength = 0.15
	at := func(x, y int) float32 {
		return cells.Row(max(0, min(cells.Height-1, y)))[max(0, min(cells.Width-1, x))]
	}
	sharp := wavelet.NewPlane(cells.Width, cells.Height)
	for y := range cells.Height {
		for x := range cells.Width {
			around := (at(x-1, y) + at(x+1, y) + at(x, y-1) + at(x, y+1)) / 4
			sharp.Row(y)[x] = mix(at(x, y), around, -4*strength)
		}
	}
	return sharp
}
