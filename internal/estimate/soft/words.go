package soft

import (
	"math"
	"math/bits"
	"slices"

	"github.com/imgmux/imgmux/internal/estimate/repair"
	"github.com/imgmux/imgmux/internal/sys/mem"
	"github.com/imgmux/imgmux/mux"
)

// A WordCode gives each symbol a class of words of one length.
type WordCode struct {
	bits    int
	symbols []int
	shares  []float32
	classes []repair.Class
	// carrier is set if the words carry the end of the stream, and digits then has what each class carries.
	carrier *mux.Code
	digits  []digits
	firsts  map[uint32]bool // the words that carry only zeros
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
	c := &WordCode{bits: code.WordBits(), carrier: code, firsts: map[uint32]bool{}}
	for symbol, class := range repair.ClassesOf(code) {
		if class.Size > 0 {
			c.add(symbol, class, float32(class.Size)/float32(int(1)<<c.bits))
			c.digits, c.firsts[class.First] = append(c.digits, digitsOf(code.Kind(), class.Size)), true
		}
	}
	return c
}

func (c *WordCode) add(symbol int, class repair.Class, share float32) {
	c.symbols, c.classes, c.shares = append(c.symbols, symbol), append(c.classes, class), append(c.shares, share)
}

// emptyShare returns how many of a run's words carry only zeros. Where there is no detail nearly
// all do, and the words of a class are then far from equally likely.
func (c *WordCode) emptyShare(ones []float32) float64 {
	if c.carrier == nil {
		return 0
	}
	empty := 0
	for word := range slices.Chunk(ones, c.bits) {
		if c.firsts[decided(word)] {
			empty++
		}
	}
	return float64(empty) / float64(len(ones)/c.bits+2)
}

func decided(ones []float32) (word uint32) {
	for _, one := range ones {
		if word <<= 1; one > 0.5 {
			word++
		}
	}
	return word
}

// A wordLaw is the chance of each word, by what was received of its bits alone.
type wordLaw struct {
	ones []float32
	// high and low have, for each half of a word, the chance of all lower ones.
	high, low []float64
	lowBits   int
	empty     float64 // the run's [WordCode.emptyShare]
}

func (w *wordLaw) set(ones []float32) {
	w.ones, w.lowBits = ones, len(ones)/2
	w.high, w.low = cumulate(w.high, ones[:len(ones)-w.lowBits]), cumulate(w.low, ones[len(ones)-w.lowBits:])
}

// cumulate puts one bit after another in front, which halves the work.
func cumulate(below []float64, ones []float32) []float64 {
	below = mem.Resize(below, 1<<len(ones)+2)
	below[0], below[1] = 0, 1
	for n, i := 1, len(ones)-1; i >= 0; n, i = 2*n, i-1 {
		one := float64(ones[i])
		lower, upper := below[1:n+1], below[n+1:2*n+1]
		for j, sum := range lower {
			lower[j], upper[j] = (1-one)*sum, 1-one+one*sum
		}
	}
	below[len(below)-1] = 1
	return below
}

func (w *wordLaw) below(word uint32) float64 {
	high := word >> w.lowBits
	return w.high[high] + (w.high[high+1]-w.high[high])*w.low[word-high<<w.lowBits]
}

func (w *wordLaw) of(word uint32) float64 {
	high := word >> w.lowBits
	low := word - high<<w.lowBits
	return (w.high[high+1] - w.high[high]) * (w.low[low+1] - w.low[low])
}

// given returns the likelihood of a class, whose words' chances add up to sum.
func (w *wordLaw) given(class repair.Class, sum float64) float64 {
	if w.empty == 0 {
		return math.Abs(sum) / float64(class.Size)
	}
	return (1-w.empty)*math.Abs(sum)/float64(class.Size) + w.empty*w.of(class.First)
}

// weigh turns the prior of the classes into their posterior. stray is the chance that static hit the word.
func (w *wordLaw) weigh(odds []float32, c *WordCode, stray float64) {
	stray = math.Ldexp(stray, -c.bits)
	var total float32
	end, belowEnd := uint32(0), 0.0
	for i, class := range c.classes {
		before := belowEnd
		if class.First != end {
			before = w.below(class.First)
		}
		end = class.First + uint32(class.Size)
		belowEnd = w.below(end)
		odds[i] *= float32(w.given(class, belowEnd-before) + stray)
		total += odds[i]
	}
	for i := range odds {
		odds[i] /= total
	}
}

// likeliest returns the best word of a class, and the chance that it was sent if the class was.
func (w *wordLaw) likeliest(class repair.Class) (best uint32, chance float64) {
	received, end, each := decided(w.ones), class.First+uint32(class.Size), (1-w.empty)/float64(class.Size)
	best, chance = class.First, (each+w.empty)*w.of(class.First)
	// In an aligned block of words, the best ends as the received one does.
	for at := class.First; at < end; {
		size := uint32(1) << min(bits.TrailingZeros32(at), bits.Len32(end-at)-1)
		if word := at | received&(size-1); each*w.of(word) > chance {
			best, chance = word, each*w.of(word)
		}
		at += size
	}
	return best, min(1, chance/(w.given(class, w.below(end)-w.below(class.First))+1e-30))
}
