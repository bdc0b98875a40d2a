package mux

import (
	"cmp"
	"errors"
	"fmt"
	"math/bits"
	"slices"
)

const (
	maxWordBits = 30      // 2^c must fit an int of 32 bits
	maxSymbols  = 1 << 16 // symbols are uint16
	lookupBits  = 16      // leading bits of a word that index Code.lookup
)

// A Kind says how low-priority bits become the indices q of a run of symbols.
// Bits are always taken from the front of the low-priority stream, and a group
// of bits is always read as a number with its most significant bit first.
type Kind int

const (
	// Constrained codes (Section IV) have class sizes 2^a·3^b·5^e and take
	// linear time. A symbol's index is
	//
	//	q = (T·5^e + F)·2^a + B,
	//
	// where B, T and F are the numbers formed, most significant digit first, by
	// the next a, b and e digits of a binary, a ternary and a quinary stream.
	//
	// Algorithm 3 fills the streams. With d₂, d₃ and d₅ the sums of a, b and e
	// over the run, the first d₂ bits are the binary stream (T₀). Then each of
	// the transformations T₁ to T₁₇ of Table IV is applied in turn, as many
	// times as the digits still missing allow. One application reads u bits as
	// a number γ, appends the v₃ digits of ⌊γ/5^v₅⌋ to the ternary stream and the
	// v₅ digits of γ mod 5^v₅ to the quinary one, most significant first:
	//
	//	     1  2  3  4  5  6  7  8  9 10 11 12 13 14 15 16 17
	//	u   15 21 19 25 24 14 18 27 17 30 20 11 23  6  3  2  1
	//	v₃   8  3 12  7  2  3  7  1  2  0  1  7  0  1  2  0  1
	//	v₅   1  7  0  6  9  4  3 11  6 13  8  0 10  2  0  1  0
	//
	// A damaged γ of more than u bits decodes as 2^u − 1. An error that keeps a
	// word in its class spoils only the bits B and the applications that hold
	// the word's digits; no other bit changes or moves.
	Constrained Kind = iota

	// Exact codes (Section III) have any class sizes n₁, n₂, … and waste less
	// than one bit a run, in more than linear time. They read
	// K = ⌊log₂(n₁·n₂·…)⌋ bits as one number
	//
	//	γ = q₁ + n₁·(q₂ + n₂·(q₃ + …)).
	//
	// A damaged γ of more than K bits decodes as 2^K − 1. Any error may spoil
	// all the low-priority bits of the run.
	Exact

	// Binary codes (Section V) have class sizes 2^a. Each symbol in turn takes
	// the next a bits as its index.
	Binary
)

// String returns "constrained", "exact" or "binary".
func (k Kind) String() string {
	switch k {
	case Constrained:
		return "constrained"
	case Exact:
		return "exact"
	case Binary:
		return "binary"
	}
	return fmt.Sprintf("Kind(%d)", int(k))
}

// A Code is a multiplexed code. It never changes and is safe for concurrent use.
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
	shift   uint     // 0 unless c exceeds lookupBits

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
	if kind < Constrained || kind > Binary {
		return nil, fmt.Errorf("mux: unknown kind of code %d", int(kind))
	}
	if err := checkShape(c, len(sizes)); err != nil {
		return nil, err
	}
	code := &Code{kind: kind, c: c, classes: make([]class, len(sizes))}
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
		if code.classes[symbol], err = newClass(kind, uint32(size)); err != nil {
			return nil, fmt.Errorf("mux: symbol %d: %w", symbol, err)
		}
		code.order = append(code.order, uint16(symbol))
	}
	if len(code.order) == 0 {
		return nil, errors.New("mux: every class is empty")
	}
	if kind == Binary {
		slices.SortStableFunc(code.order, func(a, b uint16) int { return cmp.Compare(sizes[b], sizes[a]) })
	}
	code.layOut()
	return code, nil
}

func checkShape(c, symbols int) error {
	if c < 1 || c > maxWordBits {
		return fmt.Errorf("mux: c = %d is outside 1 to %d", c, maxWordBits)
	}
	if symbols < 1 || symbols > maxSymbols {
		return fmt.Errorf("mux: an alphabet of %d symbols is outside 1 to %d", symbols, maxSymbols)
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

// layOut gives the classes their positions and fills the table that finds them again.
func (m *Code) layOut() {
	m.shift = uint(max(0, m.c-lookupBits))
	m.lookup = make([]uint16, 0, 1<<(uint(m.c)-m.shift))
	for _, symbol := range m.order {
		m.classes[symbol].first = m.used
		m.used += m.classes[symbol].size
		for end := int((m.used-1)>>m.shift) + 1; len(m.lookup) < end; {
			m.lookup = append(m.lookup, symbol)
		}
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
	if int(symbol) >= len(m.classes) || m.classes[symbol].size == 0 {
		return 0, 0
	}
	cl := m.classes[symbol]
	return m.word(cl.first), int(cl.size)
}

// Symbol returns the symbol of the low c bits of word. A word outside every
// class decodes as the codeword nearest in Hamming distance, and as the greatest
// of them if there are several.
func (m *Code) Symbol(word uint32) uint16 { return m.symbolAt(m.position(word)) }

func (m *Code) word(position uint32) uint32 {
	if m.wordAt != nil {
		return m.wordAt[position]
	}
	return position
}

// position returns the position of the codeword nearest to word.
func (m *Code) position(word uint32) uint32 {
	word &= 1<<m.c - 1
	if m.positionOf != nil {
		return m.positionOf[word]
	}
	if word < m.used {
		return word
	}
	return nearestBelow(word, m.used)
}

// nearestBelow returns the greatest of the words below limit that are nearest to
// word. Those words form one aligned block for each 1 bit of limit, and within a
// block the free bits can be word's own.
func nearestBelow(word, limit uint32) uint32 {
	best, bestDistance := uint32(0), 33
	for end := limit; end != 0; end &= end - 1 {
		size := end & -end
		candidate := (end - size) | word&(size-1)
		if distance := bits.OnesCount32(candidate ^ word); distance < bestDistance {
			best, bestDistance = candidate, distance
		}
	}
	return best
}

func (m *Code) symbolAt(position uint32) uint16 {
	symbol := m.lookup[position>>m.shift]
	if cl := &m.classes[symbol]; position-cl.first < cl.size {
		return symbol
	}
	// With c above lookupBits, several classes can share an entry of the table.
	i, found := slices.BinarySearchFunc(m.order, position, func(symbol uint16, position uint32) int {
		return cmp.Compare(m.classes[symbol].first, position)
	})
	if !found {
		i--
	}
	return m.order[i]
}
