package jscd

import (
	"math"
	"slices"

	"github.com/imgmux/imgmux/internal/estimate/conv"
	"github.com/imgmux/imgmux/internal/sys/mem"
)

// A student is Student's t distribution with four degrees of freedom, in the units of a field.
type student struct{ location, scale float32 }

// studentCDF is its standard distribution function, less a half. A rare class of few
// words is likely given any of them, so the far tails need double precision.
func studentCDF(t float64) float64 {
	square := t*t + 4
	return t * (square + 2) / (2 * square * math.Sqrt(square))
}

// usualScale is the scale of a prior whose net gives 0.
const usualScale = span / 128

// scaleOf converts a net's output.
func scaleOf(logScale float32) float32 {
	return usualScale * float32(math.Exp(max(-8, min(8, float64(logScale)/conv.One))))
}

// priorAt reads what the nets said of a coefficient. The decoder takes their errors for
// independent, which along a row they are not, so the scale is widened.
func (b *Band) priorAt(x, y int) student {
	const forHF, forStreamedLF, forSteepLF = 1.4, 2.5, 25
	f, output := b.field, b.field.output(x, y)
	scale := scaleOf(float32(output[Bands+b.Channel()]))
	switch {
	case !b.isLF() && b.Words != nil:
		// Words cannot shift, so the other bands of the row are context too. Sharp print fills them all.
		var activity float32
		for channel, mean := range f.From(x, y)[:Bands] {
			if channel != b.Channel() {
				steps := float32(mean) * f.perStep[channel]
				activity += steps * steps
			}
		}
		scale = max(forHF*scale, 0.6*sqrt(activity/Bands)*b.Quantizer.Step()/f.Unit)
	case !b.isLF():
		scale *= forHF
	case b.steep:
		scale *= forSteepLF
	case b.Code != nil:
		scale *= forStreamedLF
	}
	return student{float32(output[b.Channel()]), scale}
}

// predictWithoutNet stores the priors of row y in a field that the nets do not read.
// The scales come from those of each band's parents, and from the rows above and below.
func (f *Field) predictWithoutNet(y int) {
	for _, b := range f.bands {
		var parentStep float32
		for _, parent := range b.parents {
			parentStep += parent.Quantizer.Step() / float32(len(b.parents))
		}
		const leastStep = 1e-6 // for an empty band
		ratio := (b.Quantizer.Step() + leastStep) / (parentStep + leastStep)
		for x := range b.Width {
			var logScale, energy float32
			for _, parent := range b.parents {
				logScale += float32(parent.field.output(x, y)[Bands+parent.Channel()]) / float32(len(b.parents))
			}
			for dx := -1; dx <= 1; dx++ {
				above, below := float32(f.From(x+dx, y-1)[b.Channel()]), float32(f.From(x+dx, y+1)[b.Channel()])
				energy += (above*above + below*below) / 6
			}
			inherited := ratio * scaleOf(logScale)
			scale := sqrt(0.7*inherited*inherited + 0.25*energy)
			f.output(x, y)[Bands+b.Channel()] = int16(conv.One * max(-8, min(8, math.Log(float64(scale/usualScale)))))
		}
	}
}

// A mixture blends the nets' priors of a run with the run's own histogram.
//
// The nets know photographs. On noise or a pattern they are wrong for a whole run, and the decoder
// would rather flip bits than believe them wrong. So each pass fits the histogram's weight to the bits.
type mixture struct {
	histogram []float32
	weight    float32
}

// These were tuned on training pictures and on drawings.
const (
	leastWeight, mostWeight = 0.001, 0.9
	leastWeightOfLFWords    = 1e-5
	// A stream starts with less trust in the nets. Its HF starts as a probe, or with the weight that the probes found.
	firstWeightOfLF, probeWeight, leastInherited = 0.03, 0.8, 0.1
)

func (b *Band) leastWeight() float32 {
	if b.isLF() && b.Words != nil {
		return leastWeightOfLFWords
	}
	return leastWeight
}

func newMixture(b *Band) mixture {
	_, pmf := b.alphabet()
	m := mixture{slices.Clone(pmf), probeWeight}
	if b.Words != nil {
		m.weight = b.leastWeight()
	} else if b.isLF() {
		m.weight = firstWeightOfLF
	}
	return m
}

