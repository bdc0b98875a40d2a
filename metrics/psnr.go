// Package metrics measures what a codec or a channel did to a picture or to a
// sequence of symbols.
//
// Pictures are compared at 8 bits a sample. Two grey pictures have one sample a
// pixel. If either is in colour, both count as R, G and B, and all three weigh
// the same. Only the sizes must agree, not the origins. A pixel that is not
// opaque counts as laid on black.
package metrics

import (
	"image"
	"sync/atomic"

	"github.com/imgmux/imgmux/internal/sys/num"
	"github.com/imgmux/imgmux/internal/sys/parallel"
)

const peak = 255

// MSE returns the mean squared difference between the samples of a and b.
// It fails if they are empty or differ in size.
func MSE(a, b image.Image) (float64, error) {
	p, err := newPair(a, b)
	if err != nil {
		return 0, err
	}
	var total atomic.Uint64
	parallel.Rows(p.width, p.height, func(from, to int) {
		rowsA, rowsB := p.readers()
		for y := from; y < to; y++ {
			for channel := range p.channels {
				total.Add(squaredError(rowsA.row(y, channel), rowsB.row(y, channel)))
			}
		}
	})
	return float64(total.Load()) / (float64(p.width) * float64(p.height) * float64(p.channels)), nil
}

func squaredError(a, b []uint8) uint64 {
	var sum uint64
	b = b[:len(a)]
	for i := range a {
		d := int(a[i]) - int(b[i])
		sum += uint64(d * d)
	}
	return sum
}

// PSNR returns the peak signal-to-noise ratio 10·log₁₀(255²/[MSE]) in dB, which
// is +Inf for equal pictures. It fails if they are empty or differ in size.
func PSNR(a, b image.Image) (float64, error) {
	mse, err := MSE(a, b)
	if err != nil {
		return 0, err
	}
	return num.PSNR(mse), nil
}
