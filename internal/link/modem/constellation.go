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

// levels returns the amplitude of each label of an axis. A first bit of 0 is positive.
func (c Constellation) levels() []float64 {
	count := 1 << c.axisBits()
	unit := math.Sqrt(3 / float64(min(2, int(c))*(count*count-1)))
	levels := make([]float64, count)
	for i := range levels {
		levels[i^i>>1] = float64(count-1-2*i) * unit
	}
	return levels
}

// Modulate returns the symbols of data. Zeros fill the last.
func (c Constellation) Modulate(data signal.Bits) signal.Symbols {
	levels, at := c.levels(), 0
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

// Demodulate returns the exact LLR of each bit, for Gaussian noise.
func (c Constellation) Demodulate(symbols []Estimate) signal.LLRs {
	levels := c.levels()
	llrs := make(signal.LLRs, 0, int(c)*len(symbols))
	for _, s := range symbols {
		llrs = appendLLRs(llrs, levels, float64(real(s.Value)), float64(s.Precision))
		if c != BPSK {
			llrs = appendLLRs(llrs, levels, float64(imag(s.Value)), float64(s.Precision))
		}
	}
	return llrs
}

func appendLLRs(llrs signal.LLRs, levels []float64, y, precision float64) signal.LLRs {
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
		likelihoods[label] = math.Exp(max(-100, (nearest-(y-level)*(y-level))*precision))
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

// Information returns the mean mutual information between a bit and its LLR, from 0 to 1,
// at an Es/N0 that is not in dB. Times the bits of a symbol, that is the BICM capacity.
func (c Constellation) Information(snr float64) float64 {
	const step, reach = 0.25, 5 // in standard deviations of the noise
	levels, sigma := c.levels(), math.Sqrt(0.5/snr)
	var equivocation, total float64
	var llrs signal.LLRs
	for _, level := range levels {
		for x := -float64(reach); x <= reach; x += step {
			weight := math.Exp(-x * x / 2)
			llrs = appendLLRs(llrs[:0], levels, level+x*sigma, snr)
			for _, llr := range llrs {
				equivocation += weight * signal.Entropy(1/(1+math.Exp(math.Abs(float64(llr)))))
				total += weight
			}
		}
	}
	return 1 - equivocation/total
}
