package shortcode

import (
	"math"
	"slices"

	"github.com/imgmux/imgmux/internal/link/signal"
)

const (
	maxSweeps = 100
	// patience is how many sweeps may pass without a new low in failed checks.
	patience = 15
	// surest keeps a check's message finite.
	surest = 1 - 1e-7
)

// Decode returns the codeword that rx most likely was, if it finds one. The given bytes count
// as erased, and so do dropouts and a missing end. Near its threshold it may return a wrong codeword.
func (c *Code) Decode(rx signal.Received, erased ...signal.Span) (word []byte, ok bool) {
	rx = rx.Slice(0, c.Len())
	failed := c.failedChecks(rx.Bytes)
	if len(rx.Bytes) == c.Len() && failed == 0 {
		return slices.Clone(rx.Bytes), true
	}
	erased = append(signal.Dropouts(rx.Bytes), erased...)
	if rx.Soft != nil {
		// The scale of LLRs may be wrong, and a packet is too short to measure it. So they are made
		// to claim the doubt of the code's threshold. A better channel decodes in spite of that.
		var llrs signal.Histogram
		llrs.Add(rx.Soft)
		threshold := signal.Entropy(c.limit)
		if word, ok = c.propagate(c.ratios(rx, signal.ScaleFor(llrs.Equivocation, threshold), erased)); ok {
			return word, true
		}
		// The magnitudes may mislead, so the signs get a try if they have any prospect.
		checks := float64(len(c.checks))
		atThreshold := checks * (1 - math.Pow(1-2*c.limit, float64(c.edges)/checks)) / 2
		if float64(failed) > atThreshold+math.Sqrt(checks)/2 {
			return nil, false
		}
	}
	return c.propagate(c.ratios(signal.Received{Bytes: rx.Bytes}, 0, erased))
}

// ratios returns the likelihood ratio P(0)/P(1) of each bit, from its LLR times scale if it has one.
func (c *Code) ratios(rx signal.Received, scale float64, erased []signal.Span) []float64 {
	ratios := slices.Repeat([]float64{1}, 8*c.Len())
	if rx.Soft == nil {
		hard := [2]float64{(1 - c.limit) / c.limit, c.limit / (1 - c.limit)}
		for i := range 8 * len(rx.Bytes) {
			ratios[i] = hard[bit(rx.Bytes, i)]
		}
	} else {
		const mostLLR = 12 // a packet is too short to show a greater certainty
		var table [256]float64
		ratio, step, most := 1.0, math.Exp(scale/signal.PerNat), math.Exp(mostLLR)
		for i := range 129 {
			table[i], table[uint8(-i)] = ratio, 1/ratio
			ratio = min(ratio*step, most)
		}
		for i, llr := range rx.Soft {
			ratios[i] = table[uint8(llr)]
		}
	}
	for _, span := range erased {
		for i := max(0, 8*span.From); i < min(8*span.To, len(ratios)); i++ {
			ratios[i] = 1
		}
	}
	return ratios
}

// propagate is layered sum-product decoding. It works on likelihood ratios and not on
// their logarithms, and so needs only the four basic operations. It overwrites them.
func (c *Code) propagate(ratios []float64) (word []byte, ok bool) {
	messages := slices.Repeat([]float64{1}, c.edges)
	word = make([]byte, c.Len())
	syndrome, failed := c.Syndrome(nil), 0
	var scratch []float64
	fewest, lastLow := len(c.checks), 0
	for sweep := 0; sweep < maxSweeps && sweep-lastLow <= patience; sweep++ {
		rest := messages
		for _, check := range c.checks {
			scratch = slices.Grow(scratch[:0], 2*len(check))[:2*len(check)]
			update(ratios, check, rest[:len(check)], scratch)
			rest = rest[len(check):]
		}
		for i, old := range word {
			word[i] = decide(ratios[8*i:][:8])
			failed += c.AddByte(syndrome, i, old^word[i])
		}
		switch {
		case failed == 0:
			return word, !slices.Contains(ratios, 1) // such a bit was never decided
		case failed < fewest:
			fewest, lastLow = failed, sweep
		}
	}
	return nil, false
}

// decide packs the hard decisions on eight bits. It reads sign bits, since a branch would be mispredicted.
func decide(ratios []float64) (b byte) {
	for _, ratio := range ratios {
		b = b<<1 | byte(math.Float64bits(ratio-1)>>63)
	}
	return b
}

// update is the tanh rule: it replaces one check's messages to its bits.
// A bit's bias is P(0) − P(1), and the bias of a sum of bits is the product of theirs.
func update(ratios []float64, check []uint16, messages, scratch []float64) {
	biases, before := scratch[:len(check)], scratch[len(check):]
	product := surest
	for j, i := range check {
		ratios[i] /= messages[j]
		biases[j], before[j] = (ratios[i]-1)/(ratios[i]+1), product
		product *= biases[j]
	}
	after := 1.0
	for j, i := range slices.Backward(check) {
		others := before[j] * after
		messages[j] = (1 + others) / (1 - others)
		ratios[i] *= messages[j]
		after *= biases[j]
	}
}
