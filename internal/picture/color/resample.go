package color

import (
	"image"
	"sync"

	"github.com/imgmux/imgmux/internal/sys/parallel"
	"github.com/imgmux/imgmux/internal/sys/simd"
	"github.com/imgmux/imgmux/wavelet"
)

// splitSubsampled averages chroma over 2×2 pixels, repeating a last odd row or column.
func (s Space) splitSubsampled(planes []wavelet.Plane, m *image.RGBA) {
	width, half := planes[0].Width, planes[1].Width
	spare := sync.Pool{New: func() any { return new(wavelet.NewPlane(2*half, 3)) }}
	parallel.Rows(2*width, planes[1].Height, func(from, to int) {
		scratch := spare.Get().(*wavelet.Plane)
		defer spare.Put(scratch)
		chroma := [2][]float32{scratch.Row(0), scratch.Row(1)}
		left, right := scratch.Row(2)[:half], scratch.Row(2)[half:]
		for line := 2 * from; line < 2*to; line++ {
			if line < planes[0].Height {
				simd.FromRGBA(planes[0].Row(line), chroma[0], chroma[1], rgbaRow(m, line), &s.forward)
			}
			for i, row := range chroma {
				if line%2 == 0 {
					// Fresh memory that is read before it is written faults twice, and loses its huge page.
					clear(planes[1+i].Row(line / 2))
				}
				row[len(row)-1] = row[width-1]
				simd.Deinterleave(left, right, row)
				simd.Lift(planes[1+i].Row(line/2), left, right, 0.25)
			}
		}
	})
}

// An upsampler doubles the size of a chroma plane by linear interpolation, a row at a time.
type upsampler struct{ scratch wavelet.Plane }

// row returns row y of the enlarged plane, valid until the next call.
func (d *upsampler) row(p wavelet.Plane, y int) []float32 {
	n := p.Width
	if d.scratch.Pix == nil {
		d.scratch = wavelet.NewPlane(2*n+2, 3)
	}
	padded, out := d.scratch.Row(0)[:n+2], d.scratch.Row(1)[:2*n]
	even, odd := d.scratch.Row(2)[:n], d.scratch.Row(2)[n:2*n]

	middle := padded[1 : n+1]
	blend(middle, p.Row(y/2), p.Row(max(0, min(p.Height-1, y/2-1+y%2*2))))
	padded[0], padded[n+1] = middle[0], middle[n-1]
	blend(even, middle, padded)
	blend(odd, middle, padded[2:])
	simd.Interleave(out, even, odd)
	return out
}

// blend sets dst to ¾ near + ¼ far.
func blend(dst, near, far []float32) {
	simd.Scale(dst, near, 0.5)
	simd.Lift(dst, near, far, 0.25)
}
