package sync

import (
	"context"
	"slices"

	"github.com/imgmux/imgmux/internal/link/signal"
)

// A Check tests a stretch of a payload as a whole, as a parity code does. Unlike a [Gauge] it
// sees nothing until nearly all of the stretch is in step, so it can mend two slips in it at most.
type Check interface {
	// Span may run past the payload's end, and then goes on at its start.
	Span() signal.Span
	// Suspect takes the stretch as it stands, and reports whether it is
	// in a bad way that a slip, and not noise at that BER, may explain.
	Suspect(data []byte, ber float64) bool
	// Splice returns the byte of the suspect stretch from which on other data fits it best, and the evidence gained.
	Splice(other []byte) (at int, nats float32)
}

const (
	// spliceNats is beyond what chance gives in the millions of splices that may be tried.
	spliceNats = 30
	// The first of two slips is tried at so many places, which leaves few enough bytes out of step for the second to show.
	firstSlipPlaces = 48
	// longestPairSpan bounds the time for that.
	longestPairSpan = 1 << 16
)

// followChecks changes step within each check that slips explain.
// It returns the end of the last one that is not suspect, or was mended.
func (t *Track) followChecks(ctx context.Context, g Guide) (lastSound int) {
	wrong, seen := t.errors(g.Marks)
	payloadBytes := t.length - len(g.Marks)
	for _, check := range g.Checks {
		from, to := check.Span().From, min(check.Span().To, payloadBytes)
		m := mender{check: check, marks: g.Marks, ber: wrong / max(seen, 1)}
		m.span = signal.Span{From: Place(g.Marks, from), To: Place(g.Marks, to-1) + 1}
		// Up to its last turn, the track follows better evidence.
		if from >= to || min(m.span.To, t.arrived(t.last().Step)) <= max(m.span.From, t.last().From) {
			continue
		}
		wrapped := check.Span().To - to
		m.tail = strip(g.Marks, t.hard(nil, signal.Span{To: Place(g.Marks, wrapped)}), 0)
		if !m.suspect(t) {
			lastSound = m.span.To
		} else if mended := m.mend(ctx, t); mended != nil {
			t.legs, lastSound = mended.legs, m.span.To
		}
	}
	return lastSound
}

// A mender tries tracks against one check.
type mender struct {
	check Check
	marks []Mark
	ber   float64
	span  signal.Span // of the transmission, less the tail
	tail  []byte      // what the check takes from the payload's start
	data  []byte
}

func (m *mender) read(t *Track) []byte {
	m.data = append(strip(m.marks, t.hard(m.data, m.span), m.span.From), m.tail...)
	return m.data
}

func (m *mender) suspect(t *Track) bool { return m.check.Suspect(m.read(t), m.ber) }

// splice returns the byte at which the latest suspect does best to change to another track.
func (m *mender) splice(other *Track) (at int, nats float32) {
	at, nats = m.check.Splice(m.read(other))
	return Place(m.marks, m.check.Span().From+at), nats
}

// mend returns a better track than the suspect one, or nil.
func (m *mender) mend(ctx context.Context, t *Track) *Track {
	steps := t.Slipped(t.last().Step)
	// A reception of just the right length has most likely not slipped at all, so little is spent on it.
	exact := t.last().Bit == t.lane.End()-8*int64(t.length)
	if exact {
		steps = slices.DeleteFunc(steps, func(s Step) bool { return s.Bit > t.last().Bit || s.Bit <= t.last().Bit-8 })
	}
	mended, nats := m.oneSlip(ctx, t, steps)
	if !exact && m.span.Len() <= longestPairSpan && (mended == nil || m.suspect(mended)) {
		if twice, more := m.twoSlips(ctx, t); more > nats+spliceNats {
			return twice
		}
	}
	return mended
}

// oneSlip returns the latest suspect, t, with the best change to one of some steps, and the evidence for it.
func (m *mender) oneSlip(ctx context.Context, t *Track, steps []Step) (best *Track, bestNats float32) {
	for _, s := range steps {
		if ctx.Err() != nil {
			break
		}
		if at, nats := m.splice(NewTrack(t.lane, s, t.length)); nats > max(bestNats, spliceNats) {
			best, bestNats = t.slippedAt(at, s), nats
		}
	}
	return best, bestNats
}

// twoSlips looks for two slips of a byte each, or of a bit each.
func (m *mender) twoSlips(ctx context.Context, t *Track) (best *Track, bestNats float32) {
	from, moved := max(m.span.From, t.last().From), func(s Step, bits int64) Step { return Step{s.Bit + bits, s.Turn} }
	var middle Step
	for _, shift := range []int64{-8, 8, -1, 1} {
		s := moved(t.last().Step, shift)
		for i := range firstSlipPlaces {
			once := t.slippedAt(from+(m.span.To-from)*i/firstSlipPlaces, s)
			if !m.suspect(once) {
				continue
			}
			if twice, nats := m.oneSlip(ctx, once, []Step{moved(s, shift), moved(s, -shift)}); nats > bestNats {
				best, bestNats, middle = twice, nats, s
			}
		}
	}
	if best == nil {
		return nil, 0
	}
	// With the second slip known, the first can be placed exactly.
	second := best.last()
	m.suspect(t.slippedAt(second.From, second.Step))
	first, _ := m.splice(NewTrack(t.lane, middle, t.length).Turn(second.From, second.From, second.Step))
	return t.slippedAt(min(first, second.From), middle).Turn(second.From, second.From, second.Step), bestNats
}

// slippedAt returns a copy of the track that changes step at a byte. Where many bytes were dropped,
// no check can say where within the loss that byte lies, so as many on either side are given up.
func (t *Track) slippedAt(at int, next Step) *Track {
	dropped := int(min((t.last().Bit-next.Bit)/8, int64(t.length)))
	if dropped < signal.ShortestDropout/2 {
		dropped = 0
	}
	at = max(at, t.last().From)
	return t.Resized(t.length).Turn(max(1, t.last().From, at-dropped), at+dropped, next)
}
