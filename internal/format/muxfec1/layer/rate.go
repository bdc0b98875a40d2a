package layer

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sort"
	"sync"

	"github.com/imgmux/imgmux/internal/sys/parallel"
)

// A Budget bounds a layer.
type Budget struct {
	// Bytes is a ceiling on the segments' data, and Slack the share of it that may stay unused.
	Bytes int
	Slack float64
	// Free is nil, or has for each strip a number of bytes that do not count.
	Free []int
}

// An attempt is a strip's latest coding.
type attempt struct {
	*strip
	sizes  histogram
	free   int
	result quantized
	data   []byte
	// correction is the ratio of true to estimated bytes, and 0 before the first coding.
	correction float64
}

func (a *attempt) bytes() int { return max(0, len(a.data)-a.free) }

func totalBytes(attempts []*attempt) (total int) {
	for _, a := range attempts {
		total += a.bytes()
	}
	return total
}

// Encode returns the next layer and takes it off the planes. It fills the budget
// unless less gives about 48 dB. The result does not depend on the number of cores.
func (p *Picture) Encode(ctx context.Context, budget Budget) ([]Segment, error) {
	all := p.survey()
	for k, free := range budget.Free {
		all[k].free = free
	}
	slack := int(budget.Slack * float64(budget.Bytes))
	if len(all) >= 2*waves && codeInWaves(ctx, all, budget.Bytes-slack/2) {
		mend(ctx, all, budget.Bytes, slack)
	} else {
		search(ctx, all, budget.Bytes, slack)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	segments := make([]Segment, len(all))
	parallel.For(len(all), func(k int) {
		a := all[k]
		segments[k] = Segment{Step: a.result.step, Data: a.data}
		a.layers = append(a.layers, a.result)
		a.add(a.result, -1)
	})
	return segments, nil
}

// FullBytes estimates what the planes need for about 48 dB.
func (p *Picture) FullBytes() int {
	total := 0.0
	for _, a := range p.survey() {
		total += a.sizes.bytes(finestStep)
	}
	return int(min(total, math.MaxInt32))
}

func (p *Picture) survey() []*attempt {
	all := make([]*attempt, len(p.strips))
	parallel.For(len(all), func(k int) {
		all[k] = &attempt{strip: p.strips[k]}
		all[k].sizes.count(p.strips[k])
	})
	return all
}

var coders = sync.Pool{New: func() any { return new(coder) }}

func codeAll(ctx context.Context, attempts []*attempt, step Step) {
	parallel.For(len(attempts), func(k int) {
		if ctx.Err() != nil {
			return
		}
		a, c := attempts[k], coders.Get().(*coder)
		defer coders.Put(c)
		estimate := a.sizes.bytes(step)
		a.result.terms = slices.Grow(a.result.terms[:0], a.sizes.terms(step))
		a.result, a.data = c.encode(a.strip, step, a.result, a.data)
		a.correction = (float64(len(a.data)) + 1) / (estimate + 1)
	})
}

// guess returns the finest step at which the attempts should take at most the given bytes.
func guess(attempts []*attempt, bytes int, usualCorrection float64) Step {
	return finestStep + Step(sort.Search(int(MaxStep-finestStep), func(i int) bool {
		total := 0.0
		for _, a := range attempts {
			total += max(0, cmp.Or(a.correction, usualCorrection)*a.sizes.bytes(finestStep+Step(i))-float64(a.free))
		}
		return total <= float64(bytes)
	}))
}

// search codes the attempts with one step, until they fit and leave at most slack bytes or no finer step fits.
func search(ctx context.Context, attempts []*attempt, bytes, slack int) {
	const guesses = 5 // before bisection, which always ends
	tooFine, fits, step := finestStep-1, MaxStep, Step(-1)
	for round := 0; fits-tooFine > 1 && ctx.Err() == nil; round++ {
		if step = (tooFine + fits) / 2; round < guesses {
			step = max(tooFine+1, min(fits-1, guess(attempts, bytes-slack/2, 1)))
		}
		codeAll(ctx, attempts, step)
		switch left := bytes - totalBytes(attempts); {
		case left < 0:
			tooFine = step
		case left <= slack:
			return
		default:
			fits = step
		}
	}
	if step != fits {
		codeAll(ctx, attempts, fits)
	}
}

const waves = 4

// codeInWaves codes a large picture once. Each wave of strips, drawn from all
// over it, corrects the estimate for the rest and makes up for the waves before.
// It reports whether the steps came out near enough to each other to be kept.
func codeInWaves(ctx context.Context, all []*attempt, bytes int) bool {
	const widestSpread = 96
	var rest []*attempt
	for wave := range waves {
		for k := wave; k < len(all); k += waves {
			rest = append(rest, all[k])
		}
	}
	actual, estimated := 1.0, 1.0
	finest, coarsest := MaxStep, finestStep
	for size := roundUp(len(all)/waves, 2); len(rest) > 0; {
		step, wave := guess(rest, bytes, actual/estimated), rest[:min(size, len(rest))]
		codeAll(ctx, wave, step)
		for _, a := range wave {
			actual, estimated = actual+float64(len(a.data)), estimated+a.sizes.bytes(step)
		}
		bytes, rest = bytes-totalBytes(wave), rest[len(wave):]
		finest, coarsest = min(finest, step), max(coarsest, step)
	}
	return coarsest-finest <= widestSpread
}

// mend codes again as few strips as can absorb the error with a small change of step.
func mend(ctx context.Context, all []*attempt, bytes, slack int) {
	left := bytes - totalBytes(all)
	if left >= 0 && left <= slack {
		return
	}
	order := slices.Clone(all)
	slices.SortStableFunc(order, func(a, b *attempt) int { return cmp.Compare(a.result.step, b.result.step) })
	if left > 0 {
		order = slices.DeleteFunc(order, func(a *attempt) bool { return a.result.step == finestStep })
		slices.Reverse(order)
	}
	n := 0
	for n < len(order) && totalBytes(order[:n])/8 <= max(left, -left) {
		n = min(n+2, len(order))
	}
	search(ctx, order[:n], totalBytes(order[:n])+left, slack)
}
