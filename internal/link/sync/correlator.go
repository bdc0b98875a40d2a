// Package sync holds what frame synchronisers are made of: correlators that find a frame
// by a sync word or by pilots, the path of its alignment through a reception, and the
// correction of bit slips by a sync metric or by a code's syndrome.
package sync

import (
	"cmp"
	"encoding/binary"
	"iter"
	"math/bits"
	"slices"

	"github.com/imgmux/imgmux/internal/link/signal"
)

// An Alignment places a frame in a bit stream: its byte i starts at Bit + 8i.
type Alignment struct {
	Bit int64
	signal.Orientation
}

// Score returns the log-likelihood ratio of so many received bits being known ones
// and not random, at a BER of 0.05. All sync metrics are in this unit.
func Score(bits, errors int) float32 {
	const right, wrong = 0.642, -2.303 // ln(0.95/0.5) and ln(0.05/0.5)
	return right*float32(bits-errors) + wrong*float32(errors)
}

// A Word is a sync word.
type Word struct {
	Bytes     []byte // 1 to 8
	Tolerance int    // how many of its bits may be wrong; less than half
}

// Find yields in order each alignment in the bits [from, to) at which the whole word
// stands, in any orientation, with its number of wrong bits.
func (w Word) Find(h *signal.Hypothesis, from, to int64) iter.Seq2[Alignment, int] {
	var padded [8]byte
	length := 8 * copy(padded[:], w.Bytes)
	word, mask := binary.BigEndian.Uint64(padded[:]), ^uint64(0)<<(64-length)
	s := slider{
		words: [2]uint64{word, signal.Orientation{Mirrored: true}.Apply(word)}, mask: mask, length: length,
		least: w.Tolerance + 1, width: uint(max(0, length-2*w.Tolerance-1)),
	}
	return func(yield func(Alignment, int) bool) {
		end := min(to, h.End()-int64(length)+1)
		for base := max(from, h.Start()); base < end; base += 64 {
			for near := s.scan(h.Word(base), h.Word(base+64)); near != 0; near &= near - 1 {
				at := base + int64(bits.TrailingZeros64(near))
				for _, o := range signal.Orientations {
					errors := bits.OnesCount64((o.Apply(h.Word(at)) ^ word) & mask)
					if at < end && errors <= w.Tolerance && !yield(Alignment{at, o}, errors) {
						return
					}
				}
			}
		}
	}
}

// A slider is a sliding correlator for a word in both bit orders. The word, or its
// inverse, shows as a Hamming distance outside [least, least+width).
type slider struct {
	words  [2]uint64
	mask   uint64
	length int
	least  int
	width  uint
}

// scan sets bit i of its result if the word may start i bits into high.
func (s *slider) scan(high, low uint64) (near uint64) {
	if s.least <= 3 {
		return bits.Reverse64(s.scanSliced(s.words[0], high, low) | s.scanSliced(s.words[1], high, low))
	}
	a, b, mask, least, width := s.words[0], s.words[1], s.mask, s.least, s.width
	for i := range 64 {
		window := high & mask
		if uint(bits.OnesCount64(window^a)-least) >= width || uint(bits.OnesCount64(window^b)-least) >= width {
			near |= 1 << i
		}
		high, low = high<<1|low>>63, low<<1
	}
	return near
}

// scanSliced is scan for one word and a tolerance of up to 2, with the first place highest. It is
// bit-sliced: each bit of wrong2 tells whether its place has had two wrong bits or more, and so on.
func (s *slider) scanSliced(word, high, low uint64) (near uint64) {
	var wrong1, wrong2, wrong3, right1, right2, right3 uint64
	for range s.length {
		wrong := high ^ uint64(int64(word)>>63)
		wrong1, wrong2, wrong3 = wrong1|wrong, wrong2|wrong1&wrong, wrong3|wrong2&wrong
		right1, right2, right3 = right1|^wrong, right2|right1&^wrong, right3|right2&^wrong
		word, high, low = word<<1, high<<1|low>>63, low<<1
	}
	return ^[...]uint64{1: wrong1 & right1, 2: wrong2 & right2, 3: wrong3 & right3}[s.least]
}

