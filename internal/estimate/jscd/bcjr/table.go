package bcjr

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/imgmux/imgmux/entropy"
	"github.com/imgmux/imgmux/internal/sys/mem"
)

// A Code is a prefix code.
type Code struct {
	// Symbols lists those that have a codeword, in rising order.
	Symbols []int
	// PMF has the pmf that the code suits best, for each of them.
	PMF []float32

	words      []entropy.Word
	tree       []branch
	meanLength float32
	maxLength  int
}

// A branch is a codeword, and how many bits it shares with the one before in dictionary order.
type branch struct{ index, shared int }

// NewCode takes the codeword of each symbol. It returns nil if there is none, or one of over 31 bits.
func NewCode(words []entropy.Word) *Code {
	c := &Code{}
	var space float64
	for symbol, word := range words {
		if word.Len > 0 {
			c.tree = append(c.tree, branch{index: len(c.words)})
			c.Symbols, c.words = append(c.Symbols, symbol), append(c.words, word)
			c.maxLength, space = max(c.maxLength, word.Len), space+math.Ldexp(1, -word.Len)
		}
	}
	if c.maxLength == 0 || c.maxLength > longest {
		return nil
	}
	for _, word := range c.words {
		share := float32(math.Ldexp(1, -word.Len) / space)
		c.PMF, c.meanLength = append(c.PMF, share), c.meanLength+share*float32(word.Len)
	}
	aligned := func(b branch) uint64 { return c.words[b.index].Bits << (64 - c.words[b.index].Len) }
	slices.SortFunc(c.tree, func(a, b branch) int { return cmp.Compare(aligned(a), aligned(b)) })
	for i := 1; i < len(c.tree); i++ {
		c.tree[i].shared = bits.LeadingZeros64(aligned(c.tree[i-1]) ^ aligned(c.tree[i]))
	}
	return c
}

// A table has a row for each codeword of a run, with its likelihood if it starts at each bit.
// Columns are computed as the beam reaches them. A slip's table has one row and no code.
type table struct {
	code              *Code
	bits              *likelihoods
	numbers           []float32
	stride            int
	first, end        int // the bits that have their columns
	forward, backward []term
	meanLength        float32
	mostAdvance       int // of the beam, in a step
}

func (t *table) start(c *Code, l *likelihoods, beamFirst, symbols int) {
	t.code, t.bits, t.first, t.end = c, l, beamFirst-longest, beamFirst-longest
	t.meanLength, t.mostAdvance = c.meanLength, c.maxLength
	t.stride = min(symbols*c.maxLength, len(l[0])-beamFirst) + 3*beam
	t.numbers = mem.Resize(t.numbers, len(c.words)*t.stride)
	t.forward, t.backward = t.forward[:0], t.backward[:0]
	for i, word := range c.words {
		row, length := int32(i*t.stride), int32(word.Len)
		t.forward, t.backward = append(t.forward, term{-length, row - length}), append(t.backward, term{length, row})
	}
}

// column returns where the beam that starts at a bit finds its numbers.
func (t *table) column(bit int) int {
	if t.code == nil {
		return 0
	}
	for t.end < bit+beam {
		t.extend()
	}
	return bit - t.first
}

// extend walks the code's tree, so that words share the products of their prefixes.
func (t *table) extend() {
	var prefixes [longest + 1][beam]float32
	for k := range prefixes[0] {
		prefixes[0][k] = 1
	}
	for _, b := range t.code.tree {
		word := t.code.words[b.index]
		for depth := b.shared; depth < word.Len; depth++ {
			from, to := &prefixes[depth], &prefixes[depth+1]
			likelihoods := (*[beam]float32)(t.bits[word.Bit(depth)][margin+t.end+depth:])
			for k := 0; k < beam-1; k += 2 {
				to[k], to[k+1] = atLeast(from[k]*likelihoods[k]), atLeast(from[k+1]*likelihoods[k+1])
			}
		}
		copy(t.numbers[b.index*t.stride+t.end-t.first:], prefixes[word.Len][:])
	}
	t.end += beam
}

// atLeast keeps a product clear of the slow, subnormal numbers. It compares the bits, which needs no branch.
func atLeast(p float32) float32 {
	const unlikeliest = 1e-8
	return math.Float32frombits(max(math.Float32bits(p), math.Float32bits(unlikeliest)))
}
