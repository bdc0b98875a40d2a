package search

import (
	"context"
	"sort"

	"github.com/imgmux/imgmux/internal/link/signal"
)

// A Check tests a stretch of a payload as a whole, as a parity code does. Unlike a [Gauge] it
// sees nothing until nearly all of the stretch is in step, so it can mend only one slip in it.
type Check interface {
	Span() signal.Span
	// Suspect takes the stretch as it stands, and reports whether it is worse than noise at that BER explains.
	Suspect(data []byte, ber float64) bool
	// Splice returns the byte of the suspect stretch from which on other data fits it best, and the evidence gained.
	Splice(other []byte) (at int, nats float32)
}

// Mend changes step within each check, taken in order, that a slip explains. Marks, in
// rising order, are scattered through the payload that the checks count in.
func (t *Track) Mend(ctx context.Context, marks []Mark, checks []Check, ber float64) {
	var data []byte
	for _, check := range checks {
		span := signal.Span{From: Place(marks, check.Span().From), To: Place(marks, check.Span().To-1) + 1}
		last := t.legs[len(t.legs)-1]
		// A track that turns further on was followed through this stretch by better evidence.
		if last.From >= span.To || last.To < span.To {
			continue
		}
		span.To = min(span.To, max(span.From, t.arrived(last.Step)))
		if data = t.hard(data, span); !check.Suspect(strip(marks, data, span.From), ber) {
			continue
		}
		best, bestAt, bestNats := last.Step, 0, float32(spliceNats)
		for _, s := range t.Slipped(last.Step) {
			if ctx.Err() != nil {
				return
			}
			data = data[:span.Len()]
			t.lane.Hard(data, s.Bit+8*int64(span.From), s.Turn)
			if at, nats := check.Splice(strip(marks, data, span.From)); nats > bestNats {
				best, bestAt, bestNats = s, at, nats
			}
		}
		if best != last.Step {
			at := max(last.From, Place(marks, check.Span().From+bestAt))
			t.splice(at, last.Step, best)
		}
	}
}

// spliceNats is beyond what chance gives in the millions of splices that may be tried.
const spliceNats = 25

// splice changes step at a byte. Where many bytes were dropped, no check can say where within
// the loss that byte lies, so as many on either side are given up.
func (t *Track) splice(at int, old, next Step) {
	dropped := int(min((old.Bit-next.Bit)/8, int64(t.length)))
	if dropped < signal.ShortestDropout/2 {
		dropped = 0
	}
	t.Turn(max(1, at-dropped), at+dropped, next)
}

// Place returns where a byte of a payload stands among marks in rising order.
func Place(marks []Mark, at int) int {
	return at + sort.Search(len(marks), func(i int) bool { return marks[i].At-i > at })
}
