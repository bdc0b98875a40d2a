package coeff

import (
	"context"
	"math"
	"slices"
	"sort"
	"sync"

	"github.com/imgmux/imgmux/internal/coeff/tcq"
	"github.com/imgmux/imgmux/internal/sys/num"
	"github.com/imgmux/imgmux/internal/sys/parallel"
	"github.com/imgmux/imgmux/internal/sys/rangecoder"
)

// Rate control fits a layer to its budget in three stages: a histogram estimates the quantiser's step,
// trial encodings bisect it, and within a pass of the nets λ is adjusted row by row.

// A stripEncoder is a strip that is being encoded.
type stripEncoder struct {
	*strip
	// writer holds the committed layers, and curve the distortion that each length of them removes.
	writer rangecoder.Coder
	curve  []rdPoint
	ended  bool

	// For the next layer. correction is the last trial's ratio of true to estimated bytes.
	sizes           histogram
	correction      float64
	lastCheckpoints []checkpoint
}

func (enc *stripEncoder) committedBytes() int { return enc.writer.Checkpoint().Bytes(1) }

// expected estimates the bytes of the next layer.
func (enc *stripEncoder) expected(step logStep) float64 {
	return float64(enc.correction * enc.sizes.bytes(step))
}

// A target is the bytes that some strips should have after their next layer.
type target struct {
	bytes int
	// The search ends once it is this near. What is over will be trimmed.
	under, over int
}

func (t target) aim() int { return t.bytes - t.under/4 }

// A stepSearch finds the quantiser's step for a layer.
type stepSearch struct {
	useNets bool
	// extraTrials are spent on steps next to the one found. A small picture's distortion varies by chance among them.
	extraTrials int
}

// netsShare is about the nets' bytes over the fast model's.
const netsShare = 0.87

var coders = sync.Pool{New: func() any { return new(coder) }}

// survey prepares the estimates for a new layer.
func survey(encoders []*stripEncoder) {
	parallel.For(len(encoders), func(k int) {
		encoders[k].sizes, encoders[k].correction = newHistogram(encoders[k].strip), 1
	})
}

// run returns a trial for each strip. The result does not depend on the number of cores.
func (s stepSearch) run(ctx context.Context, encoders []*stripEncoder, t target) ([]trial, error) {
	survey(encoders)
	if s.useNets {
		// A first pass with the fast model finds the step roughly, and the lambdaControl's reference, in a tenth of the time.
		rough := target{int(float64(t.bytes) / netsShare), t.bytes / 10, t.bytes / 10}
		if _, err := (stepSearch{}).bisect(ctx, encoders, rough); err != nil {
			return nil, err
		}
		for _, enc := range encoders {
			enc.correction *= netsShare
		}
	}
	if len(encoders) >= 2*batches {
		shortcut := s.inBatches
		if s.useNets {
			shortcut = s.touchUp
		}
		if trials, err := shortcut(ctx, encoders, t); trials != nil || err != nil {
			return trials, err
		}
	}
	return s.bisect(ctx, encoders, t)
}

func (s stepSearch) controlsLambda(encoders []*stripEncoder, goal int) bool {
	for _, enc := range encoders {
		goal -= enc.committedBytes() + leastControlled
	}
	return s.useNets && goal >= 0
}

// tryAll codes the strips at a step. Given a goal in bytes, it adjusts λ towards that.
func (s stepSearch) tryAll(ctx context.Context, encoders []*stripEncoder, step logStep, goal int) ([]trial, error) {
	trials, committed, expected := make([]trial, len(encoders)), 0, 0.0
	for _, enc := range encoders {
		committed, expected = committed+enc.committedBytes(), expected+enc.expected(step)
	}
	controlled := s.controlsLambda(encoders, goal) && step > finestStep
	parallel.For(len(encoders), func(k int) {
		enc, c := encoders[k], coders.Get().(*coder)
		c.model, c.useNets, c.linearCosts = trained(s.useNets), s.useNets, trainedCosts()
		c.control = lambdaControl{}
		if controlled {
			share := enc.expected(step) * float64(goal-committed) / expected
			c.control = lambdaControl{reference: enc.lastCheckpoints, goal: share, factor: 1}
		}
		trials[k] = c.try(ctx, enc.strip, enc.writer, step, enc.sizes.terms(step))
		enc.correction = float64(trials[k].end().bytes-enc.committedBytes()) / enc.sizes.bytes(step)
		enc.lastCheckpoints = trials[k].checkpoints
		// The pool must not keep the picture alive.
		c.strip, c.band, c.row, c.out, c.checkpoints, c.Coder = nil, nil, nil, layer{}, nil, rangecoder.Coder{}
		coders.Put(c)
	})
	return trials, ctx.Err()
}

