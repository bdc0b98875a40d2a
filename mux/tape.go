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
	data []byte
	head writeHead
	read uint64 // bits read
}

// reset empties the tape and gives it room for n fields of a width.
func (t *tape) reset(n, width int) {
	size := (n/8+1)*width + 8
	*t = tape{data: slices.Grow(t.data[:0], size)[:size]}
}

type writeHead struct {
	at     uint64 // bits written
	recent uint64 // the last 64 of them
}

// write appends a field, and leaves rubbish after it.
func (h writeHead) write(data []byte, field, width uint64) writeHead {
	recent := h.recent<<(width&63) | field
	i := h.at >> 3
	binary.BigEndian.PutUint64(data[i:i+8:i+8], bits.RotateLeft64(recent, -int(h.at&7+width)))
	return writeHead{h.at + width, recent}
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
