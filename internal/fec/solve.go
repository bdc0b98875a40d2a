package fec

import (
	"cmp"
	"hash/crc32"
	"math/bits"
	"slices"

	"github.com/imgmux/imgmux/internal/signal"
)

const (
	maxUnknowns = 512
	// maxChoices is how many bits of the checksum may be spent on choosing
	// among codewords. The other 26 still vouch for the result.
	maxChoices = 6
)

// effect is what flipping some of the weakest bits does.
type effect struct {
	checks   [maxUnknowns / 64]uint64
	checksum uint32
	flips    [maxUnknowns / 64]uint64 // which of the weakest
}

func (e *effect) add(other *effect) {
	for i := range e.checks {
		e.checks[i] ^= other.checks[i]
		e.flips[i] ^= other.flips[i]
	}
	e.checksum ^= other.checksum
}

// flipCheck adds the check's own random vector: a hash that keeps independent
// sets of checks independent, however many the code has.
func (e *effect) flipCheck(check int) {
	for i := range e.checks {
		e.checks[i] ^= signal.Pattern(check*len(e.checks) + i)
	}
}

// lead returns the first equation that e changes, the checksum's last, or -1.
func (e *effect) lead() int {
	for i, word := range e.checks {
		if word != 0 {
			return 64*i + bits.TrailingZeros64(word)
		}
	}
	if e.checksum != 0 {
		return maxUnknowns + bits.TrailingZeros32(e.checksum)
	}
	return -1
}

// basis holds effects by their lead.
type basis [maxUnknowns + 8*checksumBytes]*effect

// reduce cancels what it can of e and returns the lead that is left.
func (b *basis) reduce(e *effect) int {
	lead := e.lead()
	for ; lead >= 0 && b[lead] != nil; lead = e.lead() {
		e.add(b[lead])
	}
	return lead
}

// solveWeakest is ordered-statistics decoding: it takes the bits with the
// weakest beliefs as unknown and solves the checks and the checksum for them.
// That frees a decoder caught in a trapping set or on a neighbouring codeword,
// the two causes of an error floor.
func (d *decoder) solveWeakest(beliefs []llr) bool {
	w := &d.word
	d.decide(beliefs)
	w.failedChecks()
	wrong := effect{checksum: w.checksumError()}
	for row, failed := range w.syndrome {
		for ; failed != 0; failed &= failed - 1 {
			wrong.flipCheck(row*lanes + lanes - 1 - bits.TrailingZeros16(failed))
		}
	}

	weakest := weakestBits(beliefs)
	effects := w.effectsOf(weakest)
	var known basis
	for i, choices := 0, 0; i < len(effects) && choices < maxChoices; i++ {
		if lead := known.reduce(&effects[i]); lead >= 0 {
			known[lead] = &effects[i]
			if lead >= maxUnknowns {
				choices++
			}
		}
	}
	if known.reduce(&wrong) >= 0 {
		return false
	}
	for i, bit := range weakest {
		w.columns[bit/lanes] ^= uint16(wrong.flips[i/64]>>(i%64)&1) << (lanes - 1 - bit%lanes)
	}
	w.columnsToBytes()
	return w.checksumError() == 0
}

// weakestBits returns up to maxUnknowns positions, the least certain first.
func weakestBits(beliefs []llr) []int {
	strength := func(bit int) int { return abs(int(beliefs[bit])) }
	var counts [certain + 1]int
	for bit := range beliefs {
		counts[min(strength(bit), certain)]++
	}
	limit, below := 0, 0
	for ; limit < certain && below+counts[limit] < maxUnknowns; limit++ {
		below += counts[limit]
	}
	weakest := make([]int, 0, maxUnknowns)
	ties := maxUnknowns - below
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
func (w *codeword) effectsOf(positions []int) []effect {
	effects := make([]effect, len(positions))
	inColumn := make([][]int, w.graph.columns())
	for i, bit := range positions {
		effects[i].flips[i/64] = 1 << (i % 64)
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
				effects[i].checksum = change
			}
		}
		change = change>>1 ^ crc32.IEEE&-(change&1)
	}
	return effects
}
