// Package shortcode is an LDPC code for single packets of up to a few kilobytes.
//
// It is an irregular repeat-accumulate code (Jin, Khandekar and McEliece, 2000):
// parity bit r is the sum of parity bit r−1 and of the data bits in check r.
// Unlike package ldpc it spends nothing on a checksum or on bursts, since a packet
// that fails is only one more lost packet.
// docs/spec/packets.md specifies it.
package shortcode

import (
	"math"
	"math/bits"
	"sort"
)

// A Code is systematic: a codeword is the data and then the parity. It is safe for
// concurrent use.
type Code struct {
	dataBytes, parityBytes int
	checks                 [][]uint16 // the bits of each check
	checksOf               [][]uint16 // the checks of each bit
	edges                  int
	limit                  float64 // the BER at its threshold
}

// New returns the code of those sizes. It needs at least one byte of data and four of
// parity, and at most 8,191 of both.
func New(dataBytes, parityBytes int) *Code {
	c := &Code{dataBytes: dataBytes, parityBytes: parityBytes, limit: limit(dataBytes+parityBytes, parityBytes)}
	c.connect()
	return c
}

// Len returns the bytes of a codeword.
func (c *Code) Len() int { return c.dataBytes + c.parityBytes }

// Encode returns the codeword of data, which must have the length given to [New].
func (c *Code) Encode(data []byte) []byte {
	word := make([]byte, c.Len())
	copy(word[:c.dataBytes], data)
	for r, check := range c.checks {
		var sum byte
		for _, i := range check {
			sum ^= bit(word, int(i))
		}
		word[c.dataBytes+r/8] |= sum << (7 - r%8)
	}
	return word
}

// bit counts from the highest bit of the first byte.
func bit(word []byte, i int) byte { return word[i>>3] >> (7 - i&7) & 1 }

// Checks returns the number of parity checks.
func (c *Code) Checks() int { return len(c.checks) }

// Syndrome has a set bit for each check that a word fails.
func (c *Code) Syndrome(word []byte) []uint64 {
	syndrome := make([]uint64, (len(c.checks)+63)/64)
	for i, b := range word {
		for ; b != 0; b &= b - 1 {
			for _, r := range c.checksOf[8*i+7-bits.TrailingZeros8(b)] {
				syndrome[r/64] ^= 1 << (r % 64)
			}
		}
	}
	return syndrome
}

func (c *Code) failedChecks(word []byte) (failed int) {
	for _, w := range c.Syndrome(word) {
		failed += bits.OnesCount64(w)
	}
	return failed
}

// AddByte adds to a syndrome that of the value b at byte i, and returns the change in its weight.
func (c *Code) AddByte(syndrome []uint64, i int, b byte) (change int) {
	for ; b != 0; b &= b - 1 {
		for _, r := range c.checksOf[8*i+7-bits.TrailingZeros8(b)] {
			change += 1 - 2*int(syndrome[r/64]>>(r%64)&1)
			syndrome[r/64] ^= 1 << (r % 64)
		}
	}
	return change
}

// ParityBytes returns how much of a codeword must be parity if only about the given
// share of words may fail, with hard input from a binary symmetric channel.
func ParityBytes(wordBytes int, ber, failures float64) float64 {
	bits := 8 * float64(wordBytes)
	deviations := math.Sqrt2*math.Erfinv(1-2*failures) - 0.3
	return parityBits(bits, bits*ber+deviations*math.Sqrt(bits*ber*(1-ber))+0.5) / 8
}

// parityBits returns the parity that corrects so many errors six times in seven: their
// entropy, and what the code loses by its degrees and its length, fitted to simulations.
func parityBits(bits, errors float64) float64 {
	share := min(errors/bits, 0.5)
	rarity := -math.Log2(share)
	entropy := bits * (share*rarity - (1-share)*math.Log2(1-share))
	return entropy*(1+0.03*rarity) + 0.42*(rarity-1)*math.Sqrt(entropy)
}

// limit returns about the share of wrong bits at which words begin to fail.
func limit(wordBytes, parityBytes int) float64 {
	bits := 8 * float64(wordBytes)
	errors := sort.Search(2*wordBytes, func(e int) bool { return parityBits(bits, float64(e+2)) > 8*float64(parityBytes) })
	return float64(errors+1) / bits
}
