// Package ycbcr turns the subsampled planes of JPEG and WebP pictures into pixels.
package ycbcr

import (
	"bytes"
	"image"

	"github.com/imgmux/imgmux/internal/sys/mem"
	"github.com/imgmux/imgmux/internal/sys/num"
	"github.com/imgmux/imgmux/internal/sys/parallel"
)

// A Matrix is BT.601's for one range of samples, in units of 2^-16.
type Matrix struct {
	black, luma                int32
	crToR, cbToG, crToG, cbToB int32
}

// Full is the range of JPEG, and Limited that of video and WebP.
var (
	Full    = &Matrix{black: 0, luma: 65536, crToR: 91881, cbToG: 22553, crToG: 46802, cbToB: 116130}
	Limited = &Matrix{black: 16, luma: 76309, crToR: 104597, cbToG: 25675, crToG: 53279, cbToB: 132201}
)

// A Plane is one component of a picture. H and V are its sampling factors (T.81, A.1.1).
type Plane struct {
	Pix    []byte
	Stride int
	H, V   int
}

// PlanesOf returns Y, Cb and Cr.
func PlanesOf(m *image.YCbCr) []Plane {
	luma := map[image.YCbCrSubsampleRatio]image.Point{
		image.YCbCrSubsampleRatio444: {1, 1}, image.YCbCrSubsampleRatio440: {1, 2},
		image.YCbCrSubsampleRatio422: {2, 1}, image.YCbCrSubsampleRatio420: {2, 2},
		image.YCbCrSubsampleRatio411: {4, 1}, image.YCbCrSubsampleRatio410: {4, 2},
	}[m.SubsampleRatio]
	return []Plane{{m.Y, m.YStride, luma.X, luma.Y}, {m.Cb, m.CStride, 1, 1}, {m.Cr, m.CStride, 1, 1}}
}

// Interleave upsamples up to four planes into the bytes of each pixel, and sets the other
// bytes to 255. Unless matrix is nil, it converts the first three from YCbCr to RGB.
func Interleave(width, height int, planes []Plane, matrix *Matrix) *image.RGBA {
	var maxH, maxV int
	for _, p := range planes {
		maxH, maxV = max(maxH, p.H), max(maxV, p.V)
	}
	out := mem.NewRGBA(width, height)
	parallel.Rows(width, height, func(from, to int) {
		var rows [4][]byte
		for i := range rows {
			rows[i] = bytes.Repeat([]byte{0xff}, width)
		}
		for y := from; y < to; y++ {
			for i, p := range planes {
				near, far := neighbours(y, height, p.V, maxV)
				if p.H == maxH && near == far {
					copy(rows[i], p.Pix[near*p.Stride:])
				} else {
					upsample(rows[i], p.Pix[near*p.Stride:], p.Pix[far*p.Stride:], p.H, maxH)
				}
			}
			matrix.convert(out.Pix[y*out.Stride:], rows)
		}
	})
	return out
}

// neighbours returns the samples that weigh 3/4 and 1/4 at pixel i of n. A halved plane is
// interpolated and any other repeated, as in libjpeg and libwebp. Package image repeats
// all, which leaves steps that the codec would spend bits on.
func neighbours(i, n, factor, maxFactor int) (near, far int) {
	if 2*factor == maxFactor {
		return i / 2, min(max(i/2+2*(i&1)-1, 0), (n-1)/2)
	}
	return i * factor / maxFactor, i * factor / maxFactor
}

// upsample fills a row from the two nearest rows of a plane.
func upsample(row, nearRow, farRow []byte, factor, maxFactor int) {
	column := func(i int) uint { return 3*uint(nearRow[i]) + uint(farRow[i]) }
	if 2*factor != maxFactor {
		for x := range row {
			row[x] = byte((column(x*factor/maxFactor) + 2) / 4)
		}
		return
	}
	// Pixels 2i−1 and 2i lie between samples i−1 and i.
	left, samples := column(0), num.CeilDiv(len(row), 2)
	row[0] = byte((left + 2) / 4)
	for i := 1; i < samples; i++ {
		right := column(i)
		row[2*i-1], row[2*i] = byte((3*left+right+8)/16), byte((left+3*right+8)/16)
		left = right
	}
	if len(row)%2 == 0 {
		row[len(row)-1] = byte((left + 2) / 4)
	}
}

func (m *Matrix) convert(pix []byte, rows [4][]byte) {
	n := len(rows[0])
	second, third, fourth := rows[1][:n], rows[2][:n], rows[3][:n]
	for x, first := range rows[0] {
		pixel := pix[4*x : 4*x+4]
		pixel[3] = fourth[x]
		if m == nil {
			pixel[0], pixel[1], pixel[2] = first, second[x], third[x]
			continue
		}
		y, cb, cr := (int32(first)-m.black)*m.luma+1<<15, int32(second[x])-128, int32(third[x])-128
		pixel[0] = clamp((y + m.crToR*cr) >> 16)
		pixel[1] = clamp((y - m.cbToG*cb - m.crToG*cr) >> 16)
		pixel[2] = clamp((y + m.cbToB*cb) >> 16)
	}
}

func clamp(v int32) byte { return byte(min(max(v, 0), 0xff)) }
