package hybrid

import (
	"image"

	"github.com/imgmux/imgmux/internal/sys/parallel"
	"github.com/imgmux/imgmux/wavelet"
)

// A residual is strong along the base's edges, and both ends have the base. So its activity
// shapes the variance within a tile at no cost. It is all in integers.

// A field is a rectangle of whole numbers.
type field struct {
	width, height int
	numbers       []int16
}

func newField(width, height int) field { return field{width, height, make([]int16, width*height)} }

// row repeats the first and the last beyond the edges.
func (f field) row(y int) []int16 { return f.numbers[max(0, min(y, f.height-1))*f.width:][:f.width] }

// lumaOne is a level of grey in a field of luma.
const lumaOne = 48

func lumaOf(m image.Image) field {
	luma := newField(m.Bounds().Dx(), m.Bounds().Dy())
	for y := range luma.height {
		row := luma.row(y)
		switch m := m.(type) {
		case *image.Gray:
			for x := range row {
				row[x] = lumaOne * int16(m.Pix[y*m.Stride+x])
			}
		case *image.RGBA:
			for x := range row {
				p := m.Pix[y*m.Stride+4*x:][:3]
				row[x] = lumaOne / 3 * (int16(p[0]) + int16(p[1]) + int16(p[2]))
			}
		}
	}
	return luma
}

// activityOf returns, for each band, how far the base raises each coefficient's level.
// Curvature that is under the floor hardly counts.
func activityOf(base image.Image, floor int) []field {
	var bands []field
	for _, b := range transform.Bands(wavelet.Plane{Width: base.Bounds().Dx(), Height: base.Bounds().Dy()}) {
		bands = append(bands, newField(b.Width, b.Height))
	}
	luma := lumaOf(base)
	for level := range transform.Levels {
		low := newField((luma.width+1)/2, (luma.height+1)/2)
		first := len(bands) - orientations*(level+1)
		split := [4]field{low, bands[first], bands[first+1], bands[first+2]}
		parallel.Rows(luma.width, luma.height, func(from, to int) {
			luma.splitRows(from, to, &split, max(1, floor>>level), &curvatureWeights[min(level, len(curvatureWeights)-1)])
		})
		luma = low
	}
	return bands
}

// curvatureWeights are in sixteenths, from the finest level on. For HL, LH and HH, they weigh
// the logarithms of the curvature across and down. They were fitted by maximum likelihood.
var curvatureWeights = [...][orientations][2]int{
	{{13, 2}, {2, 13}, {7, 7}},
	{{11, 2}, {2, 11}, {7, 7}},
	{{7, 2}, {2, 7}, {6, 6}},
}

// splitRows sends each place to the band of its parities: LL gets the smoothed luma, and the others their activity.
func (f field) splitRows(from, to int, bands *[4]field, floor int, weights *[orientations][2]int) {
	type sums struct{ luma, across, down int32 }
	columns, last, zero := make([]sums, f.width), f.width-1, log2(int64(floor))
	for y := from; y < to; y++ {
		clear(columns)
		for i, weight := range [3]int32{1, 2, 1} {
			centre := max(0, min(y+i-1, f.height-1))
			above, row, below := f.row(centre-1), f.row(centre), f.row(centre+1)
			for x, v := range row {
				across := int32(row[max(0, x-1)]-v) + int32(row[min(x+1, last)]-v)
				down := int32(above[x]-v) + int32(below[x]-v)
				c := &columns[x]
				c.luma += weight * int32(v)
				c.across += weight * max(across, -across)
				c.down += weight * max(down, -down)
			}
		}
		rows := [2][]int16{bands[y%2*2].row(y / 2), bands[y%2*2+1].row(y / 2)}
		for x, c := range columns {
			left, right, band := columns[max(0, x-1)], columns[min(x+1, last)], y%2*2+x%2
			if band == 0 {
				rows[0][x/2] = int16((left.luma + 2*c.luma + right.luma) / 16)
				continue
			}
			across := log2(int64(floor)+int64(left.across+2*c.across+right.across)) - zero
			down := log2(int64(floor)+int64(left.down+2*c.down+right.down)) - zero
			rows[x%2][x/2] = int16((weights[band-1][0]*across + weights[band-1][1]*down) / (16 * 4096 / octave))
		}
	}
}
