package paper

import (
	"context"
	"encoding/binary"
	"math/bits"
	"slices"
	"sort"

	"github.com/imgmux/imgmux/internal/estimate/jscd"
	"github.com/imgmux/imgmux/internal/estimate/repair"
	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/format/paper/marker"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/sys/parallel"
)

// A segment is what arrived of one segment of a paper scheme.
type segment struct {
	index           int
	fixed, variable stretch // variable.data is nil if its marker was not found
	check           uint32
	// whole reports that both parts arrived with their ends known and no dropout,
	// so that only flipped bits can be wrong.
	whole bool
	// ended reports that they arrived with their ends known.
	ended bool
	state format.State
	// errors is the number of bits corrected or, if it is Lost, a lower bound on the wrong ones.
	errors int
	// risk is the noise to expect in it when it is Lost and to be repaired, and else zero.
	risk repair.Noise
	// joint is set if it was offered to joint source-channel decoding.
	joint *jscd.Segment
}

func (s *segment) toConceal() bool { return s.risk != repair.Noise{} }
func (s *segment) bytes() int      { return len(s.fixed.data) + len(s.variable.data) }
func (s *segment) bits() float64   { return 8 * float64(s.bytes()+format.CheckBytes) }

// A stretch is a piece of the payload.
type stretch struct {
	data []byte
	llrs []int8 // nil, or one for each bit
	// offset is the place of data[0] in the payload, where the dropouts are counted.
	offset   int
	dropouts []signal.Span
}

func (s stretch) slice(from, to int) stretch {
	to = min(to, len(s.data))
	from = min(from, to)
	part := stretch{data: s.data[from:to], offset: s.offset + from}
	if s.llrs != nil {
		part.llrs = s.llrs[8*from : 8*to]
	}
	first := sort.Search(len(s.dropouts), func(i int) bool { return s.dropouts[i].To > part.offset })
	end := sort.Search(len(s.dropouts), func(i int) bool { return s.dropouts[i].From >= s.offset+to })
	part.dropouts = s.dropouts[first:end]
	return part
}

// holds reports whether n bits from the given one arrived, outside any dropout.
func (s stretch) holds(bit, n int) bool {
	end := (bit + n + 7) / 8
	return end <= len(s.data) && (len(s.dropouts) == 0 || len(s.slice(bit/8, end).dropouts) == 0)
}

// soundBits is the number of bits before the first dropout or the end.
func (s stretch) soundBits() int {
	if len(s.dropouts) > 0 {
		return 8 * max(0, s.dropouts[0].From-s.offset)
	}
	return 8 * len(s.data)
}

func isLost(s segment) bool { return s.state == format.Lost }

// receive finds the segments and estimates the channel. Unless plain, it corrects
// what the CRCs can, and prepares to conceal the other errors.
func (p *picture) receive(ctx context.Context, f *frame.Frame, plain bool) ([]segment, repair.Noise, error) {
	segments, known := p.findSegments(f)
	noise := estimateNoise(segments, known)
	if plain || !slices.ContainsFunc(segments, isLost) {
		return segments, noise, nil
	}
	err := correctSegments(ctx, segments, noise)
	noise = estimateNoise(segments, known)
	if slices.ContainsFunc(segments, isLost) {
		p.prepareConcealment(segments, noise)
	}
	return segments, noise, err
}

// findSegments cuts up the payload and checks each segment. The tally has the
// errors in the bits that are known beforehand: the frame's and the markers'.
func (p *picture) findSegments(f *frame.Frame) ([]segment, repair.Tally) {
	payload := stretch{data: f.Payload.Bytes, llrs: f.Payload.Soft, dropouts: signal.Dropouts(f.Payload.Bytes)}
	signal.Scramble(payload.data)
	known := repair.Tally{Known: f.ByErrors}

	segments := make([]segment, p.segmentCount())
	for k := range segments {
		s, length := &segments[k], p.fixedStart[k+1]-p.fixedStart[k]
		part := payload.slice(p.fixedStart[k], p.fixedStart[k+1])
		s.index, s.fixed, s.whole = k, part.slice(0, length-format.CheckBytes), part.holds(0, 8*length)
		if s.ended = len(part.data) == length; s.ended {
			s.check = binary.LittleEndian.Uint32(part.data[length-format.CheckBytes:])
		}
	}
	if p.coding.hasMarkers() {
		p.findVariableParts(segments, payload.slice(p.fixedBytes(), p.payloadBytes()), &known)
	}
	for k := range segments {
		s := &segments[k]
		// An empty message checks as 0, as does a check that never came.
		if format.Check(s.fixed.data, s.variable.data) != s.check || s.bytes() == 0 && !s.whole {
			s.state, s.errors = format.Lost, 1
		}
	}
	return segments, known
}

func (p *picture) findVariableParts(segments []segment, area stretch, known *repair.Tally) {
	offsets := marker.Find(area.data, len(segments))
	end, endIsKnown := len(area.data), len(area.data) == p.variableBytes
	for k := len(segments) - 1; k >= 0; k-- {
		s, at := &segments[k], offsets[k]
		if at == marker.Missing {
			s.whole, s.ended, endIsKnown = false, false, false
			continue
		}
		if area.holds(8*at, 8*marker.Length) {
			for i, sent := range marker.Append(nil, k) {
				known.Known[bits.OnesCount8(sent^area.data[at+i])]++
			}
		}
		s.variable = area.slice(at+marker.Length, end)
		s.ended = s.ended && endIsKnown
		s.whole = s.whole && endIsKnown && len(s.variable.dropouts) == 0
		end, endIsKnown = at, true
	}
}

// estimateNoise adds what the segments' checks show to the errors in the known bits.
func estimateNoise(segments []segment, tally repair.Tally) repair.Noise {
	for _, s := range segments {
		switch {
		case s.state != format.Lost:
			tally.AddPassed(s.bits(), s.errors)
		case s.whole:
			tally.AddFailed(s.bits(), s.errors)
		}
	}
	return tally.Noise()
}

// correctSegments corrects the segments that have so few errors that their check points them out.
func correctSegments(ctx context.Context, segments []segment, noise repair.Noise) error {
	longest := 0
	for _, s := range segments {
		if s.state == format.Lost && s.whole {
			longest = max(longest, s.bytes())
		}
	}
	corrector := repair.NewCorrector(format.CheckPolynomial, longest, noise)
	return parallel.Try(ctx, len(segments), func(k int) error {
		s := &segments[k]
		if s.state != format.Lost || !s.whole {
			return nil
		}
		if s.errors = corrector.Correct(s.fixed.data, s.variable.data, format.Check(s.fixed.data, s.variable.data)^s.check); s.errors > 0 {
			s.state = format.Corrected
		} else {
			s.errors = corrector.Reach(s.bytes()) + 1
		}
		return nil
	})
}