// estimateStep returns the finest step at which the strips should come to at most the given bytes.
func estimateStep(encoders []*stripEncoder, bytes int) logStep {
	return finestStep + logStep(sort.Search(int(coarsestStep-finestStep), func(i int) bool {
		total := 0.0
		for _, enc := range encoders {
			total += float64(enc.committedBytes()) + enc.expected(finestStep+logStep(i))
		}
		return total <= float64(bytes)
	}))
}

// bisect narrows down one step for all the strips, and returns the trials of least distortion within the target.
func (s stepSearch) bisect(ctx context.Context, encoders []*stripEncoder, t target) ([]trial, error) {
	var best []trial
	bestReduction := 0.0
	// try returns by how many bytes a step is over the target. The distortion that trimming would add
	// counts too, converted to bytes by λ: the last rows may hold an edge that is worth far more.
	try := func(step logStep) (excess int, err error) {
		trials, err := s.tryAll(ctx, encoders, step, t.aim())
		reduction, lost := trim(trials, t.bytes)
		if best == nil || reduction > bestReduction {
			best, bestReduction = trials, reduction
		}
		if excess = wholeBytes(trials) - t.bytes; excess > 0 {
			reductionPerByte := 8 * lambda / tcq.SquaredStep * float64(step.size()*step.size())
			excess = max(excess, int(min(lost/reductionPerByte, mostBytes)))
		}
		return excess, err
	}
	// A few estimates are followed by a bisection whose strides start small and double.
	// The control of λ makes up for small errors in the step, so its strides start larger.
	const estimates, controlledStride = 3, 8
	stride := logStep(1 + (controlledStride-1)*toInt(s.controlsLambda(encoders, t.aim())))
	tooFine, tooCoarse, step := finestStep-1, coarsestStep+1, logStep(0)
	for round := 0; tooCoarse-tooFine > 1; round++ {
		if round < estimates {
			step = estimateStep(encoders, t.aim())
		} else {
			reach := stride << min(round-estimates, stepBits)
			step = max(step-reach, min(step+reach, (tooFine+tooCoarse)/2))
		}
		step = max(tooFine+1, min(tooCoarse-1, step))
		excess, err := try(step)
		if err != nil {
			return nil, err
		}
		if slack := 1 + round*toInt(stride > 1); excess > slack*t.over {
			tooFine = step
		} else if excess < -slack*t.under {
			tooCoarse = step
		} else {
			break
		}
	}
	for i := 0; i < s.extraTrials && step > finestStep; i++ {
		offset := logStep((i/2 + 1) * (i%2*2 - 1)) // −1, 1, −2, 2 and so on
		if _, err := try(max(finestStep, min(coarsestStep, step+stride*offset))); err != nil {
			return nil, err
		}
	}
	return best, nil
}

const batches = 4

// inBatches codes most of a large picture only once. Each batch of strips, drawn from all over
// it, corrects the estimate for the rest and makes up for the batches before. It returns
// nil if the steps came out so far apart that one for all would be clearly better.
func (s stepSearch) inBatches(ctx context.Context, encoders []*stripEncoder, t target) ([]trial, error) {
	const widestSpread = 96
	var rest []*stripEncoder
	for batch := range batches {
		for k := batch; k < len(encoders); k += batches {
			rest = append(rest, encoders[k])
		}
	}
	all, steps := make([]trial, len(encoders)), []logStep(nil)
	actual, expected := 0.0, 0.0
	for size := roundUp(len(encoders)/batches, 2); len(rest) > 0; {
		// No batch is much larger than the rest that must make up for it, and the last, which may be tried again, is small.
		batch := rest[:min(size, roundUp(len(rest)/2, 2), len(rest))]
		if len(rest) <= 3 {
			batch = rest
		}
		var trials []trial
		var err error
		if len(batch) == len(rest) {
			trials, err = s.bisect(ctx, batch, t)
		} else {
			trials, err = s.tryAll(ctx, batch, estimateStep(rest, t.bytes), 0)
		}
		if err != nil {
			return nil, err
		}
		step := trials[0].layer.step
		for i, enc := range batch {
			all[slices.Index(encoders, enc)] = trials[i]
			actual, expected = actual+enc.expected(step), expected+enc.sizes.bytes(step)
		}
		t.bytes, rest, steps = t.bytes-wholeBytes(trials), rest[len(batch):], append(steps, step)
		for _, enc := range rest {
			enc.correction = actual / expected
		}
	}
	if slices.Max(steps)-slices.Min(steps) > widestSpread {
		return nil, nil
	}
	return all, nil
}

// touchUp codes all strips once, and has one batch make up for what that missed.
// It returns nil if the miss is so large that the batch would look unlike the rest.
func (s stepSearch) touchUp(ctx context.Context, encoders []*stripEncoder, t target) ([]trial, error) {
	step := estimateStep(encoders, t.aim())
	all, err := s.tryAll(ctx, encoders, step, t.aim())
	if err != nil {
		return nil, err
	}
	excess := wholeBytes(all) - t.bytes
	if excess <= 0 && (excess >= -t.under || step == finestStep) {
		return all, nil
	}
	var batch []*stripEncoder
	room, layerBytes := -excess, 0
	for k := 1; k < len(encoders); k += batches {
		batch, room = append(batch, encoders[k]), room+all[k].end().bytes
		layerBytes += all[k].end().bytes - encoders[k].committedBytes()
	}
	if max(excess, -excess) > layerBytes/8 {
		return nil, nil
	}
	again, err := s.bisect(ctx, batch, target{room, t.under, t.over / batches})
	for i, trial := range again {
		all[1+i*batches] = trial
	}
	return all, err
}

