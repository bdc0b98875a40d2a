package entropy

import (
	"errors"
	"fmt"
	"math/bits"
	"slices"
	"sync"
)

// A Code is a binary prefix code. It is safe for concurrent use.
// The zero Code has no symbols: it encodes none and decodes zeros.
type Code struct {
	words []Word
	tree  tree

	// The look-up tables are built on first use: many codes are only analysed.
	encoder func() *encoder
	decoder func() *decoder
}

// NewCode returns the code that gives symbol i the codeword words[i].
// No codeword may begin with another. The code need not be complete.
func NewCode(words []Word) (*Code, error) {
	if err := checkWords(words); err != nil {
		return nil, err
	}
	t, err := newTree(words)
	if err != nil {
		return nil, err
	}
	c := &Code{words: slices.Clone(words), tree: t}
	c.encoder = sync.OnceValue(func() *encoder { return newEncoder(c.words) })
	c.decoder = sync.OnceValue(func() *decoder { return newDecoder(c.words, c.tree) })
	return c, nil
}

// Canonical returns the code with the given codeword lengths whose codewords,
// taken by length and then by symbol, count up from all zeros.
// A length of 0 leaves its symbol without a codeword.
func Canonical(lengths []int) (*Code, error) {
	var symbols []int
	for symbol, length := range lengths {
		if length != 0 {
			symbols = append(symbols, symbol)
		}
	}
	slices.SortStableFunc(symbols, func(a, b int) int { return lengths[a] - lengths[b] })
	return codeInOrder(lengths, symbols)
}

// codeInOrder gives the symbols, one after another, the first free codeword of
// their length. The lengths must not fall, or else be those of a full tree's leaves.
func codeInOrder(lengths, symbols []int) (*Code, error) {
	words := make([]Word, len(lengths))
	var next, full uint64 // the code space used: a fraction in 64 bits, and its carry
	for _, symbol := range symbols {
		length := lengths[symbol]
		if err := checkLength(symbol, length); err != nil {
			return nil, err
		}
		if full != 0 {
			return nil, errors.New("entropy: no prefix code has these lengths: their Kraft sum exceeds 1")
		}
		words[symbol] = Word{next >> (64 - length), length}
		next, full = bits.Add64(next, 1<<(64-length), 0)
	}
	return NewCode(words)
}

// FixedLength returns the code that writes each symbol as its number, in
// ⌈log₂ alphabet⌉ bits and at least one.
func FixedLength(alphabet int) (*Code, error) {
	if err := checkAlphabet(alphabet); err != nil {
		return nil, err
	}
	return Canonical(slices.Repeat([]int{max(1, bits.Len(uint(alphabet-1)))}, alphabet))
}

// Words returns a copy of the codewords, one for each symbol of the alphabet.
// A nil Code has none, so whatever is built on it is refused.
func (c *Code) Words() []Word {
	if c == nil {
		return nil
	}
	return slices.Clone(c.words)
}

// Lengths returns the length of each symbol's codeword, or 0 where it has none.
func (c *Code) Lengths() []int {
	words := c.Words()
	lengths := make([]int, len(words))
	for symbol, w := range words {
		lengths[symbol] = w.Len
	}
	return lengths
}

// A tree holds the two children of each inner node; node 0 is the root.
// A child is an inner node's index, or ^symbol for a leaf.
type tree [][2]int32

// newTree builds the tree of the words. Where an incomplete code has no branch
// for a bit, the other branch stands in, so that every path ends in a leaf.
func newTree(words []Word) (tree, error) {
	t := make(tree, 1, len(words))
	for symbol, w := range words {
		if w.Len == 0 {
			continue
		}
		node := int32(0)
		for i := 0; i < w.Len-1 && node >= 0; i++ {
			if t[node][w.Bit(i)] == 0 {
				t[node][w.Bit(i)] = int32(len(t))
				t = append(t, [2]int32{})
			}
			node = t[node][w.Bit(i)]
		}
		if node < 0 || t[node][w.Bits&1] != 0 {
			return nil, prefixError(words, symbol)
		}
		t[node][w.Bits&1] = ^int32(symbol)
	}
	for node, children := range t {
		for bit, child := range children {
			if child == 0 {
				t[node][bit] = children[1-bit]
			}
		}
	}
	return t, nil
}

// prefixError names the earlier codeword that clashes with that of symbol.
func prefixError(words []Word, symbol int) error {
	w := words[symbol]
	other := slices.IndexFunc(words, func(v Word) bool {
		common := min(v.Len, w.Len)
		return common > 0 && v.Bits>>(v.Len-common) == w.Bits>>(w.Len-common)
	})
	return fmt.Errorf("entropy: not a prefix code: of %v (symbol %d) and %v (symbol %d), one begins with the other",
		words[other], other, w, symbol)
}

// walk follows the bits of window, from its top, until a leaf or for limit bits.
// It returns the node reached and the number of bits followed.
func (t tree) walk(node int32, window uint64, limit int) (int32, int) {
	used := 0
	for ; node >= 0 && used < limit; used++ {
		node = t[node][window>>63]
		window <<= 1
	}
	return node, used
}

// MaxWordLen is the length of the longest codeword.
const MaxWordLen = 64

// A Word is a codeword: the low Len bits of Bits, most significant first.
// In a code, the zero Word marks a symbol that has no codeword.
type Word struct {
	Bits uint64
	Len  int
}

// ParseWord reads a codeword written as the characters 0 and 1.
func ParseWord(text string) (Word, error) {
	if text == "" {
		return Word{}, errors.New("entropy: a codeword is empty")
	}
	var w Word
	for _, c := range text {
		if c != '0' && c != '1' {
			return Word{}, fmt.Errorf("entropy: codeword %q holds %q, which is not a bit", text, c)
		}
		w = w.extend(uint64(c - '0'))
	}
	if w.Len > MaxWordLen {
		return Word{}, fmt.Errorf("entropy: a codeword of %d bits is too long; the limit is %d", w.Len, MaxWordLen)
	}
	return w, nil
}

// ParseWords applies [ParseWord] to each text.
func ParseWords(texts ...string) ([]Word, error) {
	words := make([]Word, len(texts))
	for i, text := range texts {
		var err error
		if words[i], err = ParseWord(text); err != nil {
			return nil, err
		}
	}
	return words, nil
}

// String returns the bits as the characters 0 and 1.
func (w Word) String() string {
	if w.Len <= 0 {
		return ""
	}
	return fmt.Sprintf("%0*b", w.Len, w.Bits)
}

// Bit returns bit i, for 0 ≤ i < w.Len. Bit 0 is sent first.
func (w Word) Bit(i int) int { return int(w.Bits >> uint(w.Len-1-i) & 1) }

func (w Word) extend(bit uint64) Word { return Word{w.Bits<<1 | bit, w.Len + 1} }

func checkWords(words []Word) error {
	if err := checkAlphabet(len(words)); err != nil {
		return err
	}
	empty := true
	for symbol, w := range words {
		if err := checkLength(symbol, w.Len); err != nil {
			return err
		}
		if bits.Len64(w.Bits) > w.Len {
			return fmt.Errorf("entropy: the codeword of symbol %d, %b, does not fit its %d bits", symbol, w.Bits, w.Len)
		}
		empty = empty && w.Len == 0
	}
	if empty {
		return errors.New("entropy: no symbol has a codeword")
	}
	return nil
}

func checkLength(symbol, length int) error {
	if length < 0 || length > MaxWordLen {
		return fmt.Errorf("entropy: the codeword of symbol %d would have %d bits; the range is 0 to %d", symbol, length, MaxWordLen)
	}
	return nil
}
