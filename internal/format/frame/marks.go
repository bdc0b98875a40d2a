package frame

import (
	"slices"

	"github.com/imgmux/imgmux/internal/link/search"
	"github.com/imgmux/imgmux/internal/link/signal"
)

// A spreadPart is what was sent at every stride-th byte that the parts before it left free.
type spreadPart struct {
	sent   []byte
	stride int
}

// Marks returns the frame's own bytes as they were sent, in rising order.
func (f *Frame) Marks() (marks []search.Mark) {
	for _, p := range f.parts {
		earlier := marks
		marks = slices.Clone(earlier)
		for i, b := range p.sent {
			marks = append(marks, search.Mark{At: search.Place(earlier, i*p.stride), Value: b})
		}
		slices.SortFunc(marks, func(a, b search.Mark) int { return a.At - b.At })
	}
	return marks
}

// Refill returns the frame around another reading of its file, without decoding the header again.
func (f *Frame) Refill(rx signal.Received) *Frame {
	filled := *f
	filled.ByErrors, filled.Damaged, filled.parts = [9]int{}, false, nil
	for _, sent := range f.parts {
		p := part{rx, len(sent.sent), sent.stride}
		p.compare(sent.sent, &filled)
		rx = p.rest()
	}
	filled.Payload = rx
	return &filled
}

// LeadMarks lists the patterns by which a file with a lead is known without its magic.
// The code has no memory of bytes to come, so the first two bytes of each of its streams
// follow from the version and the header's length in kilobytes, which is all but always 0 or 1.
func LeadMarks() (patterns [][]search.Mark) {
	for _, start := range [][2]byte{{1, 0}, {1, 1}, {2, 0}} {
		lead := convolve(append(start[:], make([]byte, leadLength-len(start))...))
		for stride := maxLeadStride; stride > 0; stride /= 2 {
			var pattern []search.Mark
			for i, b := range lead {
				if i%(len(lead)/expansion) < len(start) {
					pattern = append(pattern, search.Mark{At: len(Magic) + i*stride, Value: b})
				}
			}
			patterns = append(patterns, pattern)
		}
	}
	return patterns
}
