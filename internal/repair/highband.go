package repair

import (
	"math"
	"math/bits"
)

// Survival is the weight to give a variable-length coded coefficient when the
// given number of errors is expected in the bits that lead up to it. The best
// weight for PSNR is the chance that none threw the decoder out of step; faint
// detail in the wrong place looks worse than blur, so it ends sooner.
func Survival(expectedErrors float64) float32 {
	return float32(max(0, math.Exp(-0.8*expectedErrors)-0.2) / 0.8)
}

// A Highband is a received high-frequency subband in a fixed-length code. Its
// quantiser is mid-tread, and the one word beyond its levels reads as the last.
type Highband struct {
	Width, Height int
	Bits          int
	Symbols       []uint16
}

// busyClasses is how finely the neighbourhoods are told apart.
const busyClasses = 9

// Estimator returns the expected value of each symbol i, counted from the
// middle level. Symbols are grouped by how many of their neighbours are not
// zero, and each group's law is learnt from what was received in it.
func (b *Highband) Estimator(ber float64) func(i int) float32 {
	levels := 1<<b.Bits - 1
	classes := b.classify(uint16(levels / 2))
	counts := make([]float64, busyClasses*levels)
	for i, symbol := range b.Symbols {
		counts[int(classes[i])*levels+int(symbol)]++
	}
	transitions := make([]float64, levels*levels) // by sent, then received
	for sent := range levels {
		for word := range levels + 1 {
			d := float64(bits.OnesCount(uint(sent ^ word)))
			transitions[sent*levels+min(word, levels-1)] += math.Pow(ber, d) * math.Pow(1-ber, float64(b.Bits)-d)
		}
	}
	var expected [busyClasses][]float32
	for class := range expected {
		expected[class] = expectations(counts[class*levels:][:levels], transitions)
	}
	return func(i int) float32 { return expected[classes[i]][b.Symbols[i]] }
}

func (b *Highband) classify(zero uint16) []uint8 {
	classes := make([]uint8, len(b.Symbols))
	for i, symbol := range b.Symbols {
		if symbol == zero {
			continue
		}
		x, y := i%b.Width, i/b.Width
		for row := max(0, y-1); row < min(b.Height, y+2); row++ {
			for column := max(0, x-1); column < min(b.Width, x+2); column++ {
				classes[row*b.Width+column]++
			}
		}
		classes[i]--
	}
	return classes
}

// expectations finds, by expectation maximisation, the symmetric law that would
// give the received counts, and returns the mean sent for each symbol received.
func expectations(counts, transitions []float64) []float32 {
	levels := len(counts)
	law, next := make([]float64, levels), make([]float64, levels)
	for i := range law {
		law[i] = min(counts[i], counts[levels-1-i]) + 0.1
	}
	means := make([]float32, levels)
	for range 20 {
		clear(next)
		for received, count := range counts {
			if count == 0 {
				continue
			}
			total, moment := math.SmallestNonzeroFloat64, 0.0
			for sent, p := range law {
				total += p * transitions[sent*levels+received]
				moment += p * transitions[sent*levels+received] * float64(sent-levels/2)
			}
			means[received] = float32(moment / total)
			for sent, p := range law {
				next[sent] += count * (p * transitions[sent*levels+received] / total)
			}
		}
		for i := range law {
			law[i] = (next[i] + next[levels-1-i]) / 2
		}
	}
	return means
}
