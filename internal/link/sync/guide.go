package sync

import (
	"context"
	"math/bits"
	"slices"
	"sort"

	"github.com/imgmux/imgmux/internal/link/signal"
)

// A Guide is what a receiver knows of a transmission before it decodes it, and can keep in step by.
type Guide struct {
	// Marks are scattered through a payload, and stand in rising order.
	Marks []Mark
	// Gauge, which may be nil, and Checks, which stand in order, count the payload's bytes alone.
	Gauge  Gauge
	Checks []Check
	// The gauge cannot see the polarity of the payload's first Blind bytes. If it proves to have turned
	// by their end, PlaceTurn takes them, and returns the one at which it did.
	Blind     int
	PlaceTurn func(data []byte) (at int, ok bool)
}

// Above worstBER, nothing tells a slip from noise.
const worstBER = 0.06

// Follow lays the track anew from its first step, and changes step wherever the
// reception slipped. If the step is lost for good, the track ends there.
func (t *Track) Follow(ctx context.Context, g Guide) {
	if len(g.Marks) == 0 || t.leastBER(g.Marks) > worstBER || t.endsInStep(g) {
		return
	}
	t.legs = NewTrack(t.lane, t.First(), t.length).legs
	reach := t.length
	if g.Gauge == nil {
		reach = min(reach, g.Marks[len(g.Marks)-1].At+1)
	}
	blind := signal.Span{From: g.Marks[len(g.Marks)-1].At, To: Place(g.Marks, g.Blind)}
	lostAt := t.followGauge(ctx, g.wholeGauge(), blind, reach)
	t.moveBlindTurn(g)
	// Static can hide the last marks too, but then some later check holds.
	if lastSound := t.followChecks(ctx, g); lostAt > max(0, lastSound) && (reach == t.length || len(g.Checks) > 0) {
		t.Stop(lostAt)
	}
}

// endsInStep reports whether a reception of just the right length is still in its first step at its end.
// Then only slips that cancel out could lie within it, and those are not worth gauging every noisy file for.
func (t *Track) endsInStep(g Guide) bool {
	if g.Gauge == nil || !t.Straight() || t.Surplus() != 0 {
		return false
	}
	f, tail := follower{Track: t, gauge: g.wholeGauge(), reach: t.length}, max(shortestWindow, t.length/64)
	from := max(0, t.length-tail)
	return from >= Place(g.Marks, g.Blind) && f.sum(t.First(), from+tail/2, tail) >= doubtNats && f.sum(t.First(), from, tail) >= proofNats
}

// moveBlindTurn moves a turn of polarity that showed right after the blind bytes to where it happened.
func (t *Track) moveBlindTurn(g Guide) {
	blind := signal.Span{To: Place(g.Marks, g.Blind)}
	i := slices.IndexFunc(t.legs, func(next leg) bool { return next.From >= blind.To })
	if g.Blind == 0 || i < 1 || t.legs[i-1].To > blind.To || t.legs[i-1].Inverted == t.legs[i].Inverted {
		return
	}
	at, ok := g.PlaceTurn(strip(g.Marks, t.hard(nil, signal.Span{To: t.legs[i-1].To}), 0))
	if at = Place(g.Marks, at); !ok || at <= g.Marks[len(g.Marks)-1].At {
		return
	}
	all := slices.Clone(t.legs)
	t.Stop(at)
	for _, later := range all[:i] {
		if later.From, later.Inverted = max(later.From, at), !later.Inverted; later.Len() > 0 {
			t.legs = append(t.legs, later)
		}
	}
	if last := &t.legs[len(t.legs)-1]; last.Step == all[i].Step {
		last.To = all[i].From
	}
	t.legs = append(t.legs, all[i:]...)
}

// errors counts the wrong bits of the marks that the track has, and all their bits.
func (t *Track) errors(marks []Mark) (wrong, seen float64) {
	for _, g := range t.legs {
		for _, m := range marks[marksBefore(marks, g.From):marksBefore(marks, max(g.From, min(g.To, t.arrived(g.Step))))] {
			if at := g.Bit + 8*int64(m.At); at >= t.lane.Start() {
				wrong, seen = wrong+float64(bits.OnesCount8(t.lane.Byte(at, g.Turn)^m.Value)), seen+8
			}
		}
	}
	return wrong, seen
}

// leastBER is that of the best eighth of the marks, which is in step if any is.
func (t *Track) leastBER(marks []Mark) float64 {
	least := 0.5
	for eighth := range slices.Chunk(marks, max(8, len(marks)/8)) {
		if wrong, seen := t.errors(eighth); seen >= 64 {
			least = min(least, wrong/seen)
		}
	}
	return least
}

// wholeGauge joins the evidence of the marks and of the payload between them.
func (g Guide) wholeGauge() Gauge {
	var inner []float32
	return func(nats []float32, data []byte, at int) {
		first, end := marksBefore(g.Marks, at), marksBefore(g.Marks, at+len(data))
		for _, m := range g.Marks[first:end] {
			nats[m.At-at] += m.nats(data[m.At-at])
		}
		if g.Gauge == nil {
			return
		}
		payload := strip(g.Marks, data, at)
		inner = append(inner[:0], make([]float32, len(payload))...)
		g.Gauge(inner, payload, at-first)
		for i, next := 0, first; i < len(nats); i++ {
			if next < end && g.Marks[next].At == at+i {
				next++
			} else {
				nats[i] += inner[i-(next-first)]
			}
		}
	}
}

// Place returns where a byte of a payload stands among marks in rising order.
func Place(marks []Mark, at int) int {
	return at + sort.Search(len(marks), func(i int) bool { return marks[i].At-i > at })
}

func marksBefore(marks []Mark, at int) int {
	return sort.Search(len(marks), func(i int) bool { return marks[i].At >= at })
}

// strip takes the marks out of data, which starts at the given byte.
func strip(marks []Mark, data []byte, at int) []byte {
	payload, from := data[:0], 0
	for _, m := range marks[marksBefore(marks, at):marksBefore(marks, at+len(data))] {
		payload, from = append(payload, data[from:m.At-at]...), m.At-at+1
	}
	return append(payload, data[from:]...)
}
