package coeff

import (
	"context"
	"slices"
	"sort"
	"sync"

	"github.com/imgmux/imgmux/internal/coeff/rangecoder"
	"github.com/imgmux/imgmux/internal/coeff/tcq"
	"github.com/imgmux/imgmux/internal/sys/parallel"
)

// A draft is a strip that is being encoded.
type draft struct {
	*strip
	// writer holds the layers that are settled, and progress what each length of them gives.
	writer   rangecoder.Coder
	progress []progress
	ended    bool

	// For the next layer. correction is the last trial's ratio of true to estimated bytes.
	sizes      histogram
	correction float64
	lastMarks  []mark
}

func (d *draft) settledBytes() int { return d.writer.Mark().Bytes(1) }

// expected estimates the bytes of the next layer.
func (d *draft) expected(step Step) float64 { return float64(d.correction * d.sizes.bytes(step)) }

// A target is the bytes that some drafts should have after their next layer.
type target struct {
	bytes int
	// Nothing needs to be tried again that comes this near. What is over will be trimmed.
	under, over int
}

func (t target) aim() int { return t.bytes - t.under/4 }

// A search finds the step for a layer.
type search struct {
	useNets bool
	// extraTrials are spent on steps next to the one found. A small picture's gain varies by chance among them.
	extraTrials int
}

var coders = sync.Pool{New: func() any { return new(coder) }}

// run returns a trial for each draft. The result does not depend on the number of cores.
func (s search) run(ctx context.Context, drafts []*draft, t target) ([]trial, error) {
	parallel.For(len(drafts), func(k int) { drafts[k].sizes, drafts[k].correction = newHistogram(drafts[k].strip), 1 })
	if s.useNets {
		// The fast model comes near the step, and guides the steering, in a tenth of the time.
		const netsShare = 0.87
		if _, err := (search{}).bracket(ctx, drafts, target{int(float64(t.bytes) / netsShare), t.bytes / 10, t.bytes / 10}); err != nil {
			return nil, err
		}
		for _, d := range drafts {
			d.correction *= netsShare
		}
	} else if len(drafts) >= 2*waves {
		if trials, err := s.inWaves(ctx, drafts, t); trials != nil || err != nil {
			return trials, err
		}
	}
	return s.bracket(ctx, drafts, t)
}

func (s search) steers(drafts []*draft, goal int) bool {
	for _, d := range drafts {
		goal -= d.settledBytes() + leastSteered
	}
	return s.useNets && goal >= 0
}

// tryAll codes the drafts at a step. Given a goal, it steers them towards that.
func (s search) tryAll(ctx context.Context, drafts []*draft, step Step, goal int) ([]trial, error) {
	trials, settled, expected := make([]trial, len(drafts)), 0, 0.0
	for _, d := range drafts {
		settled, expected = settled+d.settledBytes(), expected+d.expected(step)
	}
	steered := s.steers(drafts, goal) && step > finestStep
	parallel.For(len(drafts), func(k int) {
		d, c := drafts[k], coders.Get().(*coder)
		c.model, c.useNets, c.linearCosts = trained(s.useNets), s.useNets, trainedCosts()
		if c.steering = (steering{}); steered {
			c.steering = steering{guide: d.lastMarks, goal: d.expected(step) * float64(goal-settled) / expected, price: 1}
		}
		trials[k] = c.try(ctx, d.strip, d.writer, step, d.sizes.terms(step))
		d.correction, d.lastMarks = float64(trials[k].end().bytes-d.settledBytes())/d.sizes.bytes(step), trials[k].marks
		// The pool must not keep the picture alive.
		c.strip, c.band, c.row, c.out, c.marks, c.Coder = nil, nil, nil, layer{}, nil, rangecoder.Coder{}
		coders.Put(c)
	})
	return trials, ctx.Err()
}

// guess returns the finest step at which the drafts should come to at most the given bytes.
func guess(drafts []*draft, bytes int) Step {
	return finestStep + Step(sort.Search(int(coarsestStep-finestStep), func(i int) bool {
		total := 0.0
		for _, d := range drafts {
			total += float64(d.settledBytes()) + d.expected(finestStep+Step(i))
		}
		return total <= float64(bytes)
	}))
}

