package entropy

import (
	"errors"
	"fmt"
	"math/bits"
)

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
