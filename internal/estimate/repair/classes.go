package repair

import (
	"math"
	"math/bits"

	"github.com/imgmux/imgmux/mux"
)

// A Class is the consecutive words that stand for one symbol, all equally likely.
type Class struct {
	First uint32
	Size  int
}

// ClassesOf lists the classes of a multiplexed code by their symbols.
func ClassesOf(code *mux.Code) []Class {
	classes := make([]Class, len(code.Sizes()))
	for symbol := range classes {
		classes[symbol].First, classes[symbol].Size = code.Class(uint16(symbol))
	}
	return classes
}

// A Channel says how likely each symbol makes a received word, on a binary symmetric channel.
type Channel struct {
	classes  []Class
	wordBits int
	half     int // bits in each half of a word
	// below[y<<half+y+t] sums P(y | x) over the half-words x < t, for t up to 2^half.
	below []float64
	spare float32 // the factor in below for the bit that an odd length adds to the high half
	stray float64 // the likelihood that bursts give any word
}

// NewChannel prepares for words of wordBits bits, and a class for each symbol.
func NewChannel(wordBits int, classes []Class, ber float64) *Channel {
	half := (wordBits + 1) / 2
	c := &Channel{classes: classes, wordBits: wordBits, half: half, below: make([]float64, 0, 1<<half*(1<<half+1))}
	byDistance := make([]float64, half+1)
	for d := range byDistance {
		byDistance[d] = flipChance(ber, d, half)
	}
	for y := range uint(1) << half {
		sum := 0.0
		for x := range uint(1) << half {
			c.below = append(c.below, sum)
			sum += byDistance[bits.OnesCount(x^y)]
		}
		c.below = append(c.below, sum)
	}
	c.spare = float32(flipChance(ber, 0, wordBits%2))
	// Even where no burst was seen, some of the errors may come in one.
	const unseenBursts = 0.3
	c.stray = c.ofRandomWord(unseenBursts * ber)
	return c
}

// AddBursts allows for the bursts of n too, and returns the [Lowband.Spread] that they cause.
func (c *Channel) AddBursts(n Noise) (spread float32) {
	c.stray += c.ofRandomWord(n.InBurst(c.wordBits))
	// At its full strength, doubt runs on from a burst along any true edge.
	const damping = 0.2
	goesOn := n.BurstBits / (n.BurstBits + float64(c.wordBits))
	return float32(c.ofRandomWord(damping * goesOn))
}

func (c *Channel) ofRandomWord(chance float64) float64 { return math.Ldexp(chance, -c.wordBits) }

const (
	leastWeight = 1.0 / 3000 // of a candidate, beside the best
	// In a larger alphabet neighbouring symbols share a candidate.
	mostCandidates = 256
)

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
		weight := float32(sumToEnd-before) / (c.spare * float32(class.Size))
		dst, best = append(dst, Candidate{float32(symbol), weight}), max(best, weight)
	}
	// What is dropped is kept as an average, for the pictures where it is right after all.
	kept, dropped := dst[:start], float32(0)
	for _, candidate := range dst[start:] {
		switch last := len(kept) - 1; {
		case candidate.Weight <= best*leastWeight:
			dropped += max(0, candidate.Weight)
		case last >= start && candidate.Value-kept[last].Value < float32(len(c.classes)/mostCandidates):
			kept[last].Weight += candidate.Weight
			kept[last].Value += (candidate.Value - kept[last].Value) * candidate.Weight / kept[last].Weight
		default:
			kept = append(kept, candidate)
		}
	}
	return kept, float32(c.stray) + dropped/float32(len(c.classes))
}

// ByteWeigher returns a [Lowband.Weigh] for the codewords of a code of 8 bits.
func ByteWeigher(code *mux.Code, words []byte, ber float64) func(dst []Candidate, i int) ([]Candidate, float32) {
	channel := NewChannel(code.WordBits(), ClassesOf(code), min(0.5, max(ber, LeastRisk)))
	return func(dst []Candidate, i int) ([]Candidate, float32) { return channel.Weigh(dst, uint32(words[i])) }
}
