package rangecoder

import "math"

// A Logit is the natural logarithm of the odds for a 1, in 256ths.
type Logit int32

// MaxLogit keeps every probability above 1/8,000, so a surprise costs at most 13 bits.
const MaxLogit Logit = 9 << 8

func (l Logit) place() int { return int(max(-MaxLogit, min(MaxLogit, l)) + MaxLogit) }

// chancesOfZero is One/(1 + e^l), built in integers so that every machine has the same table.
var chancesOfZero = func() (table [2*MaxLogit + 1]uint16) {
	const decay = 4278222805 // e^(−1/256), in units of 2^−32
	odds := uint64(1) << 32
	for l := range MaxLogit + 1 {
		chance := One << 32 / (1<<32 + odds)
		table[MaxLogit-l], table[MaxLogit+l] = uint16(chance), uint16(One-chance)
		odds = odds * decay >> 32
	}
	return table
}()

// Predicted is Code for a bit with the given logit. It also returns the bit less its probability,
// in 4,096ths: the direction in which the logit should have been moved.
func (c *Coder) Predicted(l Logit, bit bool) (coded bool, surprise int32) {
	chance := chancesOfZero[l.place()]
	if c.Code(uint32(chance), bit) {
		return true, int32(chance >> 4)
	}
	return false, -int32(-chance >> 4)
}

var bitsOfZero = func() (table [len(chancesOfZero)]float32) {
	for i, chance := range chancesOfZero {
		table[i] = float32(math.Round(-1024*math.Log2(float64(chance)/One))) / 1024
	}
	return table
}()

// Bits returns what a 0 and a 1 cost. They are multiples of 2^−10, so that sums of them are exact.
func (l Logit) Bits() (zero, one float32) {
	return bitsOfZero[l.place()], bitsOfZero[(-l).place()]
}
