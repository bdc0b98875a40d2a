package soft

import (
	"math"

	"github.com/imgmux/imgmux/internal/estimate/repair"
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
}

// FixedWords returns the code whose words are the symbols' numbers.
func FixedWords(bits, symbols int) *WordCode {
	c := &WordCode{bits: bits}
	for symbol := range symbols {
		c.add(symbol, repair.Class{First: uint32(symbol), Size: 1})
	}
	return c
}

// MultiplexedWords returns the words of a multiplexed code.
func MultiplexedWords(code *mux.Code) *WordCode {
	c := &WordCode{bits: code.WordBits(), carrier: code}
	for symbol, class := range repair.ClassesOf(code) {
		if class.Size > 0 {
			c.add(symbol, class)
			c.digits = append(c.digits, digitsOf(code.Kind(), class.Size))
		}
	}
	return c
}

func (c *WordCode) add(symbol int, class repair.Class) {
	c.symbols, c.classes = append(c.symbols, symbol), append(c.classes, class)
	c.shares = append(c.shares, float32(class.Size)/float32(int(1)<<c.bits))
}

// A wordLaw is the chance of each word, by what was received of its bits alone.
type wordLaw struct {
	ones []float32
	// high and low have, for each half of a word, the chance of all lower ones.
	high, low []float64
	lowBits   int
}

func (w *wordLaw) set(ones []float32) {
	w.ones, w.lowBits = ones, len(ones)/2
	w.high, w.low = cumulate(w.high, ones[:len(ones)-w.lowBits]), cumulate(w.low, ones[len(ones)-w.lowBits:])
}

// cumulate puts one bit after another in front, which halves the work.
func cumulate(below []float64, ones []float32) []float64 {
	below = resized(below, 1<<len(ones)+2)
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

func (w *wordLaw) of(class repair.Class) float64 {
	return max(0, w.below(class.First+uint32(class.Size))-w.below(class.First))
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
		odds[i] *= float32(math.Abs(belowEnd-before)/float64(class.Size) + stray)
		total += odds[i]
	}
	for i := range odds {
		odds[i] /= total
	}
}

// likeliest returns the best word of a class, and its chance. It tries the aligned blocks that make up the class.
func (w *wordLaw) likeliest(class repair.Class) (best uint32, chance float64) {
	var received uint32
	for _, one := range w.ones {
		if received <<= 1; one > 0.5 {
			received++
		}
	}
	single := func(word uint32) float64 { return w.of(repair.Class{First: word, Size: 1}) }
	end := class.First + uint32(class.Size)
	if received >= class.First && received < end {
		return received, single(received)
	}
	best = class.First
	for at := class.First; at < end; {
		size := (at | 1<<30) & -(at | 1<<30)
		for at+size > end {
			size /= 2
		}
		if word := at | received&(size-1); single(word) > chance {
			best, chance = word, single(word)
		}
		at += size
	}
	return best, chance
}
