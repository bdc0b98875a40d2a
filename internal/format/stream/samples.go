package stream

import (
	"image"
	"math"
	"slices"

	"github.com/imgmux/imgmux/internal/coeff/residual"
	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/wavelet"
)

// splitFine returns the samples less their centre, rotated.
func splitFine(s color.Samples, p format.Precision, axes color.Rotation, despeckled bool) []wavelet.Plane {
	centre, forward := int32(centreOf(p)), [3][3]float32{{1}}
	if s.Color {
		forward = axes.Matrix()
	}
	planes := axes.Space().NewPlanes(s.Width, s.Height, s.Color)
	s.EachRow(func(y int, rows [][]int32) {
		for channel, row := range rows {
			if s.Row(row, channel, y); despeckled {
				despeckle(row, s, channel, y)
			}
			for k, plane := range planes {
				to, weight := plane.Row(y), forward[k][channel]
				for x, v := range row {
					to[x] += float32(weight * float32(v-centre))
				}
			}
		}
	})
	return planes
}

// despeckle takes hot and dead pixels out of a row. In the base each would take
// many coefficients, and ring; in the residual it is one rare sample.
func despeckle(row []int32, s color.Samples, channel, y int) {
	if y == 0 || y == s.Height-1 {
		return
	}
	above, below := make([]int32, s.Width), make([]int32, s.Width)
	s.Row(above, channel, y-1)
	s.Row(below, channel, y+1)
	for x := 2; x+2 < len(row); x++ {
		near := []int32{row[x-1], row[x+1], above[x], below[x], row[x-2], row[x+2]} // the last are its like in a Bayer mosaic
		low, high := slices.Min(near), slices.Max(near)
		if far := 8*(high-low) + 64; row[x] > high+far || row[x] < low-far {
			row[x] = (low + high) / 2
		}
	}
}

// joinFixed undoes the rotation and the shift in integers. That turns the planes into the base
// for an exact picture. It returns the base rounded to whole samples.
func joinFixed(s Shape, p format.Precision, h header, planes residual.Base) color.Samples {
	const bits = 28
	inverse := [3][3]int64{{1 << bits}}
	if numerators, denominator := h.axes.Fractions(); s.Color {
		for i := range 9 {
			inverse[i/3][i%3] = int64(numerators[i%3][i/3]) << bits / int64(denominator)
		}
	}
	shift, centre, low, high := bits+h.mode.shift(), int64(centreOf(p))<<4, int64(p.Low)<<4, int64(p.High)<<4
	picture := color.NewSamples(s, p.IsDeep())
	s.EachRow(func(y int, rows [][]int32) {
		at := y * s.Width
		for channel, row := range rows {
			for x := range row {
				sum := int64(1) << (shift - 1)
				for k, plane := range planes {
					sum += inverse[channel][k] * int64(plane[at+x])
				}
				row[x] = int32(max(low, min(high, sum>>shift+centre)))
			}
		}
		for channel, row := range rows {
			for x, v := range row {
				planes[channel][at+x], row[x] = v, (v+8)>>4
			}
			picture.SetRow(row, channel, y)
		}
	})
	return picture
}

func checksum(picture color.Samples) uint32 {
	rows := make([][]byte, picture.Height)
	for y := range rows {
		rows[y] = picture.Bytes(y)
	}
	return format.Check(rows...)
}

// Preview returns a picture at 8 bits. Unless it has just those, it is stretched from Low to High.
func Preview(m image.Image, p format.Precision) image.Image {
	if !p.IsFine() || p.White == math.MaxUint8 {
		return m
	}
	return color.SamplesOf(m).Stretch(p.Low, p.High)
}

// FromPreview undoes Preview, as far as 8 bits allow.
func FromPreview(m image.Image, p format.Precision) image.Image {
	if !p.IsFine() || p.White == math.MaxUint8 {
		return m
	}
	return color.SamplesOf(m).Map(p.IsDeep(), func(v int32) int32 { return int32(p.Low) + (v*int32(p.High-p.Low)+127)/255 }).Image()
}
