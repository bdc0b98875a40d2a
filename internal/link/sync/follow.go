package sync

import (
	"context"
	"slices"

	"github.com/imgmux/imgmux/internal/link/signal"
)

// A Gauge adds to nats[i] the evidence that data[i] is byte at+i of the transmission and
// not a random one: the log of the ratio of their likelihoods. It may change data.
type Gauge func(nats []float32, data []byte, at int)

const (
	// The step is in doubt when the evidence has fallen so far from its peak.
	doubtNats = 12
	// Another step takes over when it has gathered so much, which hundreds of wrong ones will not by chance.
	proofNats = 20
	// With none to take over, the rest is given up after such a fall.
	despairNats = 60

	shortestWindow = 256
	steadyWindow   = 1 << 12
	longestWindow  = 1 << 15
	// followWork times the bytes that arrived bounds the bytes gauged, whatever the data.
	followWork = 400
)

// followGauge goes along the first bytes of a track, and changes step wherever another fits
// better. It is Page's cumulative sum test: the evidence climbs while the step is right, so its
// peak marks the slip. It returns the byte from which on no step fits, or 0.
func (t *Track) followGauge(ctx context.Context, g Gauge, blind signal.Span, reach int) (lostAt int) {
	f := follower{Track: t, gauge: g, blind: blind, reach: reach, work: followWork * int64(t.arrived(t.First()))}
	for step, from := t.First(), 0; ; {
		peak, fall := f.lastFit(step, from)
		if fall == 0 {
			return 0
		}
		next, proof, ok := f.resume(ctx, step, peak)
		switch {
		case !ok && fall >= despairNats && f.work > 0 && f.isNoise(step, peak):
			return peak
		case !ok:
			return 0
		case next != step:
			t.Turn(peak, max(proof.From, peak+signal.ShortestDropout), next)
		case peak == 0 && fall >= despairNats: // the demodulator locked late
			t.Turn(0, proof.From, step)
		}
		step, from = next, proof.To
	}
}

type follower struct {
	*Track
	gauge Gauge
	// blind is where the gauge cannot tell the polarity.
	blind signal.Span
	reach int
	work  int64
	data  []byte
	nats  []float32
}

// evidence gauges up to n bytes in a step. The result holds until the next call.
func (f *follower) evidence(s Step, from, n int) []float32 {
	n = max(0, min(n, min(f.reach, f.arrived(s))-from))
	f.data, f.nats = slices.Grow(f.data[:0], n)[:n], slices.Grow(f.nats[:0], n)[:n]
	f.work -= int64(n)
	clear(f.nats)
	f.lane.Hard(f.data, s.Bit+8*int64(from), s.Turn)
	gaps := signal.Dropouts(f.data)
	f.gauge(f.nats, f.data, from)
	for _, gap := range gaps {
		clear(f.nats[gap.From:gap.To])
	}
	return f.nats
}

// lastFit returns the peak of the evidence before it first falls into doubt, or ends,
// and how far it falls from there before it recovers.
func (f *follower) lastFit(s Step, from int) (peak int, fall float32) {
	peak = from
	var depth float32
	for at := from; fall < despairNats; {
		nats := f.evidence(s, at, steadyWindow)
		if len(nats) == 0 {
			break
		}
		for _, gain := range nats {
			at++
			if depth -= gain; depth > 0 {
				fall = max(fall, depth)
			} else if fall >= doubtNats {
				return peak, fall
			} else if gain > 0 {
				peak, depth, fall = at, 0, 0
			}
		}
	}
	return peak, fall
}

// resume returns the step that first proves itself from a byte on, be it the old one,
// and the run of bytes in which it does.
func (f *follower) resume(ctx context.Context, old Step, from int) (best Step, proof signal.Span, ok bool) {
	steps := append([]Step{old}, f.Slipped(old)...)
	runs := make([]run, len(steps))
	for n := shortestWindow; from < f.reach && !ok && f.work > 0 && ctx.Err() == nil; from, n = from+n, min(2*n, longestWindow) {
		for i, s := range steps {
			if r := &runs[i]; r.extend(f.evidence(s, from, n), from) {
				best, proof, ok = s, r.Span, true
				n = proof.To - 1 - from // another must be quicker
			}
		}
	}
	if twin := (Step{best.Bit, old.Turn}); ok && twin != best && !f.turned(best, twin, proof) {
		best = twin
	}
	return best, proof, ok
}

// turned reports whether a step that proved itself is also surely better than its inverse.
// A negative looks much like a picture, so unless the inverse fails outright, it must stay worse for a while.
func (f *follower) turned(s, inverse Step, proof signal.Span) bool {
	if proof.From >= f.blind.From && proof.From < f.blind.To {
		return false // bit errors can make a busy picture's negative fit better than the picture
	}
	atProof, long := f.sum(inverse, proof.From, proof.Len()), proof.Len()+steadyWindow
	return atProof < -despairNats || atProof <= 0 && f.sum(inverse, proof.From, long) < min(0, f.sum(s, proof.From, long)-doubtNats)
}

// isNoise reports whether the bytes from one on fit a step about as badly as they fit a wrong one.
// A gauge can also fall, more slowly, on data that is in step but unlike what it expects.
func (f *follower) isNoise(s Step, from int) bool {
	return f.sum(s, from, steadyWindow) < 0.7*f.sum(Step{s.Bit - 29, s.Turn}, from, steadyWindow)
}

func (f *follower) sum(s Step, from, n int) (total float32) {
	for _, nats := range f.evidence(s, from, n) {
		total += nats
	}
	return total
}

// A run is a stretch in which the evidence has stayed above its start.
type run struct {
	signal.Span
	nats float32
}

// extend goes on with the evidence from a byte on, and stops if it amounts to proof.
func (r *run) extend(nats []float32, at int) (proven bool) {
	for i, gain := range nats {
		if r.nats <= 0 {
			r.From, r.nats = at+i, 0
		}
		if r.nats += gain; r.nats >= proofNats {
			r.To = at + i + 1
			return true
		}
	}
	return false
}
