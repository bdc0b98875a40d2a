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

// Decode returns the codeword that rx most likely was, if it finds one. Bytes missing
// from the end of rx count as erased, and so do dropouts.
// Near its limit it may return a wrong codeword.
func (c *Code) Decode(rx signal.Received) (word []byte, ok bool) {
	rx = rx.Slice(0, c.Len())
	failed := c.syndrome(rx.Bytes).weight()
	if len(rx.Bytes) == c.Len() && failed == 0 {
		return slices.Clone(rx.Bytes), true
	}
	odds := make([]float64, 8*c.Len())
	rx, overconfident := c.rescaled(rx)
	c.weigh(odds, rx, 0)
	if word, ok = c.propagate(odds); ok || rx.Soft == nil {
		return word, ok
	}
	// Soft values that fail where their signs might do are misleading.
	checks := float64(len(c.checks))
	atLimit := checks * (1 - math.Pow(1-2*c.limit, float64(c.edges)/checks)) / 2
	if overconfident || float64(failed) < atLimit+math.Sqrt(checks)/2 {
		return c.Decode(signal.Received{Bytes: rx.Bytes})
	}
	return nil, false
}

// rescaled returns rx with LLRs that claim about as much doubt as the code can resolve.
// Their own scale may be wrong, and a packet is too short to measure it. At the code's
// threshold this one is right, and a better channel decodes in spite of the pessimism.
func (c *Code) rescaled(rx signal.Received) (_ signal.Received, overconfident bool) {
	if rx.Soft == nil {
		return rx, false
	}
	var sizes signal.Histogram
	sizes.Add(rx.Soft)
	limit := signal.Entropy(c.limit)
	rx.Soft = slices.Clone(rx.Soft)
	rx.Scale(signal.ScaleFor(sizes.Equivocation, limit))
	return rx, sizes.Equivocation(1) < limit/4
}

// weigh sets odds to P(0)/P(1) for the bits of rx from the given one on.
func (c *Code) weigh(odds []float64, rx signal.Received, from int) {
	hard := [2]float64{(1 - c.limit) / c.limit, c.limit / (1 - c.limit)}
	for i := range odds {
		switch at := from + i; {
		case at < 0 || at >= 8*len(rx.Bytes):
			odds[i] = 1
		case rx.Soft == nil:
			odds[i] = hard[bit(rx.Bytes, at)]
		default:
			odds[i] = softOdds[uint8(rx.Soft[at])]
		}
	}
	for _, gap := range signal.Dropouts(rx.Bytes) {
		erase(odds, 8*gap.From-from, 8*gap.To-from)
	}
}

func erase(odds []float64, from, to int) {
	for i := max(0, from); i < min(to, len(odds)); i++ {
		odds[i] = 1
	}
}

// softOdds stops short of certainty, since a packet is little to calibrate on.
var softOdds = func() (odds [256]float64) {
	for i := range odds {
		odds[i] = math.Exp(max(-12, min(12, float64(int8(i))/signal.PerNat)))
	}
	return odds
}()

// propagate is the sum-product algorithm, one check at a time. It works on odds and
// not on their logarithms, and so needs only the four basic operations. It overwrites odds.
func (c *Code) propagate(odds []float64) (word []byte, ok bool) {
	messages := slices.Repeat([]float64{1}, c.edges)
	word = make([]byte, c.Len())
	var scratch []float64
	fewest, lastLow := len(c.checks), 0
	for sweep := 0; sweep < maxSweeps && sweep-lastLow <= patience; sweep++ {
		rest := messages
		for _, check := range c.checks {
			scratch = slices.Grow(scratch[:0], 2*len(check))[:2*len(check)]
			update(odds, check, rest[:len(check)], scratch)
			rest = rest[len(check):]
		}
		clear(word)
		for i, o := range odds {
			if o < 1 {
				word[i/8] |= 0x80 >> (i % 8)
			}
		}
		switch failed := c.syndrome(word).weight(); {
		case failed == 0:
			return word, !slices.Contains(odds, 1) // such a bit was never decided
		case failed < fewest:
			fewest, lastLow = failed, sweep
		}
	}
	return nil, false
}

// update replaces one check's messages to its bits. A bit's bias is P(0) − P(1), and
// the bias of a sum of bits is the product of theirs.
func update(odds []float64, check []uint16, messages, scratch []float64) {
	biases, before := scratch[:len(check)], scratch[len(check):]
	product := surest
	for j, i := range check {
		odds[i] /= messages[j]
		biases[j], before[j] = (odds[i]-1)/(odds[i]+1), product
		product *= biases[j]
	}
	after := 1.0
	for j, i := range slices.Backward(check) {
		others := before[j] * after
		messages[j] = (1 + others) / (1 - others)
		odds[i] *= messages[j]
		after *= biases[j]
	}
}
