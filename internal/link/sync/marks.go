package sync

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/imgmux/imgmux/internal/link/signal"
)

// A Mark is a byte of known value at a known place in a transmission.
type Mark struct {
	At    int
	Value byte
}

// A Spread finds a transmission by marks that are scattered through it, so that it
// needs neither the start nor any one stretch.
//
// Neighbouring marks that stand as far apart as a pattern's first two make pairs. A table of all
// pairs screens the lane at one look-up for each distance, and only where a pair is exact are the
// other marks read.
type Spread struct {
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
	pattern []Mark
	at      int
	turn    Turn
}

// NewSpread prepares the search for any of some patterns, each of two marks or more in rising order.
func NewSpread(patterns [][]Mark) *Spread {
	s := &Spread{pairs: map[pair][]anchor{}}
	for _, pattern := range patterns {
		distance := pattern[1].At - pattern[0].At
		if !slices.Contains(s.distances, distance) {
			s.distances = append(s.distances, distance)
		}
		for i, b := range pattern[1:] {
			a := pattern[i]
			if b.At-a.At != distance {
				continue
			}
			for _, t := range signal.Orientations {
				p := pair{distance, uint16(t.Apply(uint64(a.Value)<<8 | uint64(b.Value)))}
				s.screen[p.values], s.pairs[p] = true, append(s.pairs[p], anchor{pattern, a.At, t})
			}
		}
	}
	return s
}

// A Sighting is a place where a transmission may start. It can lie before the lane's start.
type Sighting struct {
	Step
	// Nats is the log of how much likelier the marks are with a transmission there than by chance.
	// It takes the best run of marks, since the others may be out of step. AllNats takes all that arrived.
	Nats, AllNats float32
}

// Find returns, the surest first, the sightings of at least so many nats that have a pair in the bits [from, to).
func (s *Spread) Find(l *signal.Hypothesis, from, to int64, least float32) (found []Sighting) {
	count := int(max(0, min(to, l.End())-from+7) / 8)
	if count == 0 {
		return nil
	}
	window := make([]byte, count+slices.Max(s.distances))
	for first := from; first < from+8; first++ {
		l.Hard(window, first, Turn{})
		for _, distance := range s.distances {
			seconds := window[distance:][:count]
			for i, b := range window[:count] {
				values := uint16(b)<<8 | uint16(seconds[i])
				if !s.screen[values] {
					continue
				}
				for _, a := range s.pairs[pair{distance, values}] {
					if seen := sight(l, a.pattern, Step{first + 8*int64(i-a.at), a.turn}); seen.Nats >= least && !slices.Contains(found, seen) {
						found = append(found, seen)
					}
				}
				if len(found) >= 2*mostSightings {
					found = surest(found)
				}
			}
		}
	}
	return surest(found)
}

// mostSightings bounds the work on data that repeats itself.
const mostSightings = 16

func surest(found []Sighting) []Sighting {
	slices.SortStableFunc(found, func(a, b Sighting) int { return cmp.Compare(b.Nats+b.AllNats, a.Nats+a.AllNats) })
	return found[:min(len(found), mostSightings)]
}

func sight(l *signal.Hypothesis, pattern []Mark, s Step) Sighting {
	seen := Sighting{Step: s}
	var run float32
	for _, m := range pattern {
		if at := s.Bit + 8*int64(m.At); at >= l.Start() && at+8 <= l.End() {
			nats := m.nats(l.Byte(at, s.Turn))
			run = max(0, run+nats)
			seen.Nats, seen.AllNats = max(seen.Nats, run), seen.AllNats+nats
		}
	}
	return seen
}

func (m Mark) nats(received byte) float32 { return Nats(8, bits.OnesCount8(received^m.Value)) }

// Nats returns the evidence that so many received bits are known ones and not random, at a BER of 0.05.
func Nats(bits, errors int) float32 {
	const right, wrong = 0.642, -2.303 // ln(0.95/0.5) and ln(0.05/0.5)
	return right*float32(bits-errors) + wrong*float32(errors)
}
