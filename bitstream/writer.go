// Package bitstream reads and writes bits, most significant first.
package bitstream

import "encoding/binary"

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
