package soft

import (
	"math"

	"github.com/imgmux/imgmux/internal/estimate/conv"
)

// plainShare is the weight of the band's own law in a prior, for what the nets do not foresee.
const plainShare = 0.002

// usualScale is the scale of a prior whose net gives 0.
const usualScale = span / 128

// prior sets the chance of each of the symbols: that of its interval under
// Student's t with four degrees of freedom, mixed with the band's own law.
func (g grid) prior(odds []float32, guess []int16, channel int, symbols []int, shares []float32) {
	scale := usualScale * math.Exp(max(-8, min(8, float64(guess[Bands+channel])/conv.One)))
	start, step := float32(float64(g.lowest-g.step/2-float32(guess[channel]))/scale), float32(float64(g.step)/scale)
	next, below, total := -1, float32(0), float32(0)
	for i, symbol := range symbols {
		if symbol != next {
			below = student(start + step*float32(symbol))
		}
		next = symbol + 1
		above := student(start + step*float32(next))
		if odds[i] = 0; above > below {
			odds[i] = above - below
		}
		total, below = total+odds[i], above
	}
	scaling := (1 - plainShare) / (total + 1e-6)
	for i, share := range shares {
		odds[i] = scaling*odds[i] + plainShare*share
	}
}

// student is the distribution function, less a half.
func student(t float32) float32 {
	square := t*t + 4
	return t * (square + 2) / (2 * square * float32(math.Sqrt(float64(square))))
}

// moments returns the sum of a posterior, and the mean and the variance that it gives.
func (g grid) moments(odds []float32, symbols []int) (total, mean, variance float32) {
	var sum, first, second float64
	for i, symbol := range symbols {
		chance, value := float64(odds[i]), float64(symbol)
		sum, first, second = sum+chance, first+chance*value, second+chance*value*value
	}
	if !(sum > 1e-9) {
		return 0, 0, 0
	}
	first /= sum
	return float32(min(1, sum)), g.lowest + g.step*float32(first), g.step * g.step * float32(second/sum-first*first)
}
