package codec

import (
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/imgmux/imgmux/bitstream"
)

// fields writes a header's fields or reads them, so that one function describes
// each layout for both directions. After the first error, reads give zeros.
type fields struct {
	w   *bitstream.Writer // when writing
	r   *bitstream.Reader // when reading
	err error
}

func (f *fields) reading() bool { return f.r != nil }

// fail keeps the first error, as the fault of the file.
func (f *fields) fail(err error) {
	if f.err == nil && err != nil {
		f.err = FormatError("invalid header: " + err.Error())
	}
}

func (f *fields) require(holds bool, otherwise string) {
	if !holds {
		f.fail(FormatError(otherwise))
	}
}

// fixed is an unsigned number of n ≤ 31 bits.
func (f *fields) fixed(v *int, n int) {
	if !f.reading() {
		f.w.WriteBits(uint32(*v), n)
		return
	}
	*v = int(f.r.ReadBits(n))
	f.require(f.r.Remaining() >= 0, "it ends too soon")
	if f.err != nil {
		*v = 0
	}
}

func (f *fields) flag(v *bool) {
	bit := 0
	if *v {
		bit = 1
	}
	f.fixed(&bit, 1)
	*v = bit == 1
}

// long is an unsigned number in the Exp-Golomb code of the given order.
func (f *fields) long(v *int64, order int) {
	const maxBits = 44
	shifted := uint64(*v) + 1<<order
	length := order + 1
	for ; f.err == nil; length++ {
		last := length == bits.Len64(shifted)
		if f.flag(&last); last {
			break
		}
		f.require(length < maxBits, "a number is too long")
	}
	value := int64(1)
	for i := length - 2; i >= 0; i-- {
		bit := int(shifted >> i & 1)
		f.fixed(&bit, 1)
		value = value<<1 | int64(bit)
	}
	if *v = value - 1<<order; f.err != nil {
		*v = 0
	}
}

// number is long for an int. Its limit lets a few be added, or turned from bytes to bits.
func (f *fields) number(v *int, order int) {
	wide := int64(*v)
	f.long(&wide, order)
	if f.require(wide <= math.MaxInt/8, "a number is too large for this machine"); f.err != nil {
		wide = 0
	}
	*v = int(wide)
}

// signed is number for 0, −1, 1, −2, 2 and so on.
func (f *fields) signed(v *int, order int) {
	folded := max(2**v, -2**v-1)
	f.number(&folded, order)
	*v = folded>>1 ^ -(folded & 1)
}

// float is the top 16 bits of a float32, which roundAway has cut to that length.
func (f *fields) float(v *float32) {
	top := int(math.Float32bits(*v) >> 16)
	f.fixed(&top, 16)
	*v = math.Float32frombits(uint32(top) << 16)
	f.require(*v > -1e9 && *v < 1e9, "a quantiser is out of range")
}

// roundAway returns the nearest value that float can hold, on the side of v that the sign of side says.
func roundAway(v, side float32) float32 {
	pattern := math.Float32bits(v)
	if (v < 0) == (side < 0) && v != 0 {
		pattern += 0xffff
	}
	return math.Float32frombits(pattern &^ 0xffff)
}

// choice is the place of v in a list, in n bits. A place beyond the list is a later version's.
func choice[T comparable](f *fields, what string, v *T, list []T, n int) {
	place := slices.Index(list, *v)
	if f.fixed(&place, n); place >= len(list) {
		f.err = UnsupportedError(fmt.Sprintf("%s number %d is unknown to this version of imgmux", what, place))
		place = 0
	}
	*v = list[place]
}
