package envelope

import (
	"math/bits"
	"sync"
)

// A lead is handled as the top bits of a uint64. A plain one is 13 bits of sync and 11
// of size. A coded one is 16 bits of sync, then 5 of strength and 11 of size in an
// extended BCH(32, 16) code, which corrects three errors.
const (
	plainLeadBytes = 3
	plainSync      = 0b1110_0101_1001_0
	plainSyncBits  = 13

	codedLeadBytes = 6
	codedSync      = 0x1b8d
	sizeBits       = 11

	bchGenerator = 0x8faf
	bchErrors    = 3
	// bchMask keeps a run of equal bits, as from a silent receiver, far from all leads.
	bchMask = 0x6a3c_59d2
)

func (m Mode) lead() uint64 {
	if !m.Coded() {
		return (plainSync<<sizeBits | uint64(m.Size-MinSize)) << 40
	}
	return (codedSync<<32 | uint64(bchWord(uint16((m.Strength-1)<<sizeBits|(m.Size-MinSize)))^bchMask)) << 16
}

// leadErrors counts the bits in which word does not start with the mode's lead.
func (m Mode) leadErrors(word uint64) int {
	return bits.OnesCount64((word ^ m.lead()) >> (64 - 8*m.LeadBytes()))
}

func readPlainLead(word uint64) (m Mode, ok bool) {
	m.Size = MinSize + int(word>>40&(1<<sizeBits-1))
	return m, word>>(64-plainSyncBits) == plainSync && m.Size <= MaxSize
}

// readCodedLead does not look at the sync.
func readCodedLead(word uint64) (m Mode, ok bool) {
	received := uint32(word>>16) ^ bchMask
	wrong, ok := bchPatterns()[bchSyndrome(received)]
	fields := int((received ^ wrong) >> 16)
	m = Mode{Size: MinSize + fields&(1<<sizeBits-1), Strength: 1 + fields>>sizeBits}
	return m, ok && m.Size <= MaxSize
}

// bchWord returns the message, 15 bits of remainder, and a bit that makes the weight even.
func bchWord(message uint16) uint32 {
	remainder := uint32(message) << 15
	for bit := 15; bit >= 0; bit-- {
		remainder ^= bchGenerator << bit * (remainder >> (15 + bit) & 1)
	}
	word := uint32(message)<<16 | remainder<<1
	return word | uint32(bits.OnesCount32(word)&1)
}

func bchSyndrome(word uint32) uint16 { return uint16(word ^ bchWord(uint16(word>>16))) }

// bchPatterns gives the errors behind each syndrome that can be corrected.
var bchPatterns = sync.OnceValue(func() map[uint16]uint32 {
	patterns := map[uint16]uint32{}
	var add func(pattern uint32)
	add = func(pattern uint32) {
		patterns[bchSyndrome(pattern)] = pattern
		for bit := bits.Len32(pattern); bit < 32 && bits.OnesCount32(pattern) < bchErrors; bit++ {
			add(pattern | 1<<bit)
		}
	}
	add(0)
	return patterns
})
