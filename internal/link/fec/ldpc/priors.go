package ldpc

import (
	"math"

	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/sys/mem"
)

// setPriors writes what the channel says about each bit of the graph. Hard
// decisions are taken to be wrong at the given rate.
func (d *decoder) setPriors(evidence syndromeEvidence, ber float64) {
	d.priors = mem.Resize(d.priors, d.word.graph.columns()*lanes)
	if d.soft != nil {
		d.setSoftPriors(d.softScale(evidence))
	} else {
		d.setHardPriors(llrOf(ber))
	}
	for _, span := range d.erased {
		for i := span.From; i < span.To; i++ {
			clear(d.priors[d.word.firstBit(i):][:8])
		}
	}
	// The graph is rounded up to whole columns. Its spare message bits are known to
	// be zero, and its spare parity bits were never sent.
	for i := 8 * d.word.messageBytes; i < d.word.graph.messageColumns*lanes; i++ {
		d.priors[i] = certain
	}
	clear(d.priors[len(d.priors)-8*d.word.unsentBytes():])
}

func (d *decoder) setHardPriors(confidence llr) {
	var ofNibble [16][4]llr
	for nibble := range ofNibble {
		for bit := range 4 {
			ofNibble[nibble][bit] = confidence * llr(1-2*(nibble>>(3-bit)&1))
		}
	}
	for i, value := range d.hard {
		priors := d.priors[d.word.firstBit(i):][:8]
		*(*[4]llr)(priors), *(*[4]llr)(priors[4:]) = ofNibble[value>>4], ofNibble[value&15]
	}
}

// setSoftPriors takes each sign from the hard decision, which is rid of whitening.
func (d *decoder) setSoftPriors(scale float64) {
	var confidence [256]llr
	for i := range confidence {
		nats := scale * float64(abs(int(int8(i)))) / signal.PerNat
		confidence[i] = llr(min(math.Round(nats*perBit/math.Ln2), maxMessage))
	}
	for i, value := range d.hard[:d.arrived] {
		priors := d.priors[d.word.firstBit(i):][:8]
		for bit, soft := range d.soft[8*i:][:8] {
			priors[bit] = confidence[uint8(soft)] * llr(1-2*int(value>>(7-bit)&1))
		}
	}
}

// softScale returns the factor that makes the soft values true log-likelihood
// ratios. It is 1 unless the BER that they expect is at odds with the syndrome,
// as it is for clipped samples, or for hard decisions written as floats.
func (d *decoder) softScale(evidence syndromeEvidence) float64 {
	// The syndrome is a small sample, so it overrules the values only by a wide margin.
	const deviations = 4
	sizes := d.softSizes()
	expected := sizes.ber(1)
	bias, deviation := evidence.bias()
	least := evidence.berAt(max(bias, 0) + deviations*deviation)
	most := evidence.berAt(max(bias-deviations*deviation, 0))
	// Values that are too humble cost the decoder little, so they may be off by a factor of two.
	plausible := expected > least && expected < 2*most
	// Bursts fail more checks than the values foresee. Scaling all down would not help with those.
	humbleEnough := expected > d.limitBER()/2 && expected < least
	if plausible || humbleEnough {
		return 1
	}
	// Overconfidence traps the decoder, so it never assumes a channel far better than it needs.
	wanted := max(evidence.berAt(max(bias, deviation)), d.limitBER()/2)
	low, high := 1.0/64, 64.0
	for range 12 {
		if middle := math.Sqrt(low * high); sizes.ber(middle) > wanted {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

// histogram counts soft values by their size.
type histogram [129]int

func (r *reception) softSizes() *histogram {
	var counts histogram
	for span := range r.intact() {
		for _, value := range r.soft[8*span.From : 8*span.To] {
			counts[abs(int(value))]++
		}
	}
	return &counts
}

// ber returns the bit error rate that the values, times scale, expect.
func (h *histogram) ber(scale float64) float64 {
	var wrong, all float64
	for size, count := range h {
		wrong += float64(count) / (1 + math.Exp(scale*float64(size)/signal.PerNat))
		all += float64(count)
	}
	return wrong / max(all, 1)
}
