package mux

import (
	"cmp"
	"errors"
	"fmt"
	"math/bits"
	"slices"

	"github.com/imgmux/imgmux/entropy"
)

const (
	maxWordBits = 30 // 2^c must fit an int of 32 bits
	lookupBits  = 16 // leading bits of a word that index Code.lookup
)

// A Code is a multiplexed code. It never changes and is safe for concurrent use.
// The zero Code has no symbols: it encodes none and decodes zeros.
//
// Its classes lie end to end on the positions 0 to used−1. A position is itself
// the codeword, unless the code was built from a table.
type Code struct {
	kind    Kind
	c       int
	classes []class  // by symbol
	used    uint32   // the sum of the class sizes
	order   []uint16 // the symbols that have a class, by rising position
	lookup  []uint16 // the symbol at position i<<shift
	shift   uint
	direct  uint32 // words below it are their own position, and lookup alone gives their symbol

	// By symbol, for the inner loops of Constrained and Binary codes.
	bitFields   []bitField
	digitFields []digitField
	splitters   []digitSplitter
	tallies     []digitTally

	wordAt     []uint32 // by position; nil unless built from a table
	positionOf []uint32 // by word, of the nearest codeword; nil like wordAt
}

// A class is a symbol's run of positions. In Constrained and Binary codes
// size = 2^twos · 3^threes · 5^fives (Eq. 11).
type class struct {
	first, size         uint32
	twos, threes, fives uint8
}

// New returns the code whose symbol i owns sizes[i] consecutive words of c
// bits, for c from 1 to 30. A symbol of size 0 has no class and cannot be sent.
//
// Classes follow one another from word 0, in the order of their symbols
// (Table I). In a Binary code they come by falling size, and by symbol among
// equals, so that each is all the extensions of a word of a canonical prefix code.
func New(kind Kind, c int, sizes []int) (*Code, error) {
	m, err := newUnplaced(kind, c, sizes)
	if err != nil {
		return nil, err
	}
	if kind == Binary {
		slices.SortStableFunc(m.order, func(a, b uint16) int { return cmp.Compare(sizes[b], sizes[a]) })
	}
	m.layOut()
	return m, nil
}

// newUnplaced checks the sizes and returns a code that awaits layOut.
func newUnplaced(kind Kind, c int, sizes []int) (*Code, error) {
	if kind < Constrained || kind > Binary {
		return nil, fmt.Errorf("mux: unknown kind of code %d", int(kind))
	}
	if err := checkShape(c, len(sizes)); err != nil {
		return nil, err
	}
	m := &Code{kind: kind, c: c, classes: make([]class, len(sizes))}
	free := 1 << c
	for symbol, size := range sizes {
		if size < 0 {
			return nil, fmt.Errorf("mux: symbol %d has the negative class size %d", symbol, size)
		}
		if size > free {
			return nil, fmt.Errorf("mux: the classes need more than the %d words of c = %d bits", 1<<c, c)
		}
		if size == 0 {
			continue
		}
		free -= size
		var err error
		if m.classes[symbol], err = newClass(kind, uint32(size)); err != nil {
			return nil, fmt.Errorf("mux: symbol %d: %w", symbol, err)
		}
		m.order = append(m.order, uint16(symbol))
	}
	if len(m.order) == 0 {
		return nil, errors.New("mux: every class is empty")
	}
	return m, nil
}

func checkShape(c, symbols int) error {
	if c < 1 || c > maxWordBits {
		return fmt.Errorf("mux: c = %d is outside 1 to %d", c, maxWordBits)
	}
	if symbols < 1 || symbols > entropy.MaxSymbols {
		return fmt.Errorf("mux: an alphabet of %d symbols is outside 1 to %d", symbols, entropy.MaxSymbols)
	}
	return nil
}

func newClass(kind Kind, size uint32) (class, error) {
	cl := class{size: size}
	if kind == Exact {
		return cl, nil
	}
	cl.twos = uint8(bits.TrailingZeros32(size))
	rest := size >> cl.twos
	if kind == Binary && rest != 1 {
		return cl, fmt.Errorf("the class size %d of a binary code is not a power of 2", size)
	}
	for ; rest%3 == 0; rest /= 3 {
		cl.threes++
	}
	for ; rest%5 == 0; rest /= 5 {
		cl.fives++
	}
	if rest != 1 {
		return cl, fmt.Errorf("the class size %d of a constrained code has a prime factor above 5", size)
	}
	return cl, nil
}

// layOut places the classes in m.order and builds the tables that depend on their places.
func (m *Code) layOut() {
	var boundaries uint32
	for _, symbol := range m.order {
		m.classes[symbol].first = m.used
		m.used += m.classes[symbol].size
		boundaries |= m.used
	}
	alignment := bits.TrailingZeros32(boundaries)
	m.shift = uint(max(alignment, m.c-lookupBits))
	if m.shift == uint(alignment) {
		m.direct = m.used
	}
	m.lookup = make([]uint16, (m.used-1)>>m.shift+1)
	next := uint32(0)
	for _, symbol := range m.order {
		cl := m.classes[symbol]
		for last := (cl.first + cl.size - 1) >> m.shift; next <= last; next++ {
			m.lookup[next] = symbol
		}
	}
	if m.kind != Exact {
		m.buildBitFields()
	}
	if m.kind == Constrained {
		m.buildDigitFields()
	}
}

// Kind returns the kind of the code.
func (m *Code) Kind() Kind { return m.kind }

// WordBits returns c, the length of a codeword.
func (m *Code) WordBits() int { return m.c }

// Sizes returns the size of each symbol's class.
func (m *Code) Sizes() []int {
	sizes := make([]int, len(m.classes))
	for symbol, cl := range m.classes {
		sizes[symbol] = int(cl.size)
	}
	return sizes
}

// Class returns the codeword of index 0 in a symbol's class and the size of the
// class, or two zeros if there is none. In a code from [New] the class is the
// words first to first+size−1.
func (m *Code) Class(symbol uint16) (first uint32, size int) {
	if m.lacksClass(symbol) {
		return 0, 0
	}
	cl := m.classes[symbol]
	return m.word(cl.first), int(cl.size)
}
