package soft

import (
	"math"

	"github.com/imgmux/imgmux/internal/estimate/conv"
)

// usualScale is the scale of a prior whose net gives 0.
const usualScale = span / 128

// A bell is the centre and the scale of a prior.
type bell struct{ centre, scale float32 }

// bellAt reads what the nets said of a coefficient. The decoder takes their errors for
// independent, which along a row they are not, so it is given a wider bell.
func (f *Field) bellAt(b *Band, x, y int) bell {
	const forHF, forCodedLF = 1.4, 2.5
	guess := f.guess(x, y)
	scale := usualScale * float32(math.Exp(max(-8, min(8, float64(guess[Bands+b.Channel()])/conv.One))))
	switch {
	case b.Channel() > 0 && b.Words != nil:
		// Words cannot move, so the other bands of the row may speak too. Sharp print fills them all.
		var busy float32
		for channel, mean := range f.From(x, y)[:Bands] {
			if channel != b.Channel() {
				steps := float32(mean) * f.perStep[channel]
				busy += steps * steps
			}
		}
		scale = max(forHF*scale, 0.6*sqrt(busy/Bands)*b.Quantizer.Step()/f.Unit)
	case b.Channel() > 0:
		scale *= forHF
	case b.Code != nil:
		scale *= forCodedLF
	}
	return bell{float32(guess[b.Channel()]), scale}
}

// prior sets the chance of each of the symbols: that of its interval under
// Student's t with four degrees of freedom, mixed with the run's fallback.
func (g grid) prior(odds []float32, b bell, symbols []int, other *fallback) {
	start, step := float64((g.lowest-g.step/2-b.centre)/b.scale), float64(g.step/b.scale)
	next, below, total := -1, 0.0, float32(0)
	for i, symbol := range symbols {
		if symbol != next {
			below = student(start + step*float64(symbol))
		}
		next = symbol + 1
		above := student(start + step*float64(next))
		odds[i] = float32(math.Abs(above - below))
		total, below = total+odds[i], above
	}
	scaling := (1 - other.weight) / (total + 1e-12)
	for i, share := range other.law {
		odds[i] = scaling*odds[i] + other.weight*share
	}
}

// student is the distribution function, less a half. A rare class of few words
// is likely given any of them, so the far tails need double precision.
func student(t float64) float64 {
	square := t*t + 4
	return t * (square + 2) / (2 * square * math.Sqrt(square))
}

// moments returns the sum of a posterior, its largest chance, and the mean and the variance that it gives.
func (g grid) moments(odds []float32, symbols []int) (total float32, best float64, mean, variance float32) {
	var sum, first, second float64
	for i, symbol := range symbols {
		chance, value := float64(odds[i]), float64(symbol)
		sum, first, second = sum+chance, first+chance*value, second+chance*value*value
		if chance > best {
			best = chance
		}
	}
	if !(sum > 1e-9) {
		return 0, 0, 0, 0
	}
	first /= sum
	return float32(min(1, sum)), best, g.lowest + g.step*float32(first), g.step * g.step * float32(second/sum-first*first)
}

func sqrt(v float32) float32 { return float32(math.Sqrt(float64(v))) }
