package ldpc

import (
	"math"
	"math/bits"
	"sort"

	"github.com/imgmux/imgmux/internal/sys/num"
)

const maxDesignBER = 0.25

// DataBytes returns the most data that codedBytes carry at the design BER: the
// largest size for which [CodedBytes] gives no more than codedBytes.
func DataBytes(codedBytes int, designBER float64) int {
	return sort.Search(max(codedBytes, 0), func(dataBytes int) bool {
		return codedSize(dataBytes+1, designBER) > int64(codedBytes)
	})
}

// CodedBytes returns the size at which all of the data survives a binary
// symmetric channel at the design BER 499 times in 500. A BER of 0 asks for no
// parity, and one above 0.25 counts as 0.25.
func CodedBytes(dataBytes int, designBER float64) int {
	return int(min(codedSize(dataBytes, designBER), math.MaxInt))
}

func codedSize(dataBytes int, designBER float64) int64 {
	if dataBytes <= 0 || !(designBER > 0) || dataBytes > maxCodedBytes {
		return int64(max(dataBytes, 0))
	}
	ber := fixed(min(designBER, maxDesignBER) * float64(one))
	blocks := num.CeilDiv(dataBytes, maxBlockData)
	message := dataBytes + checksumBytes
	if blocks > 1 {
		const step = 64 // outweighs rounding errors, so that more data never needs less
		message = num.CeilDiv(dataBytes, blocks*step)*step + checksumBytes
	}
	needed := func(parity int) fixed { // in bytes, for a block with so much parity
		bits := 8 * (message + parity)
		return parityBits(bits, errorsToCorrect(bits, blocks, ber)) / 8
	}
	parity := sort.Search(maxBlockParity, func(parity int) bool { return fixed(parity)*one >= needed(parity) })
	// Rounding each block up would make the total fall where a block is added.
	total := int64((needed(parity) + (1+checksumBytes)*one).times(fixed(blocks)))
	return int64(dataBytes) + total
}

// errorsToCorrect returns the number of errors at which a block may fail half
// of the time. The constants here and in parityBits are fitted to simulations.
func errorsToCorrect(bits, blocks int, ber fixed) fixed {
	mean := fixed(bits) * ber
	variance := mean.times(one - ber)
	doublings := (fixed(blocks) * one).log2()
	squaredDeviations := 15*one + doublings*9/2
	random := mean + variance.times(squaredDeviations).sqrt() + one*36/10

	// Bursts are easier to correct, but where they are few their total varies
	// so much more that they set the limit. This is enough 29 times in 30.
	spread := mean.sqrt().times(13*one + 2*doublings)
	bursts := (mean + spread.times(max(one-10*ber, 0))) * 4 / 5
	return max(random, bursts)
}

// parityBits returns the parity that corrects so many errors half of the time:
// their entropy, and what our codes lose by their degrees and their length.
func parityBits(bits int, errors fixed) fixed {
	share := min(errors/fixed(bits), one/2)
	rarity := -share.log2()
	entropy := min(share.times(rarity)+(one-share).times(-(one-share).log2()), one)
	least, rate := fixed(bits)*entropy, one-entropy

	degreeLoss := one*25/1000 + rate*15/1000 + max(rarity-one*435/100, 0)*105/10000
	lengthLoss := least.times(rate).sqrt()*5/2 - 17*one
	return least + least.times(degreeLoss) + max(lengthLoss, 0)
}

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
