// Package modem turns bits into complex symbols and back: constellations with exact LLRs,
// and the estimation and equalisation of a flat channel.
package modem

import (
	"math"

	"github.com/imgmux/imgmux/internal/link/signal"
)

// A Constellation is Gray-mapped square QAM of mean power 1, named by its bits a symbol: 2 is
// QPSK and 4 is 16-QAM. The first half of the bits choose I, and the rest Q. BPSK has only I.
type Constellation int

const (
	BPSK Constellation = 1
	QPSK Constellation = 2
	// Largest is 1024-QAM.
	Largest Constellation = 10
)

// axisBits is the bits of one dimension, which is pulse-amplitude modulation (PAM).
func (c Constellation) axisBits() int { return (int(c) + 1) / 2 }

// An axis has the level and the probability of each label. A first bit of 0 is positive.
type axis struct{ levels, priors []float64 }

func (c Constellation) axis() axis {
	count := 1 << c.axisBits()
	unit := math.Sqrt(3 / float64(min(2, int(c))*(count*count-1)))
	a := axis{make([]float64, count), make([]float64, count)}
	for i := range count {
		a.levels[i^i>>1], a.priors[i] = float64(count-1-2*i)*unit, 1/float64(count)
	}
	return a
}

// Modulate returns the symbols of data. Zeros fill the last.
func (c Constellation) Modulate(data signal.Bits) signal.Symbols {
	levels, at := c.axis().levels, 0
	next := func() float32 {
		label := 0
		for range c.axisBits() {
			label <<= 1
			if at < 8*len(data) {
				label |= int(data[at/8] >> (7 - at%8) & 1)
			}
			at++
		}
		return float32(levels[label])
	}
	symbols := make(signal.Symbols, (8*len(data)+int(c)-1)/int(c))
	for i := range symbols {
		if c == BPSK {
			symbols[i] = complex(next(), 0)
		} else {
			symbols[i] = complex(next(), next())
		}
	}
	return symbols
}

// An Estimate is an equalised symbol: the one sent, plus noise of variance 1/Precision.
// A Precision of 0 is an erasure.
type Estimate struct {
	Value     complex64
	Precision float32
}

// Combine takes in another estimate of the same symbol, by maximum-ratio combining.
func (e *Estimate) Combine(other Estimate) {
	if other.Precision > 0 {
		e.Precision += other.Precision
		e.Value += (other.Value - e.Value) * complex(other.Precision/e.Precision, 0)
	}
}

// Demodulate returns the exact LLR of each bit, for Gaussian noise.
func (c Constellation) Demodulate(symbols []Estimate) signal.LLRs {
	a := c.axis()
	llrs := make(signal.LLRs, 0, int(c)*len(symbols))
	for _, s := range symbols {
		llrs = a.appendLLRs(llrs, float64(real(s.Value)), float64(s.Precision))
		if c != BPSK {
			llrs = a.appendLLRs(llrs, float64(imag(s.Value)), float64(s.Precision))
		}
	}
	return llrs
}

func (a axis) appendLLRs(llrs signal.LLRs, y, precision float64) signal.LLRs {
	levels := a.levels
	if len(levels) == 2 {
		return append(llrs, float32(4*levels[0]*y*precision))
	}
	var likelihoods [1 << (Largest / 2)]float64
	nearest := math.Inf(1)
	for _, level := range levels {
		nearest = min(nearest, (y-level)*(y-level))
	}
	for label, level := range levels {
		// The floor keeps a sure bit's LLR finite.
		likelihoods[label] = a.priors[label] * math.Exp(max(-100, (nearest-(y-level)*(y-level))*precision))
	}
	for bit := len(levels) / 2; bit > 0; bit /= 2 {
		var zero, one float64
		for label := range levels {
			if label&bit == 0 {
				zero += likelihoods[label]
			} else {
				one += likelihoods[label]
			}
		}
		llrs = append(llrs, float32(math.Log(zero/one)))
	}
	return llrs
}
