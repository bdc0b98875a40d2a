package layer

import (
	"math"
	"sync"
)

// A histogram counts a strip's coefficients by size, to estimate its rate at any step.
// Bin i starts at the Step binWidth·(i − binsBelowOne).
type histogram [bins]int32

const (
	binWidth     = 32
	binsBelowOne = 8
	bins         = binsBelowOne + int(MaxStep)/binWidth
)

func (h *histogram) count(s *strip) {
	const firstBin = 127*256/binWidth - binsBelowOne // in the top bits of a float32
	for i := range s.bands {
		b := &s.bands[i]
		skip := min(1+b.Height*b.Width>>12, b.Height, 32)
		for y := skip / 2; y < b.Height; y += skip {
			for _, v := range b.Row(y) {
				h[max(0, min(bins-1, int(unsigned(v*b.gain)>>20)-firstBin))] += int32(skip)
			}
		}
	}
}

func (h *histogram) bytes(step Step) float64 {
	table, total := bitsBySize(), 0.0
	for i := 1; i < bins; i++ {
		if above := binWidth*(i-binsBelowOne) - int(step) + 256; above >= 0 {
			total += float64(float64(h[i]) * float64(table[above]))
		}
	}
	return total / 8
}

// terms returns a generous count of the coefficients that will not be zero.
func (h *histogram) terms(step Step) (total int) {
	for _, count := range h[min(bins, int(step)/binWidth+binsBelowOne):] {
		total += int(count)
	}
	return total
}

// bitsBySize is a smooth fit to what a coefficient costs, its share of the zeros
// included, by its size as a Step, from half a step on.
var bitsBySize = sync.OnceValue(func() []float32 {
	table := make([]float32, MaxStep+256)
	for i := range table {
		size := float64(Step(i+binWidth/2).size() / 2)
		table[i] = float32((3.6 + 1.1*math.Log2(size)) / (1 + math.Pow(1.45/size, 5)))
	}
	return table
})