// A histogram counts a sample of a strip's coefficients by size, for a first estimate of its rate.
// Bin i starts at the logStep binWidth·(i − binsBelowOne), which is how a float32's top bits count too.
type histogram [bins]int32

const (
	binWidth     = 32
	binsBelowOne = 256 / binWidth
	bins         = binsBelowOne + int(coarsestStep+1)/binWidth
)

func newHistogram(s *strip) (h histogram) {
	const firstBin = 127*256/binWidth - binsBelowOne
	for _, b := range s.bands {
		skip := min(1+b.Height*b.Width>>12, b.Height, 32)
		for y := skip / 2; y < b.Height; y += skip {
			for _, v := range b.Row(y) {
				h[max(0, min(bins-1, int(absBits(v*b.gain)>>20)-firstBin))] += int32(skip)
			}
		}
	}
	return h
}

// bytes estimates a layer at the given step.
func (h *histogram) bytes(step logStep) float64 {
	table, bits := bitsBySize(), 0.0
	for i := max(1, num.CeilDiv(int(step), binWidth)); i < bins; i++ {
		bits += float64(float64(h[i]) * table[i*binWidth-int(step)])
	}
	return 2 + bits/8
}

// terms is a generous count of the coefficients that will not be zero.
func (h *histogram) terms(step logStep) (total int) {
	for _, count := range h[int(step)/binWidth+binsBelowOne:] {
		total += int(count)
	}
	return total
}

// bitsBySize is a smooth fit to what a coefficient costs, its share of the zeros included,
// by its size as a logStep from half a step on. It is rounded, so that all machines estimate alike.
var bitsBySize = sync.OnceValue(func() (table []float64) {
	for i := range bins * binWidth {
		size := math.Exp2(float64(i+binWidth/2)/256 - 1)
		table = append(table, math.Round(256*(3.6+1.1*math.Log2(size))/(1+math.Pow(1.45/size, 5)))/256)
	}
	return table
})

// A lambdaControl makes one pass of the nets land on its goal, where finding the step that
// does would take three. It adjusts λ from row to row by feedback. That costs next to
// nothing: near the best λ, rate and distortion trade almost as they do by the step.
type lambdaControl struct {
	// reference is an earlier pass over the strip, which shows how the bytes are spread over the rows.
	reference []checkpoint
	// goal is the bytes for the layer, and 0 for a constant λ.
	goal float64

	// passed counts the reference's checkpoints that are behind, and start is the first of them in the present band.
	passed, start int
	// spent and predicted are the bytes of the recent rows, and what the reference predicted for them.
	spent, predicted float64
	factor           float64
}

// leastControlled is the bytes of a strip under which its rows are too few, and passes cheap enough.
const leastControlled = 1500

// 1 % fewer bytes takes elasticity % more λ. Past the bounds on λ's factor, quality suffers.
const elasticity, lowestFactor, highestFactor = 3.6, 0.65, 1.5

// lambdaFactor returns λ at a band's checkpoint y, which is the last one given, as a multiple of the usual λ.
func (s *lambdaControl) lambdaFactor(checkpoints []checkpoint, y int) float32 {
	if s.goal == 0 {
		return 1
	}
	here, before := checkpoints[len(checkpoints)-1], s.reference[s.passed].bytes
	for s.reference[s.start].band < here.band {
		s.start++
	}
	for s.passed = max(s.passed, s.start); s.passed < s.start+y && s.reference[s.passed].band == here.band; {
		s.passed++
	}
	end := s.reference[len(s.reference)-1].bytes
	scale := s.goal / float64(max(1, end-s.reference[0].bytes))

	// The reference's bias differs from band to band, so the older rows are forgotten exponentially.
	predicted := float64(scale * float64(s.reference[s.passed].bytes-before))
	kept, prior := max(0, 1-4*predicted/s.goal), s.goal/16
	s.spent = float64(kept*s.spent) + float64(here.bytes-checkpoints[len(checkpoints)-2].bytes)
	s.predicted = float64(kept*s.predicted) + float64(predicted*(1+(1-s.factor)/elasticity))

	needed := scale * float64(end-s.reference[s.passed].bytes) * (s.spent + prior) / (s.predicted + prior)
	left := s.goal - float64(here.bytes-checkpoints[0].bytes)
	s.factor = max(lowestFactor, min(highestFactor, 1+float64(elasticity*(1-left/max(1, needed)))))
	return float32(s.factor)
}
