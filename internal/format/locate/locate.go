// Package locate is the frame synchroniser of .imx files: it finds one in a raw reception,
// and realigns it after slips.
//
// Correlation with the magic number or the frame's pilots gives the candidates, and
// a header that passes its checks confirms one. docs/error-correction.md has its limits.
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

// mostBits is how far into a reception a file is looked for.
const mostBits = 1 << 27

const (
	// All hypotheses are searched in rounds that grow, so that a file near the start is found at once.
	firstRoundBits   = 1 << 11
	longestRoundBits = 1 << 18
	// pilotBits hold all the pilots by which a file is found.
	pilotBits = 8 * 6000
	// leastScore is four right bytes. Noise comes so near about once in ten million bits.
	leastScore = 20
	// leastLateScore is two, which will do where there are few places to try.
	leastLateScore = 10
	// sureScore is more than noise gives in mostBits.
	sureScore = 28
	// mostTrials bounds the work on data that is full of magic numbers.
	mostTrials = 1000
)

// ErrTooLong reports that the search gave up before the reception's end.
var ErrTooLong = fmt.Errorf("no .imx file starts within the first %d million bits", mostBits/1_000_000)

// Every layout is looked for at the start of a reception, which may have come late.
// Further on, only those that noise seldom mimics and that may have outlived their magic number.
var (
	anyLayout   = gosync.OnceValue(func() *sync.Correlator { return sync.NewCorrelator(frame.Patterns(), signal.Orientations[:]...) })
	wideLayouts = gosync.OnceValue(func() *sync.Correlator {
		wide := slices.DeleteFunc(frame.Patterns(), func(p []sync.Pilot) bool {
			bare := p[0].At == 0
			return !bare && (len(p) < 6 || p[len(p)-1].At < 2*frame.LateStart)
		})
		return sync.NewCorrelator(wide, signal.Orientations[:]...)
	})
)

// Search returns the first file in a reception. Without one, the error is
// frame.ErrHeader if a file was surely there, and else frame.ErrForeign or ErrTooLong.
func Search(ctx context.Context, r signal.Signal) (*File, error) {
	f := synchroniser{hypotheses: r.Hypotheses(), failure: frame.ErrForeign}
	from, to, guessed := int64(0), int64(firstRoundBits), false
	for more := true; more && f.trials < mostTrials; from, to = to, to+min(3*to, longestRoundBits) {
		if from >= mostBits {
			return nil, ErrTooLong
		}
		seen := make([][]candidate, len(f.hypotheses))
		if err := parallel.Try(ctx, len(f.hypotheses), func(i int) error {
			seen[i] = correlate(f.hypotheses[i], from, to)
			return nil
		}); err != nil {
			return nil, err
		}
		more = slices.ContainsFunc(f.hypotheses, func(h *signal.Hypothesis) bool { return h.End() > to })
		file := f.try(ctx, slices.Concat(seen...))
		if file == nil && !guessed && (!more || to >= longestRoundBits) {
			file, guessed = f.try(ctx, guess(f.hypotheses)), true
		}
		if file != nil {
			return file, nil
		}
	}
	return nil, cmp.Or(ctx.Err(), f.failure)
}

type candidate struct {
	bits *signal.Hypothesis
	sync.Candidate
}

// correlate lists the places where a file may start, by correlation in the bits [from, to).
func correlate(h *signal.Hypothesis, from, to int64) (seen []candidate) {
	h.Load(to + pilotBits)
	add := func(s sync.Candidate) {
		i := slices.IndexFunc(seen, func(old candidate) bool { return old.Alignment == s.Alignment })
		if i < 0 {
			seen = append(seen, candidate{h, s})
		} else {
			seen[i].Score = max(seen[i].Score, s.Score)
		}
	}
	const mostMagics = 16
	magic := sync.Word{Bytes: []byte(frame.Magic), Tolerance: 11}
	for a, errors := range magic.Find(h, from, to) {
		if add(sync.Candidate{Alignment: a, Score: sync.Score(64, errors)}); len(seen) == mostMagics {
			break
		}
	}
	for _, s := range wideLayouts().Find(h, from, to, leastScore) {
		add(s)
	}
	return seen
}

// guess lists the weak candidates that a late start or heavy noise may have left.
func guess(hypotheses []*signal.Hypothesis) (seen []candidate) {
	for _, h := range hypotheses {
		for _, s := range anyLayout().Find(h, 0, 8*frame.LateStart, leastLateScore) {
			if s.Bit < 0 && s.Total >= leastLateScore {
				seen = append(seen, candidate{h, s})
			}
		}
	}
	// Soft values carry a header through noise in which its hard bits show nothing.
	for i, h := range hypotheses {
		if h.Form().Soft() && h.End() > 0 && (i == 0 || hypotheses[i-1].Form() != h.Form()) {
			for _, inverted := range []bool{false, true} {
				atStart := candidate{bits: h}
				atStart.Inverted = inverted
				seen = append(seen, atStart)
			}
		}
	}
	return seen
}

type synchroniser struct {
	hypotheses []*signal.Hypothesis
	trials     int
	failure    error
}

// try returns the best file that some candidates confirm, or nil.
func (f *synchroniser) try(ctx context.Context, seen []candidate) (best *File) {
	// Reversed bytes read alike under two hypotheses, but a bit slip shows only in the unmirrored one.
	rank := func(s candidate) int { return slices.Index(signal.Orientations[:], s.Orientation) }
	slices.SortStableFunc(seen, func(a, b candidate) int { return cmp.Or(cmp.Compare(b.Score, a.Score), rank(a)-rank(b)) })
	var sure []candidate
	for _, s := range seen {
		if ctx.Err() != nil || best != nil && s.Score == 0 {
			break
		}
		f.trials++
		if file := open(sync.NewPath(s.bits, s.Alignment, headBytes), s); file != nil && (best == nil || file.betterThan(best)) {
			best = file
		}
		if s.Score >= sureScore {
			sure, f.failure = append(sure, s), frame.ErrHeader
		}
	}
	if best == nil && len(sure) > 0 {
		return f.trySlipped(ctx, sure[0])
	}
	return best
}
