package marker

import (
	"iter"
	"math/bits"
)

// A Spotter finds markers of any segment in a stretch whose place in the file is in doubt.
type Spotter struct {
	// The markers are listed by each of their three pairs of bytes, of which one must arrive right.
	screen [1 << 16]bool
	byPair map[uint16][]uint64
}

// mostSpotted keeps the lists short. The markers of further segments go unseen.
const mostSpotted = 1 << 16

// NewSpotter returns the spotter for n segments.
func NewSpotter(n int) *Spotter {
	s := &Spotter{byPair: map[uint16][]uint64{}}
	for segment := range min(n, mostSpotted) {
		for shift := 0; shift < markerBits; shift += 16 {
			pair := uint16(word(segment) >> shift)
			s.screen[pair], s.byPair[pair] = true, append(s.byPair[pair], word(segment))
		}
	}
	return s
}

// Spot yields the offset of each likely marker, and its number of wrong bits.
func (s *Spotter) Spot(data []byte) iter.Seq2[int, int] {
	const mostErrors = 6
	return func(yield func(int, int) bool) {
		var window uint64
		for i, b := range data {
			window = (window<<8 | uint64(b)) & (1<<markerBits - 1)
			errors := markerBits
			for shift := 0; shift < markerBits; shift += 16 {
				if pair := uint16(window >> shift); s.screen[pair] {
					for _, marker := range s.byPair[pair] {
						errors = min(errors, bits.OnesCount64(window^marker))
					}
				}
			}
			if errors <= mostErrors && i >= Length-1 && !yield(i+1-Length, errors) {
				return
			}
		}
	}
}
