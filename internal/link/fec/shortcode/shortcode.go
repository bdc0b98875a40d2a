// Package shortcode is an LDPC code for single packets of up to a few kilobytes.
//
// It is an irregular repeat-accumulate code (Jin, Khandekar and McEliece, 2000):
// parity bit r is the sum of parity bit r−1 and of the data bits in check r.
// Unlike package ldpc it spends nothing on a checksum or on bursts, since a packet
// that fails is only one more lost packet, and it can undo slips.
// docs/spec/packets.md specifies it.
package shortcode

import "math/bits"

// A Code is systematic: a codeword is the data and then the parity. It is safe for
// concurrent use.
type Code struct {
	dataBytes, parityBytes int
	checks                 [][]uint16 // the bits of each check
	checksOf               [][]uint16 // the checks of each bit
	edges                  int
	limit                  float64 // the share of wrong bits for which hard input is weighed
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

// A syndrome has a set bit for each check that fails.
type syndrome []uint64

func (c *Code) newSyndrome() syndrome { return make(syndrome, (len(c.checks)+63)/64) }

// addByte adds to s what the value b, as byte i of a word, does to the checks.
func (c *Code) addByte(s syndrome, i int, b byte) {
	for ; b != 0; b &= b - 1 {
		for _, r := range c.checksOf[8*i+7-bits.TrailingZeros8(b)] {
			s[r/64] ^= 1 << (r % 64)
		}
	}
}

func (c *Code) syndrome(word []byte) syndrome {
	s := c.newSyndrome()
	for i, b := range word {
		c.addByte(s, i, b)
	}
	return s
}

func (s syndrome) weight() (failed int) {
	for _, w := range s {
		failed += bits.OnesCount64(w)
	}
	return failed
}
