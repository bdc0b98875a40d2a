// Package fields reads and writes the bit fields of a header.
package fields

import (
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/internal/format"
)

// A Coder writes a header's fields or reads them, so that one function describes
// each layout for both directions. After the first error, reads give zeros.
type Coder struct {
	Writer *bitstream.Writer // when writing
	Reader *bitstream.Reader // when reading
	err    error
}

// Writing returns a Coder that writes a new header.
func Writing() *Coder { return &Coder{Writer: new(bitstream.Writer)} }

// Reading returns a Coder that reads a header.
func Reading(header []byte) *Coder { return &Coder{Reader: bitstream.NewReader(header)} }

// Err returns the first error: a format.Invalid or a format.Unsupported.
func (f *Coder) Err() error { return f.err }

// Reading reports the direction.
func (f *Coder) Reading() bool { return f.Reader != nil }

// Fail keeps the first error, as the fault of the file.
func (f *Coder) Fail(err error) {
	if f.err == nil && err != nil {
		f.err = format.Invalid("invalid header: " + err.Error())
	}
}

// Require fails unless a condition holds.
func (f *Coder) Require(holds bool, otherwise string) {
	if !holds {
		f.Fail(format.Invalid(otherwise))
	}
}

// Fixed is an unsigned number of n ≤ 31 bits.
func (f *Coder) Fixed(v *int, n int) {
	if !f.Reading() {
		f.Writer.WriteBits(uint32(*v), n)
		return
	}
	*v = int(f.Reader.ReadBits(n))
	f.Require(f.Reader.Remaining() >= 0, "it ends too soon")
	if f.err != nil {
		*v = 0
	}
}

// Flag is one bit.
func (f *Coder) Flag(v *bool) {
	bit := 0
	if *v {
		bit = 1
	}
	f.Fixed(&bit, 1)
	*v = bit == 1
}

// Long is an unsigned number in the Exp-Golomb code of the given order.
func (f *Coder) Long(v *int64, order int) {
	const maxBits = 44
	shifted := uint64(*v) + 1<<order
	length := order + 1
	for ; f.err == nil; length++ {
		last := length == bits.Len64(shifted)
		if f.Flag(&last); last {
			break
		}
		f.Require(length < maxBits, "a number is too long")
	}
	value := int64(1)
	for i := length - 2; i >= 0; i-- {
		bit := int(shifted >> i & 1)
		f.Fixed(&bit, 1)
		value = value<<1 | int64(bit)
	}
	if *v = value - 1<<order; f.err != nil {
		*v = 0
	}
}

// Number is Long for an int. Its limit lets a few be added, or turned from bytes to bits.
func (f *Coder) Number(v *int, order int) {
	wide := int64(*v)
	f.Long(&wide, order)
	if f.Require(wide <= math.MaxInt/8, "a number is too large for this machine"); f.err != nil {
		wide = 0
	}
	*v = int(wide)
}

// Signed is Number for 0, −1, 1, −2, 2 and so on.
func (f *Coder) Signed(v *int, order int) {
	folded := max(2**v, -2**v-1)
	f.Number(&folded, order)
	*v = folded>>1 ^ -(folded & 1)
}

// Float is the top 16 bits of a float32, which RoundAway has cut to that length.
func (f *Coder) Float(v *float32) {
	top := int(math.Float32bits(*v) >> 16)
	f.Fixed(&top, 16)
	*v = math.Float32frombits(uint32(top) << 16)
	f.Require(*v > -1e9 && *v < 1e9, "a quantiser is out of range")
}

// RoundAway returns the nearest value that Float can hold, on the side of v that the sign of side says.
func RoundAway(v, side float32) float32 {
	pattern := math.Float32bits(v)
	if (v < 0) == (side < 0) && v != 0 {
		pattern += 0xffff
	}
	return math.Float32frombits(pattern &^ 0xffff)
}

// Choice is the place of v in a list, in n bits. A place beyond the list is a later version's.
func Choice[T comparable](f *Coder, what string, v *T, list []T, n int) {
	place := slices.Index(list, *v)
	if f.Fixed(&place, n); place >= len(list) {
		f.err = format.Unsupported(fmt.Sprintf("%s number %d is unknown to this version of imgmux", what, place))
		place = 0
	}
	*v = list[place]
}