// A Pilot is a byte of known value at a known place in a frame.
type Pilot struct {
	At    int
	Value byte
}

func (p Pilot) errors(received byte) int { return bits.OnesCount8(received ^ p.Value) }

// A Correlator looks for many patterns of pilots at once.
//
// Neighbouring pilots that stand as far apart as their pattern's first two make a pair. A table
// of all pairs screens the data, and only where a pair is exact is the whole pattern correlated.
type Correlator struct {
	distances []int
	screen    [1 << 16]bool
	pairs     map[pair][]anchor
}

type pair struct {
	distance int
	values   uint16
}

// An anchor is a pair's place in a pattern.
type anchor struct {
	pattern     []Pilot
	at          int
	orientation signal.Orientation
}

// NewCorrelator takes patterns of two pilots or more, in rising order, and the orientations to try.
func NewCorrelator(patterns [][]Pilot, orientations ...signal.Orientation) *Correlator {
	c := &Correlator{pairs: map[pair][]anchor{}}
	for _, pattern := range patterns {
		distance := pattern[1].At - pattern[0].At
		if !slices.Contains(c.distances, distance) {
			c.distances = append(c.distances, distance)
		}
		for i, b := range pattern[1:] {
			a := pattern[i]
			if b.At-a.At != distance {
				continue
			}
			for _, o := range orientations {
				p := pair{distance, uint16(o.Apply(uint64(a.Value)<<8 | uint64(b.Value)))}
				c.screen[p.values], c.pairs[p] = true, append(c.pairs[p], anchor{pattern, a.At, o})
			}
		}
	}
	return c
}

// eachPair visits each exact pair that begins in the first count bytes of data,
// with the offset at which its pattern would start.
func (c *Correlator) eachPair(data []byte, count int, visit func(start int, a anchor)) {
	for _, distance := range c.distances {
		seconds := data[min(distance, len(data)):]
		for i, second := range seconds[:min(count, len(seconds))] {
			if values := uint16(data[i])<<8 | uint16(second); c.screen[values] {
				for _, a := range c.pairs[pair{distance, values}] {
					visit(i-a.at, a)
				}
			}
		}
	}
}

// A Candidate is where a frame may start. That can be before the reception does.
type Candidate struct {
	Alignment
	// Score is that of the best run of pilots, since a slip may have moved
	// the others. Total is that of all that arrived.
	Score, Total float32
}

// mostCandidates bounds the work on data that repeats itself.
const mostCandidates = 16

// Find returns, the best first, the candidates of at least some score that have a pair in the bits [from, to).
func (c *Correlator) Find(h *signal.Hypothesis, from, to int64, least float32) (found []Candidate) {
	count := int(max(0, min(to, h.End())-from+7) / 8)
	if count == 0 {
		return nil
	}
	window := make([]byte, count+slices.Max(c.distances))
	for first := from; first < from+8; first++ {
		h.Hard(window, first, signal.Orientation{})
		c.eachPair(window, count, func(start int, a anchor) {
			next := correlate(h, a.pattern, Alignment{first + 8*int64(start), a.orientation})
			if next.Score >= least && !slices.Contains(found, next) {
				found = append(found, next)
			}
			if len(found) >= 2*mostCandidates {
				found = best(found)
			}
		})
	}
	return best(found)
}

func best(found []Candidate) []Candidate {
	slices.SortStableFunc(found, func(a, b Candidate) int { return cmp.Compare(b.Score+b.Total, a.Score+a.Total) })
	return found[:min(len(found), mostCandidates)]
}

func correlate(h *signal.Hypothesis, pattern []Pilot, a Alignment) Candidate {
	c := Candidate{Alignment: a}
	var run float32
	for _, p := range pattern {
		if at := a.Bit + 8*int64(p.At); at >= h.Start() && at+8 <= h.End() {
			score := Score(8, p.errors(h.Byte(at, a.Orientation)))
			run = max(0, run+score)
			c.Score, c.Total = max(c.Score, run), c.Total+score
		}
	}
	return c
}