// bracket narrows down one step for all the drafts, and returns the trials that gain most within the target.
func (s search) bracket(ctx context.Context, drafts []*draft, t target) ([]trial, error) {
	var best []trial
	bestGain := 0.0
	// try returns by how many bytes a step is over the target. What trimming them would cost counts
	// too, as the bytes that would gain as much: the last rows may hold an edge that is worth far more.
	try := func(step Step) (excess int, err error) {
		trials, err := s.tryAll(ctx, drafts, step, t.aim())
		gain, lost := trim(trials, t.bytes)
		if best == nil || gain > bestGain {
			best, bestGain = trials, gain
		}
		if excess = wholeBytes(trials) - t.bytes; excess > 0 {
			gainOfAByte := 8 * bitPrice / tcq.SquaredStep * float64(step.size()*step.size())
			excess = max(excess, int(min(lost/gainOfAByte, mostBytes)))
		}
		return excess, err
	}
	// After a few guesses comes a bisection whose strides start small. Steering hides the smallest, and needs less precision.
	const guesses, steeredStride = 3, 8
	stride := Step(1 + (steeredStride-1)*toInt(s.steers(drafts, t.aim())))
	tooFine, tooCoarse, step := finestStep-1, coarsestStep+1, Step(0)
	for round := 0; tooCoarse-tooFine > 1; round++ {
		if round < guesses {
			step = guess(drafts, t.aim())
		} else {
			reach := stride << min(round-guesses, stepBits)
			step = max(step-reach, min(step+reach, (tooFine+tooCoarse)/2))
		}
		step = max(tooFine+1, min(tooCoarse-1, step))
		excess, err := try(step)
		if err != nil {
			return nil, err
		}
		if patience := 1 + round*toInt(stride > 1); excess > patience*t.over {
			tooFine = step
		} else if excess < -patience*t.under {
			tooCoarse = step
		} else {
			break
		}
	}
	for i := 0; i < s.extraTrials && step > finestStep; i++ {
		if _, err := try(max(finestStep, min(coarsestStep, step+stride*Step((i/2+1)*(i%2*2-1))))); err != nil {
			return nil, err
		}
	}
	return best, nil
}

const waves = 4

// inWaves codes most of a large picture only once. Each wave of strips, drawn from all over
// it, corrects the estimate for the rest and makes up for the waves before. It returns
// nil if the steps came out so far apart that one for all would be clearly better.
func (s search) inWaves(ctx context.Context, drafts []*draft, t target) ([]trial, error) {
	const widestSpread = 96
	var rest []*draft
	for wave := range waves {
		for k := wave; k < len(drafts); k += waves {
			rest = append(rest, drafts[k])
		}
	}
	all, steps := make([]trial, len(drafts)), []Step(nil)
	actual, expected := 0.0, 0.0
	for size := roundUp(len(drafts)/waves, 2); len(rest) > 0; {
		// No wave is much larger than the rest that must make up for it, and the last, which may be tried again, is small.
		wave := rest[:min(size, roundUp(len(rest)/2, 2), len(rest))]
		if len(rest) <= 3 {
			wave = rest
		}
		var trials []trial
		var err error
		if len(wave) == len(rest) {
			trials, err = s.bracket(ctx, wave, t)
		} else {
			trials, err = s.tryAll(ctx, wave, guess(rest, t.bytes), 0)
		}
		if err != nil {
			return nil, err
		}
		step := trials[0].layer.step
		for i, d := range wave {
			all[slices.Index(drafts, d)] = trials[i]
			actual, expected = actual+d.expected(step), expected+d.sizes.bytes(step)
		}
		t.bytes, rest, steps = t.bytes-wholeBytes(trials), rest[len(wave):], append(steps, step)
		for _, d := range rest {
			d.correction = actual / expected
		}
	}
	if slices.Max(steps)-slices.Min(steps) > widestSpread {
		return nil, nil
	}
	return all, nil
}
