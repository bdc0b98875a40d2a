package sync

import (
	"context"
	"slices"
	"sort"

	"github.com/imgmux/imgmux/internal/link/signal"
)

// Hints is what a receiver knows of a frame before it decodes it, and can stay aligned by.
type Hints struct {
	// Pilots are scattered through the payload, and stand in rising order.
	Pilots []Pilot
	// Metric, which may be nil, and Blocks, which stand in order, count the payload's bytes alone.
	Metric Metric
	Blocks []Block
	// The metric cannot see the polarity of the payload's first Ambiguous bytes. If it has
	// inverted by their end, FindInversion takes them and returns the byte at which it did.
	Ambiguous     int
	FindInversion func(data []byte) (at int, ok bool)
}

// Realign re-estimates the alignment along the frame, so that decoding resumes after a
// bit slip. If no alignment fits from some byte on, the path ends there.
func (p *Path) Realign(ctx context.Context, h Hints) {
	const worstBER = 0.06 // above it, nothing tells a slip from noise
	if len(h.Pilots) == 0 || p.leastBER(h.Pilots) > worstBER || p.endsAligned(h) {
		return
	}
	*p = *NewPath(p.bits, p.First(), p.length)
	d := newDetector(p, h)
	lostAt := d.track(ctx)
	p.moveInversion(h)
	// Static can hide the last pilots too, but then some later block is sound.
	lastSound := p.correctBlocks(ctx, h)
	if lostAt > max(0, lastSound) && (d.reach == p.length || len(h.Blocks) > 0) {
		p.Stop(lostAt)
	}
}

// endsAligned reports whether a reception of just the frame's length ends in its first alignment.
// Only slips that cancel out could then lie within it, and those are too rare to search every noisy file for.
func (p *Path) endsAligned(h Hints) bool {
	if h.Metric == nil || !p.Straight() || p.Surplus() != 0 {
		return false
	}
	d, tail := newDetector(p, h), max(shortestWindow, p.length/64)
	from := max(0, p.length-tail)
	return from >= d.ambiguous.To && d.sum(p.First(), from+tail/2, tail) >= alarmScore && d.sum(p.First(), from, tail) >= lockScore
}

// moveInversion moves an inversion that showed right after the ambiguous bytes back to where it happened.
func (p *Path) moveInversion(h Hints) {
	end := Place(h.Pilots, h.Ambiguous)
	i := slices.IndexFunc(p.sections, func(s section) bool { return s.From >= end })
	if h.Ambiguous == 0 || i < 1 || p.sections[i-1].To > end || p.sections[i-1].Inverted == p.sections[i].Inverted {
		return
	}
	at, ok := h.FindInversion(strip(h.Pilots, p.hard(nil, signal.Span{To: p.sections[i-1].To}), 0))
	if at = Place(h.Pilots, at); !ok || at <= h.Pilots[len(h.Pilots)-1].At {
		return
	}
	all := slices.Clone(p.sections)
	p.Stop(at)
	for _, later := range all[:i] {
		if later.From, later.Inverted = max(later.From, at), !later.Inverted; later.Len() > 0 {
			p.sections = append(p.sections, later)
		}
	}
	if last := &p.sections[len(p.sections)-1]; last.Alignment == all[i].Alignment {
		last.To = all[i].From
	}
	p.sections = append(p.sections, all[i:]...)
}

// errors counts the wrong bits of the pilots on the path, and all their bits.
func (p *Path) errors(pilots []Pilot) (wrong, seen float64) {
	for _, s := range p.sections {
		for _, pilot := range within(pilots, s.From, min(s.To, p.arrived(s.Alignment))) {
			if at := s.Bit + 8*int64(pilot.At); at >= p.bits.Start() {
				wrong, seen = wrong+float64(pilot.errors(p.bits.Byte(at, s.Orientation))), seen+8
			}
		}
	}
	return wrong, seen
}

// leastBER is that of the best eighth of the pilots, which is aligned if any is.
func (p *Path) leastBER(pilots []Pilot) float64 {
	least := 0.5
	for eighth := range slices.Chunk(pilots, max(8, len(pilots)/8)) {
		if wrong, seen := p.errors(eighth); seen >= 64 {
			least = min(least, wrong/seen)
		}
	}
	return least
}

// Place returns where a byte of a payload stands among pilots in rising order.
func Place(pilots []Pilot, at int) int {
	return at + sort.Search(len(pilots), func(i int) bool { return pilots[i].At-i > at })
}

func countBefore(pilots []Pilot, at int) int {
	return sort.Search(len(pilots), func(i int) bool { return pilots[i].At >= at })
}

// within returns the pilots in the bytes [from, to).
func within(pilots []Pilot, from, to int) []Pilot {
	return pilots[countBefore(pilots, from):countBefore(pilots, max(from, to))]
}

// strip takes the pilots out of data, which starts at the given byte, in place.
func strip(pilots []Pilot, data []byte, at int) []byte {
	payload, from := data[:0], 0
	for _, p := range within(pilots, at, at+len(data)) {
		payload, from = append(payload, data[from:p.At-at]...), p.At-at+1
	}
	return append(payload, data[from:]...)
}
