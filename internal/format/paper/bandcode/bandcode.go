// Package bandcode puts the source codes behind one interface, as the codec
// needs them for a subband: fitted to a histogram and described in a header.
package bandcode

import (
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
