package envelope

import (
	"math/bits"

	"github.com/imgmux/imgmux/internal/link/fec/bch"
)

// A preamble is handled as the top bits of a uint64. A plain one is 13 bits of sync and 11
// of size. A coded one is 16 bits of sync, then 5 of strength and 11 of size in an
// extended BCH(32, 16) code, which corrects three errors.
const (
	plainPreambleBytes = 3
	plainSync          = 0b1110_0101_1001_0
	plainSyncBits      = 13

	codedPreambleBytes = 6
	codedSync          = 0x1b8d
	sizeBits           = 11

	// bchMask keeps a run of equal bits, as from a silent receiver, far from all preambles.
	bchMask = 0x6a3c_59d2
)

func (m Mode) preamble() uint64 {
	if !m.Coded() {
		return (plainSync<<sizeBits | uint64(m.Size-MinSize)) << 40
	}
	return (codedSync<<32 | uint64(bch.Encode(uint16((m.Strength-1)<<sizeBits|(m.Size-MinSize)))^bchMask)) << 16
}

// preambleErrors counts the bits in which word does not start with the mode's preamble.
func (m Mode) preambleErrors(word uint64) int {
	return bits.OnesCount64((word ^ m.preamble()) >> (64 - 8*m.preambleBytes()))
}

func readPlainPreamble(word uint64) (m Mode, ok bool) {
	m.Size = MinSize + int(word>>40&(1<<sizeBits-1))
	return m, word>>(64-plainSyncBits) == plainSync && m.Size <= MaxSize
}

// readCodedPreamble does not look at the sync.
func readCodedPreamble(word uint64) (m Mode, ok bool) {
	message, ok := bch.Decode(uint32(word>>16) ^ bchMask)
	fields := int(message)
	m = Mode{Size: MinSize + fields&(1<<sizeBits-1), Strength: 1 + fields>>sizeBits}
	return m, ok && m.Size <= MaxSize
}
