package search

import (
	"context"
	"math"
	"math/bits"
	"slices"
	"sort"
)

// A Guide is what a receiver knows of a transmission before it decodes it, and can keep in step by.
type Guide struct {
	// Marks are scattered through a payload, and stand in rising order.
	Marks []Mark
	// Gauge, which may be nil, and Checks, which stand in order, count the payload's bytes alone.
	Gauge  Gauge
	Checks []Check
}

// Above worstBER, nothing tells a slip from noise.
const worstBER = 0.06

// Follow makes a track that keeps one step change it wherever the reception slipped.
// If the step is lost for good, the track ends there.
func (t *Track) Follow(ctx context.Context, g Guide) {
	if len(g.Marks) == 0 || t.leastBER(g.Marks) > worstBER {
		return
	}
	reach := t.length
	if g.Gauge == nil {
		reach = min(reach, g.Marks[len(g.Marks)-1].At+1)
	}
	lostAt := t.followGauge(ctx, g.wholeGauge(), reach)
	// Static can hide the last marks too, but then some later check holds.
	if lastSound := t.followChecks(ctx, g); lostAt > max(0, lastSound) && (reach == t.length || len(g.Checks) > 0) {
		t.Stop(lostAt)
	}
}

// errors counts the wrong bits of the marks that the track has, and all their bits.
func (t *Track) errors(marks []Mark) (wrong, seen float64) {
	for _, g := range t.legs {
		for _, m := range marks[marksBefore(marks, g.From):marksBefore(marks, max(g.From, min(g.To, t.arrived(g.Step))))] {
			if at := g.Bit + 8*int64(m.At); at >= t.lane.start {
				wrong, seen = wrong+float64(bits.OnesCount8(t.lane.byteAt(at, g.Turn)^m.Value)), seen+8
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

// likelyBER errs high, by about two standard errors.
func (t *Track) likelyBER(marks []Mark) float64 {
	wrong, seen := t.errors(marks)
	return min(0.5, (wrong+2*math.Sqrt(wrong)+1)/seen)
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
