// Package marker writes resynchronisation markers and finds them again in noise.
//
// Each segment has its own pseudo-random marker, so a marker also says which
// segment follows, and a damaged one is still nearer to itself than data is.
package marker

import (
	"bytes"
	"encoding/binary"
	"math/bits"

	"github.com/imgmux/imgmux/internal/link/signal"
)

// Length is the number of bytes in a marker.
const Length = 6

const markerBits = 8 * Length

// word takes the markers from the far end of the sequence that scrambles the payload.
func word(segment int) uint64 { return signal.Pattern(-2-segment) >> (64 - markerBits) }

// Append appends the marker that opens a segment.
func Append(dst []byte, segment int) []byte {
	return binary.BigEndian.AppendUint64(dst, word(segment)<<(64-markerBits))[:len(dst)+Length]
}

// Missing is the offset of a marker that was not found.
const Missing = -1

// Find returns the offset in data of each of n markers, or Missing.
// The offsets rise by at least Length, and the first one is 0.
func Find(data []byte, n int) []int {
	offsets := make([]int, n)
	for i := range offsets {
		offsets[i] = Missing
	}
	if len(data) < Length {
		return offsets
	}
	offsets[0] = 0
	last := 0
	for ; last+1 < n; last++ {
		from := offsets[last] + Length
		at := bytes.Index(data[from:], Append(nil, last+1))
		if at < 0 {
			break
		}
		offsets[last+1] = from + at
	}
	s := search{data: data, offsets: offsets, budget: 400 * int64(len(data))}
	s.between(last, n, len(data))
	return offsets
}

type search struct {
	data    []byte
	offsets []int
	// budget is the number of positions left to try. It keeps the time linear on any data.
	budget int64
}

// between finds the markers after low, which is known, and before high, which
// stands at end. The surest of a few markers splits the problem in two, so the
// most damaged ones are looked for last, in the narrowest windows.
func (s *search) between(low, high, end int) {
	const tries = 15
	best, bestAt, bestRisk := 0, 0, 0.5
	tried := low
	for _, sixteenth := range [tries + 1]int{8, 4, 12, 2, 6, 10, 14, 1, 3, 5, 7, 9, 11, 13, 15, 0} {
		segment := low + 1 + (high-low-1)*sixteenth/16
		if high-low-1 <= tries {
			tried++
			segment = tried
		}
		if segment >= high || s.budget < 0 || bestRisk < 1e-6 {
			break
		}
		from := s.offsets[low] + Length
		at, errors := nearest(s.data[from:end], word(segment))
		s.budget -= int64(end - from)
		if risk := tries * falseAlarm[errors] * float64(max(1, end-from)); risk < bestRisk {
			best, bestAt, bestRisk = segment, from+at, risk
		}
	}
	if best > 0 {
		s.offsets[best] = bestAt
		s.between(low, best, bestAt)
		s.between(best, high, end)
	}
}

// nearest returns where data is nearest to a marker, and in how many bits it differs there.
func nearest(data []byte, marker uint64) (at, errors int) {
	errors = markerBits
	var window uint64
	for i, b := range data {
		window = window<<8 | uint64(b)
		if d := bits.OnesCount64((window ^ marker) << (64 - markerBits)); d < errors && i >= Length-1 {
			at, errors = i+1-Length, d
		}
	}
	return at, errors
}

// falseAlarm[d] is the probability that random bits are within d of a marker.
var falseAlarm = func() (table [markerBits + 1]float64) {
	exactly, sum := 1.0/(1<<markerBits), 0.0
	for d := range table {
		sum += exactly
		table[d] = sum
		exactly *= float64(markerBits-d) / float64(d+1)
	}
	return table
}()
