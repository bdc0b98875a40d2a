package mux

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

// tapeBits is the most that one read or write of a tape can move.
const tapeBits = 57

// A tape is a scratch stream of bits whose length is known beforehand. Unlike a
// bitstream.Writer and Reader it needs no branch for its end, nor for a full word.
type tape struct {
	data    []byte
	written uint64 // bits
	recent  uint64 // the last 64 of them
	read    uint64 // bits
}

// reset empties the tape and gives it room for n fields of a width.
func (t *tape) reset(n, width int) {
	size := (n/8+1)*width + 8
	*t = tape{data: slices.Grow(t.data[:0], size)[:size]}
}

// write appends a field, and leaves rubbish after it.
func (t *tape) write(field, width uint64) {
	at, recent := t.written, t.recent<<(width&63)|field
	t.written, t.recent = at+width, recent
	binary.BigEndian.PutUint64(t.data[at>>3:at>>3+8], bits.RotateLeft64(recent, -int(at&7+width)))
}

// window returns the bits from an offset on, the first one in bit 63.
func window(data []byte, at uint64) uint64 {
	i := at >> 3
	return binary.BigEndian.Uint64(data[i:i+8:i+8]) << (at & 7)
}

// next returns the window at the reading point, and moves on by width.
func (t *tape) next(width uint64) uint64 {
	t.read += width
	return window(t.data, t.read-width)
}
