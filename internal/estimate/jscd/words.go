package jscd

import (
	"math"
	"math/bits"
	"slices"

	"github.com/imgmux/imgmux/internal/estimate/repair"
	"github.com/imgmux/imgmux/mux"
)

// A WordCode gives each symbol a class of words of one length.
type WordCode struct {
	bits    int
	symbols []int
	pmf     []float32
	classes []repair.Class
	// mux is set if the words carry the end of the stream, and capacities then has what each class carries.
	mux        *mux.Code
	capacities []capacity
}

// FixedWords returns the code whose words are the symbols' numbers. Such a code says nothing
// of how common they are, so it takes a histogram.
func FixedWords(bits int, counts []int) *WordCode {
	c, total := &WordCode{bits: bits}, len(counts)
	for _, count := range counts {
		total += count
	}
	for symbol, count := range counts {
		c.add(symbol, repair.Class{First: uint32(symbol), Size: 1}, float32(count+1)/float32(total))
	}
	return c
}

// MultiplexedWords returns the words of a multiplexed code.
func MultiplexedWords(code *mux.Code) *WordCode {
	c := &WordCode{bits: code.WordBits(), mux: code}
	for symbol, class := range repair.ClassesOf(code) {
		if class.Size > 0 {
			c.add(symbol, class, float32(class.Size)/float32(int(1)<<c.bits))
			c.capacities = append(c.capacities, capacityOf(code.Kind(), class.Size))
		}
	}
	return c
}

func (c *WordCode) add(symbol int, class repair.Class, p float32) {
	c.symbols, c.classes, c.pmf = append(c.symbols, symbol), append(c.classes, class), append(c.pmf, p)
}

// A fill has the shares of the words that carry only zeros, and of the others whose digit is zero. Both lie at the
// start of their class. Where there is little detail nearly all words do, and that redundancy exposes a wrong class.
type fill struct{ empty, noDigit float64 }

// fills returns, in the memory of sums, the counts of such words before each word of a run and before its end.
func (c *WordCode) fills(sums []fill, ones []float32) []fill {
	if c.mux == nil {
		return nil
	}
	var sum fill
	sums = append(sums[:0], sum)
	for received := range slices.Chunk(ones, c.bits) {
		word := hardDecision(received)
		first, size := c.mux.Class(c.mux.Symbol(word))
		if word == first {
			sum.empty++
		} else if carried := capacityOf(c.mux.Kind(), max(1, size)); carried.radix > 1 && word-first < 1<<carried.bits {
			sum.noDigit++
		}
		sums = append(sums, sum)
	}
	return sums
}

// fillAround estimates the fill of word i from the words near it.
func fillAround(sums []fill, i int) fill {
	const reach, leastNoDigit = 12, 0.2 // some words have no digit by chance
	if sums == nil {
		return fill{}
	}
	from, to := max(0, i-reach), min(len(sums)-1, i+1+reach)
	f := fill{
		empty:   (sums[to].empty - sums[i+1].empty + sums[i].empty - sums[from].empty) / float64(to-from),
		noDigit: (sums[to].noDigit - sums[i+1].noDigit + sums[i].noDigit - sums[from].noDigit) / float64(to-from),
	}
	if f.noDigit < leastNoDigit {
		f.noDigit = 0
	}
	return f
}

func hardDecision(ones []float32) (word uint32) {
	for _, one := range ones {
		if word <<= 1; one > 0.5 {
			word++
		}
	}
	return word
}

// A receivedWord has the probability of each word, by what was received of its bits alone.
type receivedWord struct {
	repair.WordCDF
	fill
	ones []float32
}

func (w *receivedWord) set(ones []float32, f fill) {
	w.ones, w.fill, w.LowBits = ones, f, len(ones)/2
	highBits := len(ones) - w.LowBits
	w.High, w.Low = repair.Cumulate(w.High, ones[:highBits]), repair.Cumulate(w.Low, ones[highBits:])
}

// likelihood returns that of class i, from the mean probability of all its words.
func (w *receivedWord) likelihood(c *WordCode, i int, mean float64) float64 {
	first, sum := c.classes[i].First, (1-w.empty-w.noDigit)*mean
	if w.empty > 0 {
		sum += w.empty * w.Of(first)
	}
	if w.noDigit > 0 {
		sum += w.noDigit * w.mean(first, 1<<c.capacities[i].bits)
	}
	return sum
}

func (w *receivedWord) mean(first, words uint32) float64 {
	return math.Abs(w.Below(first+words)-w.Below(first)) / float64(words)
}

// weigh turns the prior of the classes into their posterior. inBurst is the probability that a burst hit the word.
func (w *receivedWord) weigh(pmf []float32, c *WordCode, inBurst float64) {
	random := math.Ldexp(inBurst, -c.bits)
	var total float32
	for i, mean := range w.Likelihoods(c.classes) {
		pmf[i] *= float32(w.likelihood(c, i, mean) + random)
		total += pmf[i]
	}
	for i := range pmf {
		pmf[i] /= total
	}
}

// likeliest returns the best word of class i, and its posterior given the class.
func (w *receivedWord) likeliest(c *WordCode, i int) (best uint32, p float64) {
	received, first, size := hardDecision(w.ones), c.classes[i].First, uint32(c.classes[i].Size)
	var prior float64 // of a word in each of the nested starts of the class
	for _, start := range [...]struct {
		words uint32
		share float64
	}{{size, 1 - w.empty - w.noDigit}, {1 << c.capacities[i].bits, w.noDigit}, {1, w.empty}} {
		prior += start.share / float64(start.words)
		// In an aligned block of words, the best ends as the received one does.
		for at, end := first, first+start.words; at < end; {
			block := uint32(1) << min(bits.TrailingZeros32(at), bits.Len32(end-at)-1)
			if word := at | received&(block-1); prior*w.Of(word) > p {
				best, p = word, prior*w.Of(word)
			}
			at += block
		}
	}
	return max(best, first), min(1, p/(w.likelihood(c, i, w.mean(first, size))+1e-30))
}
