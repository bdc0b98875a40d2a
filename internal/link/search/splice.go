package search

import (
	"context"

	"github.com/imgmux/imgmux/internal/link/signal"
)

// A Check tests a stretch of a payload as a whole, as a parity code does. Unlike a [Gauge] it
// sees nothing until nearly all of the stretch is in step, so it can mend only one slip in it.
type Check interface {
	Span() signal.Span
	// Suspect takes the stretch as it stands, and reports whether it is in a bad way that a slip, and not noise at that BER, may explain.
	Suspect(data []byte, ber float64) bool
	// Splice returns the byte of the suspect stretch from which on other data fits it best, and the evidence gained.
	Splice(other []byte) (at int, nats float32)
}

// followChecks changes step within each check that a slip explains.
// It returns the end of the last one that is not suspect, or was mended.
func (t *Track) followChecks(ctx context.Context, g Guide) (lastSound int) {
	wrong, seen := t.errors(g.Marks)
	ber := wrong / max(seen, 1)
	var data []byte
	for _, check := range g.Checks {
		span := signal.Span{From: Place(g.Marks, check.Span().From), To: Place(g.Marks, check.Span().To-1) + 1}
		last := t.last()
		// Up to its last turn, the track follows better evidence.
		if span.To = min(span.To, t.arrived(last.Step)); span.To <= max(span.From, last.From) {
			continue
		}
		if data = t.hard(data, span); !check.Suspect(strip(g.Marks, data, span.From), ber) {
			lastSound = span.To
			continue
		}
		best, bestAt, bestNats := last.Step, 0, float32(spliceNats)
		for _, s := range t.Slipped(last.Step) {
			if ctx.Err() != nil {
				return lastSound
			}
			t.lane.Hard(data, s.Bit+8*int64(span.From), s.Turn)
			if at, nats := check.Splice(strip(g.Marks, data, span.From)); nats > bestNats {
				best, bestAt, bestNats = s, at, nats
			}
		}
		if best != last.Step {
			t.splice(max(last.From, Place(g.Marks, check.Span().From+bestAt)), last.Step, best)
			lastSound = span.To
		}
	}
	return lastSound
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
