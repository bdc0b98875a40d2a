package ldpc

import (
	"cmp"
	"crypto/subtle"
	"encoding/binary"
	"hash/crc32"
	"math/bits"
	"slices"

	"github.com/imgmux/imgmux/internal/link/signal"
)

// maxChoices is how many bits of the checksum may be spent on choosing among
// codewords. The other 26 still vouch for the result.
const maxChoices = 6

// solveWeakest is ordered-statistics decoding: it takes the bits with the
// weakest beliefs as unknown and solves the checks and the checksum for them.
// The number of unknowns is a multiple of 64, and the time grows as its cube.
func (d *decoder) solveWeakest(beliefs []llr, unknowns int) bool {
	w := &d.word
	d.decide(beliefs)
	w.failedChecks()
	wrong := newEffects(1, unknowns)[0]
	wrong.setChecksum(w.checksumError())
	for row, failed := range w.syndrome {
		for ; failed != 0; failed &= failed - 1 {
			wrong.flipCheck(row*lanes + lanes - 1 - bits.TrailingZeros16(failed))
		}
	}

	weakest := weakestBits(beliefs, unknowns)
	effects := w.effectsOf(weakest, unknowns)
	known := make(basis, unknowns+8*checksumBytes)
	for i, choices := 0, 0; i < len(effects) && choices < maxChoices; i++ {
		if pivot := known.reduce(effects[i]); pivot >= 0 {
			known[pivot] = effects[i]
			if pivot >= unknowns {
				choices++
			}
		}
	}
	if known.reduce(wrong) >= 0 {
		return false
	}
	for i, bit := range weakest {
		w.columns[bit/lanes] ^= uint16(wrong.flips()[i/8]>>(i%8)&1) << (lanes - 1 - bit%lanes)
	}
	w.columnsToBytes()
	return w.checksumError() == 0
}

// weakestBits returns up to n positions, the least certain first.
func weakestBits(beliefs []llr, n int) []int {
	strength := func(bit int) int { return abs(int(beliefs[bit])) }
	var counts [certain + 1]int
	for bit := range beliefs {
		counts[min(strength(bit), certain)]++
	}
	limit, below := 0, 0
	for ; limit < certain && below+counts[limit] < n; limit++ {
		below += counts[limit]
	}
	weakest := make([]int, 0, n)
	ties := n - below
	for bit := range beliefs {
		if s := strength(bit); s < limit {
			weakest = append(weakest, bit)
		} else if s == limit && ties > 0 {
			weakest, ties = append(weakest, bit), ties-1
		}
	}
	slices.SortStableFunc(weakest, func(a, b int) int { return cmp.Compare(strength(a), strength(b)) })
	return weakest
}

// effectsOf returns the effect of flipping each of the graph's given bits alone.
func (w *codeword) effectsOf(positions []int, unknowns int) []effect {
	effects := newEffects(len(positions), unknowns)
	inColumn := make([][]int, w.graph.columns())
	for i, bit := range positions {
		effects[i].flips()[i/8] = 1 << (i % 8)
		inColumn[bit/lanes] = append(inColumn[bit/lanes], i)
	}
	edges := w.graph.edges
	for row, degree := range w.graph.degrees {
		for _, e := range edges[:degree] {
			for _, i := range inColumn[e.column()] {
				effects[i].flipCheck(row*lanes + (positions[i]-e.rotation())&(lanes-1))
			}
		}
		edges = edges[degree:]
	}

	// The CRC reads each byte from its lowest bit, and is stored in that order
	// too. A flip changes the remainder by x to the number of bits after it.
	change := uint32(1) << 31
	for read := 8*w.messageBytes - 1; read >= 0; read-- {
		for _, i := range inColumn[read/lanes] {
			if positions[i] == read^7 {
				effects[i].setChecksum(change)
			}
		}
		change = change>>1 ^ crc32.IEEE&-(change&1)
	}
	return effects
}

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

// basis holds effects for Gaussian elimination, by their pivot: the first bit set, in hash or checksum.
type basis []effect

// reduce cancels what it can of e and returns the pivot that is left, or -1.
func (b basis) reduce(e effect) int {
	for i := range len(b) / 8 {
		for e[i] != 0 {
			pivot := 8*i + bits.TrailingZeros8(e[i])
			if b[pivot] == nil {
				return pivot
			}
			subtle.XORBytes(e, e, b[pivot])
		}
	}
	return -1
}
