package bandcode

import (
	"math/bits"

	"github.com/imgmux/imgmux/bitstream"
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

// Both loops take four symbols at a time where one call to bitstream holds them.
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
	shift, last := uint(c.width)&31, uint32(c.last)
	mask := uint32(1)<<shift - 1
	for ; c.width <= maxQuartetWidth && len(dst) >= 4; dst = dst[4:] {
		back := r.ReadBits(4 * c.width)
		front := back >> shift >> shift
		dst[0] = uint16(min(front>>shift, last))
		dst[1] = uint16(min(front&mask, last))
		dst[2] = uint16(min(back>>shift&mask, last))
		dst[3] = uint16(min(back&mask, last))
	}
	for i := range dst {
		dst[i] = uint16(min(r.ReadBits(c.width), last))
	}
}
