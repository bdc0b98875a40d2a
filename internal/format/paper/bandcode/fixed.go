package bandcode

import (
	"math/bits"
	"slices"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/entropy"
)

// Fixed returns the code that writes a symbol's number in ⌈log₂ alphabet⌉ bits.
// It has no table. A number past the alphabet decodes to the last symbol.
func Fixed(alphabet int) Code {
	last := max(alphabet-1, 0)
	return fixedCode{last: uint16(last), width: bits.Len(uint(last))}
}

type fixedCode struct {
	last  uint16
	width int
}

func (fixedCode) WriteTable(*bitstream.Writer) {}

// Encode takes four symbols at a time where one call to bitstream holds them.
const maxQuartetWidth = 8

func (c fixedCode) Encode(w *bitstream.Writer, symbols []uint16) {
	shift := uint(c.width) & 31
	for ; c.width <= maxQuartetWidth && len(symbols) >= 4; symbols = symbols[4:] {
		front := uint32(symbols[0])<<shift | uint32(symbols[1])
		back := uint32(symbols[2])<<shift | uint32(symbols[3])
		w.WriteBits(front<<shift<<shift|back, 4*c.width)
	}
	for _, symbol := range symbols {
		w.WriteBits(uint32(symbol), c.width)
	}
}

func (c fixedCode) Decode(r *bitstream.Reader, dst []uint16) {
	// Rotating brings each symbol in turn to the low bits of the window.
	width, last := c.width, uint64(c.last)
	mask := uint64(1)<<width - 1
	perWindow := bitstream.WindowBits / max(width, 1)
	for part := range slices.Chunk(dst, perWindow) {
		window := r.Window()
		for i := range part {
			window = bits.RotateLeft64(window, width)
			part[i] = uint16(min(window&mask, last))
		}
		r.Skip(len(part) * width)
	}
}

func (c fixedCode) Words() (words []entropy.Word) {
	for symbol := range uint64(c.last) + 1 {
		words = append(words, entropy.Word{Bits: symbol, Len: c.width})
	}
	return words
}