// meanWeights returns the mean weight of each band's histograms in some segments.
func meanWeights(segments []*Segment) map[*Band]float32 {
	means, counts := map[*Band]float32{}, map[*Band]float32{}
	for _, s := range segments {
		for j, r := range s.Runs {
			counts[r.Band]++
			means[r.Band] += (s.mixtures[j].weight - means[r.Band]) / counts[r.Band]
		}
	}
	return means
}

// inheritWeights starts each run of HF in a stream with the mean weight of its band in some decoded segments.
func inheritWeights(segments, decoded []*Segment) {
	means := meanWeights(decoded)
	for _, s := range segments {
		for j, r := range s.Runs {
			if r.Band.Code != nil && !r.Band.isLF() {
				s.mixtures[j].weight = max(means[r.Band], leastInherited)
			}
		}
	}
}

// prior sets the pmf of the symbols: the mass of each one's interval under t, mixed with the histogram.
func (m *mixture) prior(pmf []float32, t student, g grid, symbols []int) {
	start, step := float64((g.lowest-g.step/2-t.location)/t.scale), float64(g.step/t.scale)
	next, below, total := -1, 0.0, float32(0)
	for i, symbol := range symbols {
		if symbol != next {
			below = studentCDF(start + step*float64(symbol))
		}
		next = symbol + 1
		above := studentCDF(start + step*float64(next))
		pmf[i] = float32(math.Abs(above - below))
		total, below = total+pmf[i], above
	}
	scaling := (1 - m.weight) / (total + 1e-12)
	for i, p := range m.histogram {
		pmf[i] = scaling*pmf[i] + m.weight*p
	}
}

// A mixtureFit gathers a run's posteriors, to fit its mixture anew.
type mixtureFit struct {
	counts []float32
	// leads has, for each symbol, the likelihood ratio of the histogram to the present mixture, less 1.
	leads []float32
}

func (f *mixtureFit) start(symbols int) {
	f.counts, f.leads = mem.Resize(f.counts, symbols), f.leads[:0]
	clear(f.counts)
}

func (f *mixtureFit) add(m *mixture, prior, posterior []float32) {
	var mass, ratio float32
	for i, p := range posterior {
		f.counts[i] += p
		mass, ratio = mass+p, ratio+p*m.histogram[i]/prior[i]
	}
	f.leads = append(f.leads, ratio-mass)
}

// finish updates the mixture. A wrong symbol must not vouch for itself, so the counts
// are discounted, and in LF the symbol that most favours the histogram is left out.
func (f *mixtureFit) finish(m *mixture, b *Band) {
	if b.isLF() && len(f.leads) > 0 {
		f.leads[slices.Index(f.leads, slices.Max(f.leads))] = 0
	}
	m.weight = f.likeliestWeight(m.weight, b.leastWeight())

	const discount = 1.5
	var kept, discounted float32
	for i, count := range f.counts {
		f.counts[i] = max(0, count-discount)
		kept, discounted = kept+f.counts[i], discounted+count-f.counts[i]
	}
	// The histogram backs off to the code's own pmf. That of LF words is broad, so a run of few values gets little of it.
	backoff := float32(2)
	if b.isLF() && b.Words != nil {
		backoff = 0.01 + 0.3*discounted*discounted/(kept+discounted+1)
	} else if b.Words != nil {
		backoff += kept / 4 // this pmf was counted, so it holds for symbols that are rare in every run
	}
	_, pmf := b.alphabet()
	for i, p := range pmf {
		m.histogram[i] = (f.counts[i] + backoff*p) / (kept + backoff)
	}
}

// likeliestWeight finds by bisection where the slope of the log-likelihood is zero.
func (f *mixtureFit) likeliestWeight(present, least float32) float32 {
	low, high := least, float32(mostWeight)
	for range 8 {
		weight := sqrt(low * high)
		change := (weight - present) / (1 - present)
		slope := -(1 - present) / (1 - weight) // as if one more symbol spoke for the nets
		for _, lead := range f.leads {
			slope += lead / (1 + change*lead)
		}
		if slope > 0 {
			low = weight
		} else {
			high = weight
		}
	}
	return sqrt(low * high)
}

func sqrt(v float32) float32 { return float32(math.Sqrt(float64(v))) }
