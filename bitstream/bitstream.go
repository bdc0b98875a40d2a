// Package bitstream reads and writes bits, most significant first.
package bitstream

import (
	"encoding/binary"
	"fmt"
)

// A Writer collects bits in memory. The zero value is ready to use.
type Writer struct {
	buf     []byte
	pending uint64 // the low `count` bits follow buf
	count   uint   // below 32 between calls
}

// Reset empties the Writer and keeps its memory.
func (w *Writer) Reset() { *w = Writer{buf: w.buf[:0]} }

// Len returns the number of bits written.
func (w *Writer) Len() int { return 8*len(w.buf) + int(w.count) }

// WriteBits appends the low n bits of v, for 0 ≤ n ≤ 32.
func (w *Writer) WriteBits(v uint32, n int) {
	shift := uint(n) & 63
	w.pending = w.pending<<shift | uint64(v)&(1<<shift-1)
	w.count += shift
	if w.count >= 32 {
		w.count -= 32
		w.buf = binary.BigEndian.AppendUint32(w.buf, uint32(w.pending>>(w.count&63)))
	}
}

// WriteBit appends the low bit of b.
func (w *Writer) WriteBit(b uint32) { w.WriteBits(b, 1) }

// Copy moves n bits from r.
func (w *Writer) Copy(r *Reader, n int) {
	for ; n > 0; n -= 32 {
		take := min(n, 32)
		w.WriteBits(r.ReadBits(take), take)
	}
}

// Bytes returns the bits, padded with zeros to a whole byte.
// The slice is valid until the next write.
func (w *Writer) Bytes() []byte {
	length := (w.Len() + 7) / 8
	padded := binary.BigEndian.AppendUint32(w.buf, uint32(w.pending<<(32-w.count)))
	w.buf = padded[:len(w.buf)]
	return padded[:length]
}

// Reader returns a Reader of the bits written so far, valid until the next write.
func (w *Writer) Reader() *Reader { return NewReaderBits(w.Bytes(), w.Len()) }

// String returns the bits as the characters 0 and 1.
func (w *Writer) String() string {
	text := make([]byte, w.Len())
	r := w.Reader()
	for i := range text {
		text[i] = '0' + byte(r.ReadBit())
	}
	return string(text)
}

// WindowBits is the number of bits of [Reader.Window] that are always valid.
const WindowBits = 57

// A Reader reads bits from memory. Past the end it reads zeros and
// [Reader.Remaining] turns negative, so a decoder of damaged data needs no
// check in its inner loop. A copy of a Reader is an independent Reader.
type Reader struct {
	data   []byte
	length int // in bits, at most 8·len(data)
	pos    int // in bits, never negative
}

// NewReader returns a Reader of all the bits of data.
func NewReader(data []byte) *Reader { return NewReaderBits(data, 8*len(data)) }

// NewReaderBits returns a Reader of the first n bits of data, or of all if there are fewer.
func NewReaderBits(data []byte, n int) *Reader {
	return &Reader{data: data, length: max(0, min(n, 8*len(data)))}
}

// Parse returns a Reader of bits written as the characters 0 and 1. Spaces are ignored.
func Parse(text string) (*Reader, error) {
	var w Writer
	for offset, c := range text {
		switch c {
		case '0', '1':
			w.WriteBit(uint32(c - '0'))
		case ' ':
		default:
			return nil, fmt.Errorf("bitstream: %q at offset %d is not a bit", c, offset)
		}
	}
	return w.Reader(), nil
}

// Pos returns the number of bits consumed.
func (r *Reader) Pos() int { return r.pos }

// Remaining returns the number of bits left; it is negative after reading past the end.
func (r *Reader) Remaining() int { return r.length - r.pos }

// Skip consumes n bits. A negative n steps back, at most to the start.
func (r *Reader) Skip(n int) { r.pos = max(0, r.pos+n) }

// Window returns the next bits without consuming them, the first one in bit 63.
// The top [WindowBits] bits are valid.
func (r *Reader) Window() uint64 {
	if r.pos+64 > r.length {
		return r.lastWindow()
	}
	return binary.BigEndian.Uint64(r.data[r.pos>>3:]) << (r.pos & 7)
}

func (r *Reader) lastWindow() uint64 {
	left := r.Remaining()
	if left <= 0 {
		return 0
	}
	var tail [8]byte
	copy(tail[:], r.data[r.pos>>3:])
	return binary.BigEndian.Uint64(tail[:]) << (r.pos & 7) &^ (1<<(64-left) - 1)
}

// ReadBits consumes n bits, for 0 ≤ n ≤ 32, and returns them as a number.
func (r *Reader) ReadBits(n int) uint32 {
	v := uint32(r.Window() >> 32 >> (uint(32-n) & 63))
	r.pos += n
	return v
}

// ReadBit consumes one bit.
func (r *Reader) ReadBit() uint32 { return r.ReadBits(1) }
