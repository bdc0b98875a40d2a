// Package ycbcr turns the planes of JPEG and WebP pictures into RGB.
package ycbcr

import (
	"image"

	"github.com/imgmux/imgmux/internal/sys/mem"
	"github.com/imgmux/imgmux/internal/sys/parallel"
)

// A Range is the BT.601 matrix for one range of samples, in units of 2^-16.
type Range struct {
	black, luma                int32
	crToR, cbToG, crToG, cbToB int32
}

// Full is the range of JPEG, and Limited that of video and WebP.
var (
	Full    = Range{black: 0, luma: 65536, crToR: 91881, cbToG: 22553, crToG: 46802, cbToB: 116130}
	Limited = Range{black: 16, luma: 76309, crToR: 104597, cbToG: 25675, crToG: 53279, cbToB: 132201}
)

// subsampling gives the pixels of a chroma sample, as shifts.
var subsampling = map[image.YCbCrSubsampleRatio]image.Point{
	image.YCbCrSubsampleRatio422: {1, 0},
	image.YCbCrSubsampleRatio420: {1, 1},
	image.YCbCrSubsampleRatio440: {0, 1},
	image.YCbCrSubsampleRatio411: {2, 0},
	image.YCbCrSubsampleRatio410: {2, 1},
}

// ToRGBA interpolates halved chroma, as libjpeg and libwebp do. Package
// image repeats it, which leaves steps that the codec would spend bits on.
func ToRGBA(m *image.YCbCr, r Range) *image.RGBA {
	width, height := m.Rect.Dx(), m.Rect.Dy()
	out := mem.NewRGBA(width, height)
	shift := subsampling[m.SubsampleRatio]
	parallel.Rows(width, height, func(from, to int) {
		cb, cr := make([]int32, width), make([]int32, width)
		for y := from; y < to; y++ {
			near, far := neighbours(y, height, shift.Y)
			upsample(cb, m.Cb[near*m.CStride:], m.Cb[far*m.CStride:], shift.X)
			upsample(cr, m.Cr[near*m.CStride:], m.Cr[far*m.CStride:], shift.X)
			r.convert(out.Pix[y*out.Stride:], m.Y[y*m.YStride:][:width], cb, cr)
		}
	})
	return out
}

// neighbours returns the chroma samples that weigh 3/4 and 1/4 at pixel i of n.
func neighbours(i, n, shift int) (near, far int) {
	near = i >> shift
	if shift != 1 {
		return near, near
	}
	return near, min(max(near+2*(i&1)-1, 0), (n-1)>>1)
}

// upsample fills a row with chroma, centred on 0.
func upsample(row []int32, nearRow, farRow []byte, shift int) {
	for x := range row {
		near, far := neighbours(x, len(row), shift)
		sum := 9*int32(nearRow[near]) + 3*int32(nearRow[far]) + 3*int32(farRow[near]) + int32(farRow[far])
		row[x] = (sum+8)>>4 - 128
	}
}

func (r Range) convert(rgba, luma []byte, cb, cr []int32) {
	for x, sample := range luma {
		y := (int32(sample)-r.black)*r.luma + 1<<15
		pixel := rgba[4*x : 4*x+4]
		pixel[0] = clamp((y + r.crToR*cr[x]) >> 16)
		pixel[1] = clamp((y - r.cbToG*cb[x] - r.crToG*cr[x]) >> 16)
		pixel[2] = clamp((y + r.cbToB*cb[x]) >> 16)
		pixel[3] = 0xff
	}
}

func clamp(v int32) byte { return byte(min(max(v, 0), 0xff)) }
