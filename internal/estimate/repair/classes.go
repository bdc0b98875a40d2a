package repair

import (
	"iter"
	"math"

	"github.com/imgmux/imgmux/internal/sys/mem"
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

// A WordCDF is the distribution function of a word whose bits are independent. Tables for
// the two halves of the word give the sum over any class in constant time.
type WordCDF struct {
	High, Low []float64 // from [Cumulate]
	LowBits   int
}

// Cumulate returns, in the memory of cdf, the probability of all numbers below each number.
// ones has the probability that each of its bits is 1, the highest bit first.
func Cumulate[F float32 | float64](cdf []float64, ones []F) []float64 {
	cdf = mem.Resize(cdf, 1<<len(ones)+2)
	cdf[0], cdf[1] = 0, 1
	for n, i := 1, len(ones)-1; i >= 0; n, i = 2*n, i-1 {
		one := float64(ones[i])
		lower, upper := cdf[1:n+1], cdf[n+1:2*n+1]
		for j, sum := range lower {
			lower[j], upper[j] = (1-one)*sum, 1-one+one*sum
		}
	}
	cdf[len(cdf)-1] = 1
	return cdf
}

// Below returns the probability of all lower words.
func (w *WordCDF) Below(word uint32) float64 {
	high := word >> w.LowBits
	return w.High[high] + (w.High[high+1]-w.High[high])*w.Low[word-high<<w.LowBits]
}

// Of returns the probability of one word.
func (w *WordCDF) Of(word uint32) float64 {
	high := word >> w.LowBits
	low := word - high<<w.LowBits
	return (w.High[high+1] - w.High[high]) * (w.Low[low+1] - w.Low[low])
}

// Likelihoods yields the index of each class that has words, and their mean probability.
func (w *WordCDF) Likelihoods(classes []Class) iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		end, belowEnd := uint32(0), 0.0
		for i, class := range classes {
			if class.Size == 0 {
				continue
			}
			belowFirst := belowEnd
			if class.First != end {
				belowFirst = w.Below(class.First)
			}
			end = class.First + uint32(class.Size)
			belowEnd = w.Below(end)
			if !yield(i, math.Abs(belowEnd-belowFirst)/float64(class.Size)) {
				return
			}
		}
	}
}

// A Channel gives the likelihood of each symbol for a word received over a binary symmetric channel.
type Channel struct {
	classes           []Class
	wordBits, lowBits int
	high, low         [][]float64 // the tables of a [WordCDF], for each half that may be received
	stray             float64     // the likelihood that bursts give any word
}

// NewChannel prepares for words of wordBits bits, and a class for each symbol.
func NewChannel(wordBits int, classes []Class, ber float64) *Channel {
	c := &Channel{classes: classes, wordBits: wordBits, lowBits: wordBits / 2}
	c.high, c.low = halfWordCDFs(wordBits-c.lowBits, ber), halfWordCDFs(c.lowBits, ber)
	// Even where no burst was seen, some of the errors may come in one.
	const unseenBursts = 0.3
	c.stray = c.ofRandomWord(unseenBursts * ber)
	return c
}

func halfWordCDFs(bits int, ber float64) [][]float64 {
	cdfs, ones := make([][]float64, 1<<bits), make([]float64, bits)
	for received := range cdfs {
		for i := range ones {
			ones[i] = math.Abs(float64(received>>(bits-1-i)&1) - ber)
		}
		cdfs[received] = Cumulate(nil, ones)
	}
	return cdfs
}

// AddBursts allows for the bursts of n too, and returns the [Lowband.Spread] that they cause.
func (c *Channel) AddBursts(n Noise) (spread float32) {
	c.stray += c.ofRandomWord(n.InBurst(c.wordBits))
	// At its full strength, erasure would spread from a burst along any true edge.
	const damping = 0.2
	goesOn := n.BurstBits / (n.BurstBits + float64(c.wordBits))
	return float32(c.ofRandomWord(damping * goesOn))
}

func (c *Channel) ofRandomWord(p float64) float64 {
	return math.Ldexp(p, -c.wordBits)
}

const (
	leastWeight = 1.0 / 3000 // of a candidate, beside the best
	// In a larger alphabet neighbouring symbols share a candidate.
	mostCandidates = 256
)

// Weigh appends the symbols that explain a word well, and returns the likelihood of any other.
func (c *Channel) Weigh(dst []Candidate, word uint32) ([]Candidate, float32) {
	cdf := WordCDF{High: c.high[word>>c.lowBits], Low: c.low[word&(1<<c.lowBits-1)], LowBits: c.lowBits}
	start, best := len(dst), float32(0)
	for symbol, likelihood := range cdf.Likelihoods(c.classes) {
		weight := float32(likelihood)
		dst, best = append(dst, Candidate{float32(symbol), weight}), max(best, weight)
	}
	// What is dropped is kept as an average, for the pictures where it is right after all.
	kept, dropped := dst[:start], float32(0)
	for _, candidate := range dst[start:] {
		switch last := len(kept) - 1; {
		case candidate.Weight <= best*leastWeight:
			dropped += candidate.Weight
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
