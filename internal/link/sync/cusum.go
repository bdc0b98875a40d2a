package sync

import (
	"context"
	"slices"

	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/sys/mem"
)

// A Metric is a sync metric. It adds to scores[i] the log-likelihood ratio of data[i] being
// byte at+i of the payload and not a random one. It may change data.
type Metric func(scores []float32, data []byte, at int)

const (
	// The alignment is in doubt when the sum of scores has fallen so far from its peak.
	alarmScore = 12
	// Another takes over when it has gathered so much, which hundreds of wrong ones will not by chance.
	lockScore = 20
	// With none to take over, the rest is given up after such a fall.
	lossScore = 60

	shortestWindow = 256
	steadyWindow   = 1 << 12
	longestWindow  = 1 << 15
	// workPerByte bounds the bytes scored for each that arrived, whatever the data.
	workPerByte = 400
)

// A detector finds slips by Page's cumulative sum test (CUSUM): the sum of scores climbs
// while the alignment is right, so its peak marks the slip.
type detector struct {
	*Path
	hints     Hints
	ambiguous signal.Span // where nothing shows the polarity
	reach     int         // the end of what can be scored
	work      int64       // that is left

	data   []byte
	scores []float32
}

func newDetector(p *Path, h Hints) *detector {
	lastPilot := h.Pilots[len(h.Pilots)-1].At
	d := &detector{Path: p, hints: h, reach: p.length, work: workPerByte * int64(p.arrived(p.First()))}
	d.ambiguous = signal.Span{From: lastPilot, To: Place(h.Pilots, h.Ambiguous)}
	if h.Metric == nil {
		d.reach = min(d.reach, lastPilot+1)
	}
	return d
}

// track switches the path wherever another alignment fits better.
// It returns the byte from which on none fits, or 0.
func (d *detector) track(ctx context.Context) (lostAt int) {
	for current, from := d.First(), 0; ; {
		peak, fall := d.nextAlarm(current, from)
		if fall == 0 {
			return 0
		}
		next, lock, ok := d.reacquire(ctx, current, peak)
		switch {
		case !ok && fall >= lossScore && d.work > 0 && d.isNoise(current, peak):
			return peak
		case !ok:
			return 0
		case next != current:
			d.Switch(peak, max(lock.From, peak+signal.ShortestDropout), next)
		case peak == 0 && fall >= lossScore: // the demodulator locked late
			d.Switch(0, lock.From, current)
		}
		current, from = next, lock.To
	}
}

// score rates up to n bytes in an alignment. The result holds until the next call.
func (d *detector) score(a Alignment, from, n int) []float32 {
	n = max(0, min(n, min(d.reach, d.arrived(a))-from))
	d.work -= int64(n)
	d.data, d.scores = mem.Resize(d.data, n), mem.Resize(d.scores, n)
	d.bits.Hard(d.data, a.Bit+8*int64(from), a.Orientation)
	dropouts, pilots := signal.Dropouts(d.data), within(d.hints.Pilots, from, from+n)
	clear(d.scores)
	if d.hints.Metric != nil {
		payload := strip(pilots, d.data, from)
		d.hints.Metric(d.scores[:len(payload)], payload, from-countBefore(d.hints.Pilots, from))
	}
	// From the last pilot back, the payload's scores move up to make room for theirs.
	end := n
	for i, p := range slices.Backward(pilots) {
		at := p.At - from
		copy(d.scores[at+1:end], d.scores[at-i:])
		d.scores[at] = Score(8, p.errors(d.bits.Byte(a.Bit+8*int64(p.At), a.Orientation)))
		end = at
	}
	for _, gap := range dropouts {
		clear(d.scores[gap.From:gap.To])
	}
	return d.scores
}

func (d *detector) sum(a Alignment, from, n int) (total float32) {
	for _, score := range d.score(a, from, n) {
		total += score
	}
	return total
}

// nextAlarm returns the peak of the sum before it first falls by alarmScore, or ends,
// and how far it falls from there before it recovers.
func (d *detector) nextAlarm(a Alignment, from int) (peak int, fall float32) {
	peak = from
	var depth float32
	for at := from; fall < lossScore; {
		scores := d.score(a, at, steadyWindow)
		if len(scores) == 0 {
			break
		}
		for _, score := range scores {
			at++
			if depth -= score; depth > 0 {
				fall = max(fall, depth)
			} else if fall >= alarmScore {
				return peak, fall
			} else if score > 0 {
				peak, depth, fall = at, 0, 0
			}
		}
	}
	return peak, fall
}

// reacquire returns the alignment, be it the old one, that first reaches lockScore
// from a byte on, and the run of bytes in which it does.
func (d *detector) reacquire(ctx context.Context, old Alignment, from int) (best Alignment, lock signal.Span, ok bool) {
	candidates := append([]Alignment{old}, d.AfterSlip(old)...)
	runs := make([]run, len(candidates))
	for n := shortestWindow; from < d.reach && !ok && d.work > 0 && ctx.Err() == nil; from, n = from+n, min(2*n, longestWindow) {
		for i, a := range candidates {
			if r := &runs[i]; r.extend(d.score(a, from, n), from) {
				best, lock, ok = a, r.Span, true
				n = lock.To - 1 - from // another must be quicker
			}
		}
	}
	if upright := (Alignment{best.Bit, old.Orientation}); ok && upright != best && !d.beatsInverse(best, upright, lock) {
		best = upright
	}
	return best, lock, ok
}

// beatsInverse reports whether an alignment that locked is also surely better than its inverse.
// Inverted data may score well, so unless the inverse fails outright, it must stay worse for a while.
func (d *detector) beatsInverse(a, inverse Alignment, lock signal.Span) bool {
	if lock.From >= d.ambiguous.From && lock.From < d.ambiguous.To {
		return false
	}
	atLock, long := d.sum(inverse, lock.From, lock.Len()), lock.Len()+steadyWindow
	return atLock < -lossScore || atLock <= 0 && d.sum(inverse, lock.From, long) < min(0, d.sum(a, lock.From, long)-alarmScore)
}

// isNoise reports whether the bytes from one on fit an alignment about as badly as they fit a wrong one.
// A metric can also fall, more slowly, on data that is aligned but unlike what it expects.
func (d *detector) isNoise(a Alignment, from int) bool {
	return d.sum(a, from, steadyWindow) < 0.7*d.sum(a.shifted(-29), from, steadyWindow)
}

// A run is a stretch in which the sum of scores has stayed above its start.
type run struct {
	signal.Span
	sum float32
}

// extend adds the scores from a byte on, and stops if they reach lockScore.
func (r *run) extend(scores []float32, at int) (locked bool) {
	for i, score := range scores {
		if r.sum <= 0 {
			r.From, r.sum = at+i, 0
		}
		if r.sum += score; r.sum >= lockScore {
			r.To = at + i + 1
			return true
		}
	}
	return false
}
