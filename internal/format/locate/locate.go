// Package locate finds an .imx file in a raw reception, and keeps in step with it.
//
// The magic number or the frame's known bytes say where a file may start, and only a
// header that passes its checks says that one does. docs/receptions.md describes it.
package locate

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	gosync "sync"

	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/link/sync"
	"github.com/imgmux/imgmux/internal/sys/parallel"
)

// MostBits is how far into a reception a file is looked for.
const MostBits = 1 << 27

const (
	// All lanes are searched a round at a time, and the rounds grow, so that a file near the start is found at once.
	firstRoundBits   = 1 << 11
	longestRoundBits = 1 << 18
	// leadBits hold all the marks by which a file is sighted.
	leadBits = 8 * 6000
	// leastNats is four right bytes. Noise comes so near about once in ten million bits.
	leastNats = 20
	// leastLateNats is two, which will do where there are few places to try.
	leastLateNats = 10
	// sureNats is more than noise gives in MostBits.
	sureNats = 28
	// mostTrials bounds the work on data that is full of magic numbers.
	mostTrials = 1000
)

// ErrTooLong reports that the search gave up before the reception's end.
var ErrTooLong = fmt.Errorf("no .imx file starts within the first %d million bits", MostBits/1_000_000)

// Every layout is looked for at the start of a reception, which may have come late.
// Further on, only those that noise seldom mimics and that may have outlived their magic number.
var (
	anyLayout   = gosync.OnceValue(func() *sync.Spread { return sync.NewSpread(frame.Patterns()) })
	wideLayouts = gosync.OnceValue(func() *sync.Spread {
		return sync.NewSpread(slices.DeleteFunc(frame.Patterns(), func(p []sync.Mark) bool {
			bare := p[0].At == 0
			return !bare && (len(p) < 6 || p[len(p)-1].At < 2*frame.LateStart)
		}))
	})
)

// Find is Search in a stored reception.
func Find(ctx context.Context, data []byte, kind signal.Form) (*File, error) { // FORWARDER
	return Search(ctx, signal.File{Data: data, Form: kind})
}

// Search returns the first file in a reception. Without one, the error is
// frame.ErrHeader if a file was surely there, and else frame.ErrForeign or ErrTooLong.
func Search(ctx context.Context, r signal.Reception) (*File, error) {
	f := finder{lanes: r.Hypotheses(), failure: frame.ErrForeign}
	from, to, guessed := int64(0), int64(firstRoundBits), false
	for more := true; more && f.trials < mostTrials; from, to = to, to+min(3*to, longestRoundBits) {
		if from >= MostBits {
			return nil, ErrTooLong
		}
		seen := make([][]sighting, len(f.lanes))
		if err := parallel.Try(ctx, len(f.lanes), func(i int) error {
			seen[i] = sight(f.lanes[i], from, to)
			return nil
		}); err != nil {
			return nil, err
		}
		more = slices.ContainsFunc(f.lanes, func(l *signal.Hypothesis) bool { return l.End() > to })
		file := f.try(ctx, slices.Concat(seen...))
		if file == nil && !guessed && (!more || to >= longestRoundBits) {
			file, guessed = f.try(ctx, guess(f.lanes)), true
		}
		if file != nil {
			return file, nil
		}
	}
	return nil, cmp.Or(ctx.Err(), f.failure)
}

type sighting struct {
	lane *signal.Hypothesis
	sync.Sighting
}

// sight lists the places where a file may start, by the signs of it in the bits [from, to).
func sight(l *signal.Hypothesis, from, to int64) (seen []sighting) {
	l.Load(to + leadBits)
	add := func(s sync.Sighting) {
		i := slices.IndexFunc(seen, func(old sighting) bool { return old.Step == s.Step })
		if i < 0 {
			seen = append(seen, sighting{l, s})
		} else {
			seen[i].Nats = max(seen[i].Nats, s.Nats)
		}
	}
	const mostMagics = 16
	for hit := range (sync.Sync{Word: []byte(frame.Magic), Tolerance: 11}).Find(l, from, to) {
		if add(sync.Sighting{Step: sync.Step{Bit: hit.Bit, Turn: hit.Turn}, Nats: sync.Nats(64, hit.Errors)}); len(seen) == mostMagics {
			break
		}
	}
	for _, s := range wideLayouts().Find(l, from, to, leastNats) {
		add(s)
	}
	return seen
}

// guess lists where a file may start that noise or a late start has left next to no sign of.
func guess(lanes []*signal.Hypothesis) (seen []sighting) {
	for _, l := range lanes {
		for _, s := range anyLayout().Find(l, 0, 8*frame.LateStart, leastLateNats) {
			if s.Bit < 0 && s.AllNats >= leastLateNats {
				seen = append(seen, sighting{l, s})
			}
		}
	}
	// Soft values carry a header through noise in which its hard bits show nothing.
	for i, l := range lanes {
		if l.Form().Soft() && l.End() > 0 && (i == 0 || lanes[i-1].Form() != l.Form()) {
			for _, inverted := range []bool{false, true} {
				seen = append(seen, sighting{l, sync.Sighting{Step: sync.Step{Turn: signal.Orientation{Inverted: inverted}}}})
			}
		}
	}
	return seen
}

type finder struct {
	lanes   []*signal.Hypothesis
	trials  int
	failure error
}

// try returns the file that some sightings lead to, or nil.
func (f *finder) try(ctx context.Context, seen []sighting) (best *File) {
	// Whole bytes that are reversed read alike in two lanes, but a slip of a bit shows rightly only in the unmirrored one.
	rank := func(s sighting) int { return slices.Index(signal.Orientations[:], s.Turn) }
	slices.SortStableFunc(seen, func(a, b sighting) int { return cmp.Or(cmp.Compare(b.Nats, a.Nats), rank(a)-rank(b)) })
	var sure []sighting
	for _, s := range seen {
		if ctx.Err() != nil || best != nil && s.Nats == 0 {
			break
		}
		f.trials++
		if file := open(sync.NewTrack(s.lane, s.Step, headBytes), s); file != nil && (best == nil || file.betterThan(best)) {
			best = file
		}
		if s.Nats >= sureNats {
			sure, f.failure = append(sure, s), frame.ErrHeader
		}
	}
	if best == nil && len(sure) > 0 {
		return f.trySlipped(ctx, sure[0])
	}
	return best
}
