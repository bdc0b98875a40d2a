package jscd

import (
	"context"
	"math"
	"slices"

	"github.com/imgmux/imgmux/internal/estimate/repair"
	"github.com/imgmux/imgmux/internal/sys/parallel"
)

// reconstruct moves the damaged coefficients from their concealed values to the posterior means.
// Iteration makes posteriors overconfident where the nets do not suit the picture, so three things
// hold it back: each run's mixing weight, a [check] of the whole HF, and the smoothness of LF.
func (d *Decoder) reconstruct(ctx context.Context) error {
	if err := eachRow(ctx, d.Damaged, d.nets.correctRow); err != nil {
		return err
	}
	concealed := make([][]float32, d.Planes)
	for plane, b := range d.Bands[:d.Planes] {
		for y := range b.Height {
			concealed[plane] = append(concealed[plane], b.Row(y)...)
		}
	}
	check, means := d.check(), meanWeights(d.Damaged)
	err := parallel.Try(ctx, len(d.Damaged), func(i int) error {
		s := d.Damaged[i]
		for j, run := range s.Runs {
			if run.Band.steep {
				continue
			}
			weight := s.mixtures[j].weight
			// A run may fit the nets only because it was shifted to, so the rest of its band counts too.
			trust := 1 - mostWeight*fourthPower(max(weight, means[run.Band])/mostWeight)
			if run.Band.isLF() {
				// Even a tenth of a wrong row of LF shows, and in a band that suits the nets the concealed row is the wrong one.
				trust = max(0, 1-fourthPower(min(weight, means[run.Band])/0.8))
			} else {
				trust *= check.trust(run.Band, float32(s.Noise.Events()))
			}
			run.store(trust, 1-weight)
		}
		return nil
	})
	for plane := 0; plane < d.Planes && err == nil; plane++ {
		err = d.Bands[plane].arbitrate(ctx, concealed[plane])
	}
	return err
}

// keepPriors notes the nets' present priors of the segment's HF.
func (s *Segment) keepPriors() {
	s.eachHF(func(b *Band, x, y int) { s.firstPriors = append(s.firstPriors, b.priorAt(x, y)) })
}

func (s *Segment) eachHF(visit func(b *Band, x, y int)) {
	for _, r := range s.Runs {
		if !r.Band.isLF() {
			r.each(func(_, x, y int) { visit(r.Band, x, y) })
		}
	}
}

// A check compares the decoded HF with what was known of it before any iteration.
type check struct {
	// surprise is the share of its energy that lies in the tails of the first priors. Those came from LF
	// and from intact rows, which no error shifts. In a photograph they hold the detail in place. In a
	// fine pattern the rows are held only by each other, and may all agree on a wrong shift.
	surprise float32
	// agreement is its regression on the concealed HF, which is the hard decisions, weighted by the probability
	// that they are in sync. It is about 1, unless the decoder has flipped more bits than the channel did.
	agreement  float32
	streamedLF bool
}

func (d *Decoder) check() check {
	const tail = 3 // in scales
	surprising, energy, product, concealedEnergy := 0.0, 1e-30, 0.0, 0.0
	for _, s := range d.Damaged {
		priors := s.firstPriors
		s.eachHF(func(b *Band, x, y int) {
			mean := float32(b.field.From(x, y)[b.Channel()])
			decoded, concealed := float64(mean*b.field.Unit), float64(b.Row(y)[x])
			// Where concealment kept next to nothing, it says nothing.
			const slight = 0.02
			product += decoded * (concealed + slight*decoded)
			concealedEnergy += concealed*concealed + slight*decoded*decoded
			if len(priors) > 0 {
				prior, step := priors[0], b.Quantizer.Step()/b.field.Unit
				miss := (mean - prior.location) * (mean - prior.location)
				share := miss / (miss + tail*tail*(prior.scale*prior.scale+step*step/12) + 1e-9)
				surprising, energy, priors = surprising+decoded*decoded*float64(share), energy+decoded*decoded, priors[1:]
			}
		})
	}
	return check{float32(surprising / energy), float32(product / (concealedEnergy + 1e-30)), d.Bands[0].Code != nil}
}

