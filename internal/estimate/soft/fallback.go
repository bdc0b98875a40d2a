package soft

import (
	"slices"

	"github.com/imgmux/imgmux/internal/sys/mem"
)

// A fallback is the part of a run's priors that owes nothing to the nets: the run's own histogram.
//
// The nets know photographs. On noise or a pattern they are wrong for a whole run, and the decoder
// would rather flip bits than believe them wrong. So each pass weighs the two by how well they explain the bits.
type fallback struct {
	law    []float32
	weight float32
}

// These were tuned on training pictures and on drawings.
const (
	leastWeight, mostWeight = 0.001, 0.9
	// A stream starts with more doubt, since a first wrong decision there lasts.
	firstForLF, firstForHF = 0.03, 0.1
	// In a histogram the code's own law counts as some symbols, and each count
	// is discounted, or a wrong symbol would vouch for itself.
	codeSymbols, discount = 2, 1.5
)

func newFallback(b *Band) fallback {
	_, shares := b.alphabet()
	f := fallback{slices.Clone(shares), firstForHF}
	if b.Words != nil {
		f.weight = leastWeight
	} else if b.Channel() == 0 {
		f.weight = firstForLF
	}
	return f
}

// A refit gathers what a pass shows of a run.
type refit struct {
	counts []float32
	// leads has, for each symbol, how much better the fallback explains the bits than the mixture does.
	leads []float32
}

func (r *refit) start(symbols int) {
	r.counts, r.leads = mem.Resize(r.counts, symbols), r.leads[:0]
	clear(r.counts)
}

func (r *refit) add(f *fallback, prior, posterior []float32) {
	var known, lead float32
	for i, chance := range posterior {
		r.counts[i] += chance
		known, lead = known+chance, lead+chance*f.law[i]/prior[i]
	}
	r.leads = append(r.leads, lead-known)
}

// finish sets the weight of the greatest likelihood, at which the slope of its logarithm is zero.
func (r *refit) finish(f *fallback, b *Band) {
	low, high := float32(leastWeight), float32(mostWeight)
	for range 8 {
		weight := sqrt(low * high)
		change, slope := (weight-f.weight)/(1-f.weight), -(1-f.weight)/(1-weight) // as if one more symbol spoke for the nets
		for _, lead := range r.leads {
			slope += lead / (1 + change*lead)
		}
		if slope > 0 {
			low = weight
		} else {
			high = weight
		}
	}
	f.weight = sqrt(low * high)

	total := float32(codeSymbols)
	for i, count := range r.counts {
		r.counts[i] = max(0, count-discount)
		total += r.counts[i]
	}
	_, shares := b.alphabet()
	for i, share := range shares {
		f.law[i] = (r.counts[i] + codeSymbols*share) / total
	}
}
