// Package bandcode puts the source codes behind one interface, as the codec
// needs them for a subband: fitted to a histogram and described in a header.
package bandcode

import (
	"fmt"
	"slices"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/entropy"
)

// A Code codes runs of one subband's symbols. It is safe for concurrent use.
type Code interface {
	// WriteTable writes, in few bits, all that Family.Read needs.
	WriteTable(w *bitstream.Writer)
	// Encode appends a run. Each symbol must have had a count above zero.
	Encode(w *bitstream.Writer, symbols []uint16)
	// Decode fills dst with symbols of the alphabet, whatever r holds.
	// After an undamaged run r stands at the first bit that follows it.
	Decode(r *bitstream.Reader, dst []uint16)
	// Words returns the codeword of each symbol, or nil if this is no prefix code.
	Words() []entropy.Word
}

// A Family is one kind of Code, for alphabets of 2 to 4096 symbols.
type Family struct {
	Name string
	// Design fits a code to a histogram, which may be all zeros.
	Design func(counts []int) (Code, error)
	// Read rebuilds a code from its table, in integers alone. The table may lie.
	Read func(r *bitstream.Reader, alphabet int) (Code, error)
}

// Families lists the codes that a file can name. A family's index is the
// number stored in files, so new ones go at the end.
var Families = []Family{
	{Name: "huffman", Design: designHuffman, Read: readHuffman},
	{Name: "arith", Design: designArith, Read: readArith},
	{Name: "tcode", Design: designTCode, Read: readTCode},
	{Name: "vlrs", Design: designRewriting, Read: readRewriting},
}

const maxAlphabet = 4096

func checkAlphabet(size int) error {
	if size < 2 || size > maxAlphabet {
		return fmt.Errorf("a band's alphabet must have 2 to %d symbols, not %d", maxAlphabet, size)
	}
	return nil
}

// weightsOf turns a histogram into the weights of a source. An empty band gets
// a source with one symbol, whose table is the shortest.
func weightsOf(counts []int) ([]float64, error) {
	if err := checkAlphabet(len(counts)); err != nil {
		return nil, err
	}
	if least := slices.Min(counts); least < 0 {
		return nil, fmt.Errorf("a band's histogram has the count %d", least)
	}
	weights := make([]float64, len(counts))
	for symbol, count := range counts {
		weights[symbol] = float64(count)
	}
	if slices.Max(counts) == 0 {
		weights[0] = 1
	}
	return weights, nil
}

// mustEncode stops at a symbol that was not in the code's histogram. That is a
// fault of the caller, and going on would write a file that cannot be read.
func mustEncode(err error) {
	if err != nil {
		panic("bandcode: " + err.Error())
	}
}
