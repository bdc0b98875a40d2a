package ldpc

import (
	"math"
	"math/bits"
)

// fixed is a number with 32 bits after the point, so that every machine
// computes the same rates. Its methods take no negative operands.
type fixed int64

const one fixed = 1 << 32

func (x fixed) times(y fixed) fixed {
	high, low := bits.Mul64(uint64(x), uint64(y))
	return fixed(high<<32 | low>>32)
}

// sqrt is portable because IEEE 754 rounds square roots exactly.
func (x fixed) sqrt() fixed { return fixed(math.Sqrt(float64(x)) * (1 << 16)) }

// log2 finds one bit of the fraction with each squaring. x must be positive.
func (x fixed) log2() fixed {
	length := bits.Len64(uint64(x))
	result := fixed(length-33) * one
	mantissa := fixed(uint64(x) << (64 - length) >> 31)
	for bit := one / 2; bit > 0; bit /= 2 {
		if mantissa = mantissa.times(mantissa); mantissa >= 2*one {
			mantissa /= 2
			result += bit
		}
	}
	return result
}