// trust returns how far to go towards the means of an HF band, given the errors for a bit.
// Its numbers were tuned on training pictures and on drawings.
func (c check) trust(b *Band, errorRate float32) float32 {
	usual := 0.47 / (1 + 15*errorRate) // noise shrinks the means, and so the surprise
	excess := fourthPower(c.surprise / usual)
	if c.streamedLF {
		excess *= 0.35 // the first priors came from an LF with shifts of its own
	}
	unusual := excess * excess / (1 + excess*excess)
	if b.Words != nil {
		return 1 - unusual/2
	}
	refuted := min(1, excess) * max(0, min(1, (0.9-c.agreement)/0.5))
	// Going so short a way costs about 0.5 dB if the means are wholly wrong, and gains 3 if they are right.
	const leastTrust = 0.3
	// Where errors are rarer than this, the bits between them fix the shift.
	const rareErrors = 0.0012
	noisy := errorRate * errorRate / (errorRate*errorRate + rareErrors*rareErrors)
	return (1 - (1-leastTrust)*unusual*noisy) * (1 - refuted)
}

func fourthPower(v float32) float32 { return v * v * v * v }

// isSteep reports whether a band's rows differ far more from those above them than a photograph's do.
func (b *Band) isSteep() bool {
	var sum float64
	for y := 1; y < b.Height; y++ {
		for x, above := range b.Row(y - 1) {
			sum += math.Abs(float64(b.Row(y)[x] - above))
		}
	}
	extent := float64(b.Quantizer.Step()) * float64(b.Quantizer.Levels())
	return sum > extent/7*float64(b.Width*b.Height)
}

// store moves a run's coefficients by the share trust towards their means, plus a share of the last net's corrections.
func (r Run) store(trust, netShare float32) {
	b, f, channel, step := r.Band, r.Band.field, r.Band.Channel(), r.Band.grid().step
	freedom := float32(1) // of a correction, in deviations
	if b.Words != nil && b.Words.mux == nil {
		freedom = 0.2 // a word's prior has seen nearly all that the last net does
	}
	if b.Level < Levels {
		netShare = 0 // the last net is biased on bands that it was not trained for
	}
	lowest, highest := b.Quantizer.Value(0), b.Quantizer.Value(b.Quantizer.Levels()-1)
	if !b.isLF() {
		lowest, highest = lowest-b.Quantizer.Step()/2, highest+b.Quantizer.Step()/2
	}
	r.each(func(_, x, y int) {
		// What is sure barely moves, however odd the picture looks to the net.
		place := f.From(x, y)
		deviation := deviationOf(place[Bands+channel])
		reach := step/12 + freedom*sqrt(max(0, deviation*deviation-step*step/12))
		correction := max(-reach, min(reach, netShare*float32(f.output(x, y)[channel])))
		value := max(lowest, min(highest, b.origin()+f.Unit*(float32(place[channel])+correction)))
		b.Row(y)[x] += trust * (value - b.Row(y)[x])
	})
}

// arbitrate decides between an LF band and its concealed values, where they differ by over a step.
// It uses concealment's prior, whose tails adapt to the picture: on a smooth one a single outlier outweighs all other errors.
func (b *Band) arbitrate(ctx context.Context, concealed []float32) error {
	lowest, step := b.Quantizer.Value(0), b.Quantizer.Step()
	decoded := func(i int) *float32 { return &b.Row(i / b.Width)[i%b.Width] }
	low := repair.NewLowband(b.Width, b.Height, b.Quantizer.Levels())
	for y := range b.Height {
		b.Quantizer.Quantize(low.Symbols[y*b.Width:], b.Row(y))
	}
	for i, other := range concealed {
		low.Trust[i] = repair.Sure
		if b.Trust[i] != repair.Erased && step > 0 && max(*decoded(i)-other, other-*decoded(i)) > step {
			low.Trust[i] = repair.Doubtful
		}
	}
	low.Weigh = func(dst []repair.Candidate, i int) ([]repair.Candidate, float32) {
		// In a stream, several differences mean that the concealed row is shifted, which leaves it smooth.
		// A lone one is likelier the decoder's fault, since its prior was blind to the rest of the row.
		const forWords, forShifted, forLone, reach = 0.03, 0.003, 0.3, 4
		weight := float32(forWords)
		if b.Code != nil {
			weight = forLone
			before, after := low.Trust[max(0, i-reach):i], low.Trust[i+1:min(i+1+reach, len(concealed))]
			if slices.Contains(before, repair.Doubtful) || slices.Contains(after, repair.Doubtful) {
				weight = forShifted
			}
		}
		return append(dst,
			repair.Candidate{Value: (*decoded(i) - lowest) / step, Weight: 1},
			repair.Candidate{Value: (concealed[i] - lowest) / step, Weight: weight}), 0
	}
	symbols, err := low.Estimate(ctx)
	for i, symbol := range symbols {
		if low.Trust[i] == repair.Doubtful {
			*decoded(i) = lowest + step*symbol
		}
	}
	return err
}
