package repair

import (
	"math"
	"math/bits"
)

// A Class is the consecutive words that stand for one symbol, all equally likely.
type Class struct {
	First uint32
	Size  int
}

// A Channel says how likely each symbol makes a received word, on a binary symmetric channel.
type Channel struct {
	classes []Class
	half    int // bits in each half of a word
	// below[y<<half+y+t] sums P(y | x) over the half-words x < t, for t up to 2^half.
	below []float64
	stray float64
}

// NewChannel prepares for words of wordBits bits, and a class for each symbol.
func NewChannel(wordBits int, classes []Class, ber float64) *Channel {
	half := (wordBits + 1) / 2
	c := &Channel{classes: classes, half: half, below: make([]float64, 0, 1<<half*(1<<half+1))}
	byDistance := make([]float64, half+1)
	for d := range byDistance {
		byDistance[d] = math.Pow(ber, float64(d)) * math.Pow(1-ber, float64(half-d))
	}
	for y := range uint(1) << half {
		sum := 0.0
		for x := range uint(1) << half {
			c.below = append(c.below, sum)
			sum += byDistance[bits.OnesCount(x^y)]
		}
		c.below = append(c.below, sum)
	}
	// A burst may make any word of any other; this is its share of the errors.
	const burstShare = 0.3
	c.stray = burstShare * ber / float64(int(1)<<wordBits)
	return c
}

// Weigh appends the symbols that explain a word well, and returns the likelihood of any other.
func (c *Channel) Weigh(dst []Candidate, word uint32) ([]Candidate, float32) {
	size := 1 << c.half
	high, low := c.below[int(word)>>c.half*(size+1):][:size+1], c.below[int(word)%size*(size+1):][:size+1]
	sumBelow := func(t int) float64 {
		tHigh := min(t>>c.half, size-1)
		return high[tHigh] + (high[tHigh+1]-high[tHigh])*low[t-tHigh<<c.half]
	}
	start, best := len(dst), float32(0)
	end, sumToEnd := 0, 0.0
	for symbol, class := range c.classes {
		if class.Size == 0 {
			continue
		}
		before := sumToEnd
		if int(class.First) != end {
			before = sumBelow(int(class.First))
		}
		end = int(class.First) + class.Size
		sumToEnd = sumBelow(end)
		weight := float32(sumToEnd-before) / float32(class.Size)
		dst, best = append(dst, Candidate{float32(symbol), weight}), max(best, weight)
	}
	// What is dropped is kept as an average, for the pictures where it is right after all.
	kept, dropped := dst[:start], float32(0)
	for _, candidate := range dst[start:] {
		if candidate.Weight > best/3000 {
			kept = append(kept, candidate)
		} else {
			dropped += max(0, candidate.Weight)
		}
	}
	return kept, float32(c.stray) + dropped/float32(len(c.classes))
}
