package repair

import (
	"math"
	"math/bits"
)

// A Highband is a received high-frequency subband in a fixed-length code. Its
// quantiser is mid-tread, and the one word beyond its levels reads as the last.
type Highband struct {
	Width, Height int
	Bits          int
	Symbols       []uint16
}

// A symbol's context is the number of its eight neighbours that are not zero.
const contexts = 9

// Estimator returns the expected value of each symbol i, counted from the
// middle level. Symbols are grouped by how many of their neighbours are not
// zero, and each group's pmf is learnt from what was received in it.
// Symbols that seem to lie in a burst are set to zero first.
func (b *Highband) Estimator(noise Noise) func(i int) float32 {
	levels := b.levels()
	if noise.Bursts > 0 {
		b.eraseBursts(noise)
	}
	classes, counts := b.classify(true)
	transitions := make([]float64, levels*levels) // by sent, then received
	for sent := range levels {
		for word := range levels + 1 {
			transitions[sent*levels+min(word, levels-1)] += flipProbability(noise.Lone, bits.OnesCount(uint(sent^word)), b.Bits)
		}
	}
	var expected [contexts][]float32
	for class := range expected {
		expected[class] = expectations(counts[class*levels:][:levels], transitions)
	}
	return func(i int) float32 { return expected[classes[i]][b.Symbols[i]] }
}

func (b *Highband) levels() int { return 1<<b.Bits - 1 }

// classify counts each symbol's neighbours that are not zero, with or without
// those in its own row, and returns a histogram of the symbols for each count.
func (b *Highband) classify(ownRow bool) (classes []uint8, counts []float64) {
	classes = make([]uint8, len(b.Symbols))
	for i, symbol := range b.Symbols {
		if int(symbol) == b.levels()/2 {
			continue
		}
		x, y := i%b.Width, i/b.Width
		for row := max(0, y-1); row < min(b.Height, y+2); row++ {
			for column := max(0, x-1); column < min(b.Width, x+2); column++ {
				if row != y || ownRow && column != x {
					classes[row*b.Width+column]++
				}
			}
		}
	}
	counts = make([]float64, contexts*b.levels())
	for i, symbol := range b.Symbols {
		counts[int(classes[i])*b.levels()+int(symbol)]++
	}
	return classes, counts
}

// eraseBursts clears the runs of symbols that look more random than the rows above and below suggest.
func (b *Highband) eraseBursts(noise Noise) {
	levels := b.levels()
	classes, counts := b.classify(false)
	likelihoodRatio := make([]float64, len(counts)) // of a burst to none
	for class := range contexts {
		total := 0.0
		for _, count := range counts[class*levels:][:levels] {
			total += count
		}
		for i := class * levels; i < (class+1)*levels; i++ {
			likelihoodRatio[i] = total / float64(levels) / counts[i]
		}
	}
	enter := min(0.5, noise.Bursts*float64(b.Bits))
	leave := float64(b.Bits) / (noise.BurstBits + float64(b.Bits))
	odds := make([]float64, b.Width)
	for start := 0; start < len(b.Symbols); start += b.Width {
		row := b.Symbols[start:][:b.Width]
		findBursts(odds, enter, leave,
			func(x int) float64 { return likelihoodRatio[int(classes[start+x])*levels+int(row[x])] },
			func(x int) { row[x] = uint16(levels / 2) })
	}
}

// expectations finds, by expectation maximisation, the symmetric pmf that would
// give the received counts, and returns the mean sent for each symbol received.
func expectations(counts, transitions []float64) []float32 {
	levels := len(counts)
	pmf, next := make([]float64, levels), make([]float64, levels)
	for i := range pmf {
		pmf[i] = min(counts[i], counts[levels-1-i]) + 0.1
	}
	means := make([]float32, levels)
	for range 20 {
		clear(next)
		for received, count := range counts {
			if count == 0 {
				continue
			}
			total, moment := math.SmallestNonzeroFloat64, 0.0
			for sent, p := range pmf {
				total += p * transitions[sent*levels+received]
				moment += p * transitions[sent*levels+received] * float64(sent-levels/2)
			}
			means[received] = float32(moment / total)
			for sent, p := range pmf {
				next[sent] += count * (p * transitions[sent*levels+received] / total)
			}
		}
		for i := range pmf {
			pmf[i] = (next[i] + next[levels-1-i]) / 2
		}
	}
	return means
}

// Fade weakens a run of variable-length coded coefficients by the probability that
// their decoder was out of sync. slips gives how often that is expected to have
// happened before a coefficient, or +Inf from where its bits did not arrive.
func Fade(run []float32, slips func(i int) float64) {
	const stride = 16
	floor := shiftInvariance(run)
	for from := 0; from < len(run); from += stride {
		to := min(from+stride, len(run))
		expected := slips(to - 1)
		if math.IsInf(expected, 1) {
			clear(run[from:])
			return
		}
		weight := floor + (1-floor)*above(faintest, float32(math.Exp(-expected)))
		for i := from; i < to; i++ {
			run[i] *= weight
		}
	}
}

// faintest is the weight below which detail is left out. PSNR would keep it, but
// faint detail in the wrong place looks worse than blur.
const faintest = 0.12

// above maps the range from least to 1 onto 0 to 1.
func above(least, v float32) float32 { return max(0, min(1, (v-least)/(1-least))) }

// shiftInvariance is how much of a run still fits when it is out of sync, and so moved
// sideways: nearly all for a ruled line or a regular pattern, and little else.
func shiftInvariance(run []float32) float32 {
	const near, far = 1, 3
	var energy, product float32
	for i := far; i < len(run); i++ {
		energy += run[i] * run[i]
		product += run[i] * (run[i-near] + run[i-far])
	}
	if energy == 0 {
		return 0
	}
	return above(faintest, product/2/energy)
}
