package coeff

import (
	"math"
	"sync"

	"github.com/imgmux/imgmux/internal/sys/num"
)

// A histogram counts a sample of a strip's coefficients by size, for a first guess at its rate.
// Bin i starts at the Step binWidth·(i − binsBelowOne), which is how a float32's top bits count too.
type histogram [bins]int32

const (
	binWidth     = 32
	binsBelowOne = 256 / binWidth
	bins         = binsBelowOne + int(coarsestStep+1)/binWidth
)

func newHistogram(s *strip) (h histogram) {
	const firstBin = 127*256/binWidth - binsBelowOne
	for _, b := range s.bands {
		skip := min(1+b.Height*b.Width>>12, b.Height, 32)
		for y := skip / 2; y < b.Height; y += skip {
			for _, v := range b.Row(y) {
				h[max(0, min(bins-1, int(unsigned(v*b.gain)>>20)-firstBin))] += int32(skip)
			}
		}
	}
	return h
}

// bytes estimates a layer at the given step.
func (h *histogram) bytes(step Step) float64 {
	table, bits := bitsBySize(), 0.0
	for i := max(1, num.CeilDiv(int(step), binWidth)); i < bins; i++ {
		bits += float64(float64(h[i]) * table[i*binWidth-int(step)])
	}
	return 2 + bits/8
}

// terms is a generous count of the coefficients that will not be zero.
func (h *histogram) terms(step Step) (total int) {
	for _, count := range h[int(step)/binWidth+binsBelowOne:] {
		total += int(count)
	}
	return total
}

// bitsBySize is a smooth fit to what a coefficient costs, its share of the zeros included,
// by its size as a Step from half a step on. It is rounded, so that all machines guess alike.
var bitsBySize = sync.OnceValue(func() (table []float64) {
	for i := range bins * binWidth {
		size := math.Exp2(float64(i+binWidth/2)/256 - 1)
		table = append(table, math.Round(256*(3.6+1.1*math.Log2(size))/(1+math.Pow(1.45/size, 5)))/256)
	}
	return table
})
