package ldpc

import (
	"math"

	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/sys/mem"
)

// setPriors writes the channel LLR of each bit of the graph. Hard
// decisions are taken to be wrong at the given rate.
func (d *decoder) setPriors(weight syndromeWeight, ber float64) {
	d.priors = mem.Resize(d.priors, d.word.graph.columns()*lanes)
	if d.soft != nil {
		d.setSoftPriors(d.softScale(weight))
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

// setSoftPriors takes each sign from the hard decision, which is descrambled.
func (d *decoder) setSoftPriors(scale float64) {
	var confidence [256]llr
	for i := range confidence {
		magnitude := scale * float64(abs(int(int8(i)))) / signal.PerNat
		confidence[i] = llr(min(math.Round(magnitude*perBit/math.Ln2), maxMessage))
	}
	for i, value := range d.hard[:d.arrived] {
		priors := d.priors[d.word.firstBit(i):][:8]
		for bit, soft := range d.soft[8*i:][:8] {
			priors[bit] = confidence[uint8(soft)] * llr(1-2*int(value>>(7-bit)&1))
		}
	}
}

// softScale returns the factor for LLRs whose own scale may be wrong. Unless the syndrome
// confirms a good channel, they are made to claim about as much doubt as the parity can
// resolve: at the code's threshold that is right, and above it the pessimism costs little.
func (d *decoder) softScale(weight syndromeWeight) float64 {
	const deviations = 4
	bias, deviation := weight.bias()
	leastBER := weight.berAt(max(bias, 0) + deviations*deviation)
	mostBER := weight.berAt(max(bias-deviations*deviation, 0))
	llrs := d.histogram()
	if ber := llrs.BER(1); ber > leastBER && ber < 2*mostBER && mostBER < d.limitBER() {
		return 1
	}
	least, most := 0.85*d.spareShare(), 0.95*d.spareShare()
	switch claimed := llrs.Equivocation(1); {
	case claimed < least:
		return signal.ScaleFor(llrs.Equivocation, least)
	case claimed > most: // the channel may truly be that bad, so the syndrome sets a bound
		return max(1, min(signal.ScaleFor(llrs.Equivocation, most), signal.ScaleFor(llrs.BER, leastBER)))
	}
	return 1
}

func (r *reception) histogram() *signal.Histogram {
	var counts signal.Histogram
	for span := range r.intact() {
		counts.Add(r.soft[8*span.From : 8*span.To])
	}
	return &counts
}
