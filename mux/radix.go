package mux

import (
	"math/bits"
	"sync"

	"github.com/imgmux/imgmux/bitstream"
)

// A radix converts between numbers and their packed digits, in which each digit
// has a few bits of its own, as in binary-coded decimal. Streams of packed
// digits are cut and joined by shifts, where numbers would need divisions.
type radix struct {
	base      uint32
	digitBits int
	chunk     int     // digits in one look-up, at most 16 bits of them
	byChunk   divisor // base^chunk

	packed [1 << 13]uint16 // by number
	number [1 << 16]uint16 // by packed digits; few entries are ever touched
}

var (
	base3 = sync.OnceValue(func() *radix { return newRadix(3, 2) })
	base5 = sync.OnceValue(func() *radix { return newRadix(5, 3) })
)

func newRadix(base uint32, digitBits int) *radix {
	r := &radix{base: base, digitBits: digitBits, chunk: 16 / digitBits}
	r.byChunk = newDivisor(power(base, r.chunk))
	for n := uint32(1); n < r.byChunk.value; n++ {
		r.packed[n] = r.packed[n/base]<<digitBits | uint16(n%base)
		r.number[r.packed[n]] = uint16(n)
	}
	return r
}

// packChunk returns the packed digits of a number below base^chunk.
func (r *radix) packChunk(n uint32) uint64 { return uint64(r.packed[n%uint32(len(r.packed))]) }

// pack returns the packed digits of any number up to 2^31, which has at most three chunks.
func (r *radix) pack(n uint32) uint64 {
	chunkBits := uint(r.chunk*r.digitBits) & 63
	n, low := r.byChunk.divide(n)
	high, middle := r.byChunk.divide(n)
	return (r.packChunk(high)<<chunkBits|r.packChunk(middle))<<chunkBits | r.packChunk(low)
}

// unpack undoes pack.
func (r *radix) unpack(digits uint64) uint32 {
	chunkBits := uint(r.chunk*r.digitBits) & 63
	mask := uint16(1<<chunkBits - 1)
	low := uint32(r.number[uint16(digits)&mask])
	middle := uint32(r.number[uint16(digits>>chunkBits)&mask])
	high := uint32(r.number[uint16(digits>>chunkBits>>chunkBits)])
	return (high*r.byChunk.value+middle)*r.byChunk.value + low
}

// write appends a number as `count` packed digits.
func (r *radix) write(w *bitstream.Writer, n uint32, count int) {
	width := count * r.digitBits
	if count <= r.chunk {
		w.WriteBits(uint32(r.packChunk(n)), width)
		return
	}
	digits := r.pack(n)
	if width > 32 {
		w.WriteBits(uint32(digits>>32), width-32)
	}
	w.WriteBits(uint32(digits), min(width, 32))
}

// read undoes write.
func (r *radix) read(from *bitstream.Reader, count int) uint32 {
	width := count * r.digitBits
	digits := from.Window() >> 1 >> (uint(63-width) & 63)
	from.Skip(width)
	if count <= r.chunk {
		return uint32(r.number[uint16(digits)])
	}
	return r.unpack(digits)
}

func power(base uint32, exponent int) uint32 {
	p := uint32(1)
	for range exponent {
		p *= base
	}
	return p
}

// A divisor divides by a multiplication. Its inverse is too large by at most
// 2⁻⁶³, which cannot change the quotient of two numbers of 32 bits.
type divisor struct {
	inverse uint64 // in units of 2⁻⁶³
	value   uint32
}

func newDivisor(value uint32) divisor { return divisor{1<<63/uint64(value) + 1, value} }

func (d divisor) divide(n uint32) (quotient, rest uint32) {
	high, _ := bits.Mul64(2*uint64(n), d.inverse)
	return uint32(high), n - uint32(high)*d.value
}
