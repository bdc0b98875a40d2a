package ldpc

import (
	"crypto/subtle"
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/imgmux/imgmux/internal/link/signal"
)

// effect is a vector over GF(2) that says what flipping some unknown bits does.
// It holds a hash of the checks that change, the change in the checksum, and
// which unknowns flip. The first and last parts have a bit for each unknown.
type effect []byte

func newEffects(count, unknowns int) []effect {
	size := 2*unknowns/8 + checksumBytes
	return slices.Collect(slices.Chunk(make(effect, count*size), size))
}

func (e effect) hashBytes() int { return (len(e) - checksumBytes) / 2 }
func (e effect) flips() []byte  { return e[e.hashBytes()+checksumBytes:] }

func (e effect) setChecksum(change uint32) {
	binary.LittleEndian.PutUint32(e[e.hashBytes():], change)
}

// flipCheck adds the check's own random vector, which keeps independent sets
// of checks independent however many the code has.
func (e effect) flipCheck(check int) {
	words := e.hashBytes() / 8
	for i := range words {
		word := binary.LittleEndian.Uint64(e[8*i:])
		binary.LittleEndian.PutUint64(e[8*i:], word^signal.Pattern(check*words+i))
	}
}

// basis holds effects by their lead: the first bit set, in hash or checksum.
type basis []effect

// reduce cancels what it can of e and returns the lead that is left, or -1.
func (b basis) reduce(e effect) int {
	for i := range len(b) / 8 {
		for e[i] != 0 {
			lead := 8*i + bits.TrailingZeros8(e[i])
			if b[lead] == nil {
				return lead
			}
			subtle.XORBytes(e, e, b[lead])
		}
	}
	return -1
}
