package sync

import (
	"encoding/binary"
	"iter"
	"math/bits"

	"github.com/imgmux/imgmux/internal/link/signal"
)

// A Sync is a known word that marks data.
type Sync struct {
	Word      []byte // 1 to 8 bytes
	Tolerance int    // how many of its bits may be wrong; less than half
}

// A Hit is a place where a sync word may stand.
type Hit struct {
	Bit    int64
	Errors int
	Turn
}

// Find yields in order the places in [from, to) where the word starts, under any
// turn. The whole word must be in the lane.
func (s Sync) Find(l *signal.Hypothesis, from, to int64) iter.Seq[Hit] {
	var padded [8]byte
	length := 8 * copy(padded[:], s.Word)
	plain := binary.BigEndian.Uint64(padded[:])
	c := correlator{
		words: [2]uint64{plain, Turn{Mirrored: true}.Apply(plain)}, mask: ^uint64(0) << (64 - length),
		least: s.Tolerance + 1, width: uint(max(0, length-2*s.Tolerance-1)),
	}
	return func(yield func(Hit) bool) {
		end := min(to, l.End()-int64(length)+1)
		for base := max(from, l.Start()); base < end; base += 64 {
			for near := c.scan(l.Word(base), l.Word(base+64)); near != 0; near &= near - 1 {
				at := base + int64(bits.TrailingZeros64(near))
				for _, t := range signal.Orientations {
					errors := bits.OnesCount64((t.Apply(l.Word(at)) ^ plain) & c.mask)
					if at < end && errors <= s.Tolerance && !yield(Hit{at, errors, t}) {
						return
					}
				}
			}
		}
	}
}

// A correlator tells a word, or its inverse, by a number of differing bits that
// lies outside [least, least+width).
type correlator struct {
	words [2]uint64
	mask  uint64
	least int
	width uint
}

// scan sets bit i of its result if a word may start i bits into high.
func (c *correlator) scan(high, low uint64) (near uint64) {
	plain, mirrored, mask, least, width := c.words[0], c.words[1], c.mask, c.least, c.width
	for i := range 64 {
		window := high & mask
		if uint(bits.OnesCount64(window^plain)-least) >= width || uint(bits.OnesCount64(window^mirrored)-least) >= width {
			near |= 1 << i
		}
		high, low = high<<1|low>>63, low<<1
	}
	return near
}
