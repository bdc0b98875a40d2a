// Package arith implements arithmetic coding: in integers with a [Static] or an
// [Adaptive] model, and in exact fractions with [Exact], as textbooks show it.
//
// A message costs its information under the model plus one or two bits. It does
// not record its number of symbols, but it may be followed by any bits: the
// decoder stops exactly at its end. One wrong bit spoils all that follows it.
package arith

import (
	"fmt"
	"math/bits"

	"github.com/imgmux/imgmux/bitstream"
)

// Both coders see the current interval [low, low+width) through a window of 64
// bits, which moves on by a digit whenever width falls below minWidth.
const (
	digitBits = 16
	maxDigit  = 1<<digitBits - 1
	minWidth  = 1 << (64 - digitBits)
	fullWidth = 1<<64 - 1

	// A model's frequencies add up to at most maxTotal. That leaves 18 bits
	// to width/total, so rounding it costs under 10⁻⁵ bits a symbol.
	totalBits = 30
	maxTotal  = 1 << totalBits
)

// tailBits returns how many bits of the window end a message: enough for some
// value to lie in the interval whatever bits follow it.
func tailBits(width uint64) int { return bits.LeadingZeros64(width) + 2 }

// An output holds back the digits that a carry out of the window can still change.
type output struct {
	w       *bitstream.Writer
	held    uint32
	holding bool
	maxima  int // digits of maxDigit after held
}

func (o *output) push(digit uint32, carry uint64) {
	if digit == maxDigit && carry == 0 {
		o.maxima++
		return
	}
	o.release(carry)
	o.held, o.holding = digit, true
}

func (o *output) release(carry uint64) {
	if o.holding {
		o.w.WriteBits(o.held+uint32(carry), digitBits)
	}
	for ; o.maxima > 0; o.maxima-- {
		o.w.WriteBits(maxDigit+uint32(carry), digitBits)
	}
}

// An encoder is passed by value so that it stays in registers.
type encoder struct{ low, width, carry uint64 }

// narrow keeps size units of the interval, from unit number start.
func (e encoder) narrow(unit uint64, start, size uint32) encoder {
	low, carry := bits.Add64(e.low, unit*uint64(start), 0)
	return encoder{low, unit * uint64(size), e.carry | carry}
}

func (e encoder) shift(out *output) encoder {
	out.push(uint32(e.low>>(64-digitBits)), e.carry)
	return encoder{low: e.low << digitBits, width: e.width << digitBits}
}

func (e encoder) finish(out *output) {
	tail := tailBits(e.width)
	roundedUp, carry := bits.Add64(e.low, 1<<(64-tail)-1, 0)
	out.release(e.carry | carry)
	out.w.WriteBits(uint32(roundedUp>>(64-tail)), tail)
}

// A decoder holds the received value less low.
type decoder struct{ offset, width uint64 }

func newDecoder(r *bitstream.Reader) decoder {
	high := uint64(r.ReadBits(32))
	return decoder{high<<32 | uint64(r.ReadBits(32)), fullWidth}
}

// target returns the number of the unit that holds the value.
// Only damaged bits can point past the last one.
func (d decoder) target(unit uint64, total uint32) uint32 {
	return uint32(min(d.offset/unit, uint64(total-1)))
}

func (d decoder) narrow(unit uint64, start, size uint32) decoder {
	return decoder{d.offset - unit*uint64(start), unit * uint64(size)}
}

func (d decoder) shift(r *bitstream.Reader) decoder {
	return decoder{d.offset<<digitBits | uint64(r.ReadBits(digitBits)), d.width << digitBits}
}

// finish gives back the bits that were read ahead.
func (d decoder) finish(r *bitstream.Reader) { r.Skip(tailBits(d.width) - 64) }

func impossibleSymbol(symbol uint16, position int) error {
	return fmt.Errorf("arith: symbol %d, at position %d, has no probability in the model", symbol, position)
}
