package ldpc

import "math/bits"

const (
	maxReach       = 24 // see builder.reach
	maxNearEntries = 1 << 18
	chainGap       = 16      // edges of a column with equal or opposite rotation keep this many rows apart
	maxPairSlots   = 1 << 19 // larger graphs share slots, which only forbids a little more
	allRotations   = 1<<lanes - 1
)

// pairTable holds, for two rows, a set of differences of rotation. Two columns
// that join the same rows with the same difference close a cycle of length 4.
type pairTable struct {
	rows  uint32
	slots []uint16
}

func newPairTable(rows int) pairTable {
	return pairTable{uint32(rows), make([]uint16, min(int64(rows)*int64(rows), maxPairSlots))}
}

func (t pairTable) slot(low, high int) *uint16 {
	return &t.slots[(uint32(low)*t.rows+uint32(high))%maxPairSlots]
}

func (t pairTable) add(a, b socket) {
	if a.row <= b.row {
		*t.slot(a.row, b.row) |= 1 << ((b.rotation - a.rotation) & (lanes - 1))
	}
	if a.row >= b.row {
		*t.slot(b.row, a.row) |= 1 << ((a.rotation - b.rotation) & (lanes - 1))
	}
}

// taken returns the rotations in row that would repeat a pair together with a.
func (t pairTable) taken(a socket, row int) uint16 {
	if a.row <= row {
		return bits.RotateLeft16(*t.slot(a.row, row), a.rotation)
	}
	return bits.RotateLeft16(bits.Reverse16(*t.slot(row, a.row)), a.rotation+1)
}

// chooseReach returns the largest reach that fills at most half of the near
// table and takes little time. The longest codes get 0: light codewords are rare in them.
func chooseReach(lightPairs, rows int) int {
	room := min(4*int64(rows)*int64(rows), maxNearEntries)
	reach := maxReach
	for reach > 0 && int64(lightPairs)*int64(2*reach*(reach+1)+1) > room {
		reach--
	}
	return reach
}

// flaw ranks what is wrong with a place for an edge.
type flaw int

const (
	flawless flaw = iota
	nearLightColumn
	repeatedRow
	fourCycle
	unusable
)

// freeRotations returns the best rotations for an edge in row, and their flaw.
func (b *builder) freeRotations(row int, earlier []socket, light bool) (uint16, flaw) {
	var cancelling, cycles, near uint16
	for _, s := range earlier {
		cycles |= b.pairs.taken(s, row)
		if light {
			near |= b.near.taken(s, row)
		}
		if gap := abs(s.row - row); gap == 0 {
			cancelling |= 1 << s.rotation
			cycles |= bits.RotateLeft16(1|1<<(lanes/2), s.rotation)
		} else if gap < chainGap {
			near |= bits.RotateLeft16(1|1<<(lanes/2), s.rotation)
		}
	}
	switch {
	case cycles == allRotations:
		return ^cancelling, fourCycle
	case cancelling != 0:
		return ^cycles, repeatedRow
	case cycles|near == allRotations:
		return ^cycles, nearLightColumn
	}
	return ^(cycles | near), flawless
}

func (b *builder) addNearPairs(s, t socket) {
	for i := max(s.row-b.reach, 0); i <= min(s.row+b.reach, b.rows-1); i++ {
		left := b.reach - abs(i-s.row)
		for j := max(t.row-left, 0); j <= min(t.row+left, b.rows-1); j++ {
			b.near.add(socket{i, s.rotation}, socket{j, t.rotation})
		}
	}
}
