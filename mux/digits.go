package mux

import (
	"encoding/binary"
	"math/bits"
	"slices"
	"sync"
)

// The bits of a packed digit.
const ternaryBits, quinaryBits = 2, 3

// A radix converts between numbers and their packed digits, in which each digit
// has a few bits of its own, as in binary-coded decimal. Streams of packed
// digits are cut and joined by shifts, where numbers would need divisions.
type radix struct {
	digitBits int
	chunk     int      // digits in one look-up, at most 16 bits of them
	powers    []uint32 // of the base, up to base^chunk

	packed [1 << 13]uint16 // by number
	number [1 << 16]uint16 // by packed digits; few entries are ever touched
}

// The tables stand at fixed addresses, which spares the inner loops two
// registers. They are filled when the first Constrained code is built.
var base3, base5 radix

var fillRadixes = sync.OnceFunc(func() {
	base3.fill(3, ternaryBits)
	base5.fill(5, quinaryBits)
})

func (r *radix) fill(base uint32, digitBits int) {
	r.digitBits, r.chunk = digitBits, 16/digitBits
	for exponent := range r.chunk + 1 {
		r.powers = append(r.powers, power(base, exponent))
	}
	for n := uint32(1); n < r.powers[r.chunk]; n++ {
		r.packed[n] = r.packed[n/base]<<digitBits | uint16(n%base)
		r.number[r.packed[n]] = uint16(n)
	}
}

// packChunk returns the packed digits of a number below base^chunk.
func (r *radix) packChunk(n uint32) uint64 { return uint64(r.packed[n%uint32(len(r.packed))]) }

// packTernary returns the packed digits of any number.
func packTernary(n uint32) uint64 {
	const chunk = 3 * 3 * 3 * 3 * 3 * 3 * 3 * 3
	return base3.packChunk(n/(chunk*chunk))<<32 | base3.packChunk(n/chunk%chunk)<<16 | base3.packChunk(n%chunk)
}

// packQuinary returns the packed digits of any number.
func packQuinary(n uint32) uint64 {
	const chunk = 5 * 5 * 5 * 5 * 5
	return base5.packChunk(n/(chunk*chunk))<<30 | base5.packChunk(n/chunk%chunk)<<15 | base5.packChunk(n%chunk)
}

// readAll appends `count` digits of the digitStream to those of each number.
func (r *radix) readAll(from *digitStream, numbers []uint32, count int) {
	data, stride := from.data, uint64(count*r.digitBits)
	for done := 0; done < count; done += r.chunk {
		digits := min(r.chunk, count-done)
		scale, shift := r.powers[digits], uint(64-digits*r.digitBits)&63
		at := from.read + uint64(done*r.digitBits)
		for i, n := range numbers {
			numbers[i] = n*scale + uint32(r.number[uint16(window(data, at)>>shift)])
			at += stride
		}
	}
	from.read += stride * uint64(len(numbers))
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

// powersOfFive go up to 5^13, the most that a transformation or a class has.
var powersOfFive = func() (powers [14]divisor) {
	for exponent := range powers {
		powers[exponent] = newDivisor(power(5, exponent))
	}
	return powers
}()

// streamBits is the most that one read or write of a digitStream can move.
const streamBits = 57

// A digitStream is a scratch stream of bits whose length is known beforehand. Unlike a
// bitstream.Writer and Reader it needs no branch for its end, nor for a full word.
type digitStream struct {
	data    []byte
	written uint64 // bits
	recent  uint64 // the last 64 of them
	read    uint64 // bits
}

// reset empties the digitStream and gives it room for n fields of a width.
func (t *digitStream) reset(n, width int) {
	size := (n/8+1)*width + 8
	*t = digitStream{data: slices.Grow(t.data[:0], size)[:size]}
}

// write appends a field, and overwrites the bits after it.
func (t *digitStream) write(field, width uint64) {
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
func (t *digitStream) next(width uint64) uint64 {
	t.read += width
	return window(t.data, t.read-width)
}
