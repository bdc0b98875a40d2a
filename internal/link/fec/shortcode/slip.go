package shortcode

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"

	"github.com/imgmux/imgmux/internal/link/signal"
)

// Slack is how many bytes past a word's end [Code.DecodeSlipped] can use.
const Slack = 2

// slipPatterns lists the bits gained by each slip in a word. A modem with start
// bits mostly drops a byte, and one without drops or adds a bit.
var slipPatterns = [][]int{
	{-8}, {8}, {-16}, {16}, {-24}, {-1}, {1}, {-2}, {2},
	{-8, -8}, {-8, 8}, {8, -8}, {-8, -16}, {-16, -8}, {8, 8}, {-1, -1}, {1, 1}, {-1, 1}, {1, -1},
	{-8, -8, -8},
}

// maxPlaces bounds the places tried for each of one, two and three slips.
var maxPlaces = [...]int{1: 2048, 2: 128, 3: 64}

// An alignment says where a word slipped, and by how much.
type alignment struct {
	slips  []int
	places []int // the bytes before which the slips stand
	failed int   // checks
}

// DecodeSlipped is like [Code.Decode] for a word in which bytes or bits were dropped
// or added, in up to three places. It also returns the bits gained in all.
//
// Half of the checks fail unless nearly all of the word is in step, so it tries all places
// for the one with the fewest failures, erases the bytes around it, and decodes.
func (c *Code) DecodeSlipped(rx signal.Received) (word []byte, gained int, ok bool) {
	search := aligner{Code: c, hard: rx.Bytes, sums: map[int][]uint64{}, words: len(c.newSyndrome())}
	checks := float64(len(c.checks))
	var likely []alignment
	for _, slips := range slipPatterns {
		// Chance alone does better among more places.
		chance := checks/2 - (2.5+0.7*float64(len(slips)))*math.Sqrt(checks)/2
		if a := search.best(slips); float64(a.failed) < chance {
			likely = append(likely, a)
		}
	}
	slices.SortStableFunc(likely, func(a, b alignment) int {
		return a.failed - b.failed + (len(a.slips)-len(b.slips))*int(math.Sqrt(checks)/2)
	})
	rx, _ = c.rescaled(rx)
	for _, a := range likely[:min(len(likely), 2)] {
		for _, share := range []int{10, 5} { // of the parity, spent on either side of the slips
			odds, gained := c.realign(rx, a, 1+c.parityBytes/(share*len(a.slips)))
			if word, ok := c.propagate(odds); ok {
				return word, gained, true
			}
		}
	}
	return nil, 0, false
}

// realign returns the odds of the word's bits, with those near a slip erased.
func (c *Code) realign(rx signal.Received, a alignment, radius int) (odds []float64, gained int) {
	odds = make([]float64, 8*c.Len())
	c.weigh(odds, rx, 0)
	for i, place := range a.places {
		gained += a.slips[i]
		c.weigh(odds[8*place:], rx, 8*place+gained)
	}
	for _, place := range a.places {
		erase(odds, 8*(place-radius), 8*(place+radius))
	}
	return odds, gained
}

// An aligner finds the syndrome of any alignment from running sums.
type aligner struct {
	*Code
	hard  []byte
	words int              // of a syndrome
	sums  map[int][]uint64 // by shift: the syndromes of the first 0, 1, 2, … bytes
}

// sumsAt returns the running sums for a word that stands shift bits late.
func (s *aligner) sumsAt(shift int) []uint64 {
	if sums, ok := s.sums[shift]; ok {
		return sums
	}
	const margin = 4 // bytes, for the greatest shift
	padded := make([]byte, s.Len()+2*margin)
	copy(padded[margin:], s.hard)
	sums := make([]uint64, (s.Len()+1)*s.words)
	for i := range s.Len() {
		at := 8*(margin+i) + shift
		next := s.row(sums, i+1)
		copy(next, s.row(sums, i))
		s.addByte(next, i, byte(binary.BigEndian.Uint16(padded[at/8:])>>(8-at%8)))
	}
	s.sums[shift] = sums
	return sums
}

func (s *aligner) row(sums []uint64, i int) syndrome { return sums[i*s.words:][:s.words] }

// best places the slips where the fewest checks fail.
func (s *aligner) best(slips []int) alignment {
	stride := (s.Len() + maxPlaces[len(slips)] - 1) / maxPlaces[len(slips)]
	best := alignment{slips: slips, failed: len(s.checks)}
	sums, shift := [][]uint64{s.sumsAt(0)}, 0
	for _, slip := range slips {
		shift += slip
		sums = append(sums, s.sumsAt(shift))
	}
	// Row i of partial is the syndrome with the first i slips placed, and the rest at the start.
	partial, places := make([]uint64, (len(slips)+1)*s.words), make([]int, len(slips))
	copy(partial, s.row(sums[len(slips)], s.Len()))
	var place func(i, from int)
	place = func(i, from int) {
		sofar, next := s.row(partial, i), s.row(partial, i+1)
		for places[i] = from; places[i] <= s.Len(); places[i] += stride {
			before, after, failed := s.row(sums[i], places[i]), s.row(sums[i+1], places[i]), 0
			for w := range next {
				next[w] = sofar[w] ^ before[w] ^ after[w]
				failed += bits.OnesCount64(next[w])
			}
			if i+1 < len(slips) {
				place(i+1, places[i]+stride)
			} else if failed < best.failed {
				best.failed, best.places = failed, slices.Clone(places)
			}
		}
	}
	place(0, 0)
	return best
}
