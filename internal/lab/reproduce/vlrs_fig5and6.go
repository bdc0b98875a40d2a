package reproduce

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/entropy"
	"github.com/imgmux/imgmux/entropy/trellis"
	"github.com/imgmux/imgmux/entropy/vlrs"
	"github.com/imgmux/imgmux/internal/lab/chart"
	"github.com/imgmux/imgmux/internal/sys/memoryless"
	"github.com/imgmux/imgmux/metrics"
	"github.com/imgmux/imgmux/noise"
)

var (
	softEbN0s     = []float64{0, 1, 2, 3, 4, 5, 6, 7}
	balancedPMF   = []float64{0.4, 0.2, 0.2, 0.1, 0.1}
	unbalancedPMF = []float64{0.9, 0.025, 0.025, 0.025, 0.025}
)

// gainLevels are where gains are read, by both measures: the text does not say which its figures show.
var gainLevels = []struct {
	name string
	rate float64
}{{"10 % of wrong sequences", 0.1}, {"0.01 edits a symbol", 0.01}}

func vlrsFig5(ctx context.Context, o Options) (*Result, error) {
	balanced := measureSoft(ctx, o, balancedPMF, softEbN0s)
	r := balanced.result("Fig. 5: the balanced source", "0.6")
	for i, level := range gainLevels {
		r.Claims = append(r.Claims, notComparable("gain of the mirror code at "+level.name, "not important",
			"The text gives no number. vlrs-fig6 compares the gains of the two sources.",
			"%.2f dB", jackknife(func(v view) float64 { return balanced.gain(v, i) })))
	}
	r.Claims = append(r.Claims, balanced.link.structureClaims()...)
	return r, nil
}

func vlrsFig6(ctx context.Context, o Options) (*Result, error) {
	unbalanced := measureSoft(ctx, o, unbalancedPMF, softEbN0s)
	balanced := measureSoft(ctx, o, balancedPMF, softEbN0s[4:]) // its curves pass both levels there
	r := unbalanced.result("Fig. 6: the unbalanced source", "0.917")
	for i, level := range gainLevels {
		gain := jackknife(func(v view) float64 { return unbalanced.gain(v, i) })
		excess := jackknife(func(v view) float64 { return unbalanced.gain(v, i) - balanced.gain(v, i) })
		r.Claims = append(r.Claims, between("gain of the mirror code at "+level.name, "important for this source only (taken as larger)",
			excess, 0, math.Inf(1), "%.2f dB, which is %.2f dB more than for the balanced source", gain, excess))
	}
	return r, nil
}

// softCurves are the error rates of both codes for one source.
type softCurves struct {
	link   *mirrorLink
	trials int
	ebN0s  []float64
	means  []trialMeans // at each Eb/N0
}

// softSeries stand in the order of a trial's sums.
var softSeries = []chart.Series{
	{Name: "C12: wrong sequences", Group: "C12"},
	{Name: "C12: edits a symbol", Group: "C12", Dashed: true},
	{Name: "mirror: wrong sequences", Group: "mirror"},
	{Name: "mirror: edits a symbol", Group: "mirror", Dashed: true},
}

// noisyEbN0 is where errors are so common that a fifth of the trials will do, and below.
const noisyEbN0 = 2

func measureSoft(ctx context.Context, o Options, pmf, ebN0s []float64) *softCurves {
	link := newMirrorLink(pmf)
	c := &softCurves{link: link, trials: o.trials(5000, 100_000), ebN0s: ebN0s}
	for _, ebN0 := range ebN0s {
		trials := c.trials
		if ebN0 <= noisyEbN0 {
			trials /= 5
		}
		c.means = append(c.means, meanOfTrials(ctx, trials, len(softSeries), o.Seed, link.trialAt(ebN0)))
	}
	return c
}

func (c *softCurves) points(v view, series int) []chart.Point {
	points := make([]chart.Point, len(c.ebN0s))
	for i, ebN0 := range c.ebN0s {
		points[i] = chart.Point{X: ebN0, Y: c.means[i][v][series]}
	}
	return points
}

// gain is the Eb/N0 that the mirror code saves at one of gainLevels.
func (c *softCurves) gain(v view, level int) float64 {
	rate := gainLevels[level].rate
	return crossing(c.points(v, level), rate) - crossing(c.points(v, len(gainLevels)+level), rate)
}

func (c *softCurves) result(title, printedZeroShare string) *Result {
	series := slices.Clone(softSeries)
	for i := range series {
		series[i].Points = c.points(allTrials, i)
	}
	return &Result{
		Method: fmt.Sprintf("%d sequences of %d symbols of the source %v at each Eb/N0 (a fifth of them up to %d dB), in the reversible "+
			"code C12 and in its mirror code, with the same noise. The Viterbi decoder knows the number of bits. The text gives neither count.",
			c.trials, softSymbols, c.link.pmf, noisyEbN0),
		Claims: c.link.bitClaims(printedZeroShare),
		Chart: &chart.Chart{
			Title:  "Rewriting systems, " + title,
			Notes:  []string{fmt.Sprintf("Viterbi decoding of sequences of %d symbols, sent by BPSK in Gaussian noise.", softSymbols)},
			X:      chart.Axis{Label: "Eb/N0, dB"},
			Y:      chart.Axis{Label: "error rate", Log: true},
			Series: series,
		},
	}
}

// crossing returns the X at which a falling curve, on a logarithmic scale, passes y; NaN if it does not.
func crossing(curve []chart.Point, y float64) float64 {
	i := slices.IndexFunc(curve, func(p chart.Point) bool { return p.Y <= y })
	if i < 1 {
		return math.NaN()
	}
	above, below := curve[i-1], curve[i]
	return above.X + (below.X-above.X)*math.Log(above.Y/y)/math.Log(above.Y/below.Y)
}

func (l *mirrorLink) bitClaims(printedZeroShare string) []Claim {
	var zeros, lengths [2]float64
	for i, code := range l.codes {
		zeros[i] = must(code.system.ZeroShare(l.pmf))
		lengths[i] = must(code.system.ExpectedLength(l.pmf, softSymbols))
	}
	return []Claim{
		printedNumber("P(0) of C12", printedZeroShare, zeros[0]),
		printedNumber("P(0) of the mirror code (Property 8)", "0.500", zeros[1]),
		statement("expected length of the mirror code", "that of C12", math.Abs(lengths[1]-lengths[0]) < 1e-9,
			"%.2f bits a sequence, against %.2f", lengths[1], lengths[0]),
	}
}

func (l *mirrorLink) structureClaims() []Claim {
	backward := must(l.codes[1].system.Reversed()) // the paper decodes from the last bit to the first
	c1 := must(entropy.Canonical([]int{1, 2, 2}))
	example9 := must(vlrs.Mirror(c1))
	var outputs []string
	for _, r := range example9.Rules() {
		outputs = append(outputs, r.Output.String())
	}
	states, plainStates := len(backward.DecoderStates()), len(l.codes[0].system.DecoderStates())
	return []Claim{
		sameText("states of the mirror code's decoder", "11", fmt.Sprint(states)).
			because("The paper's list of the code tree's inner nodes lacks 011 and 100."),
		statement("those states, against C12's", "about twice (taken as ±1 state)", max(states-2*plainStates, 2*plainStates-states) <= 1,
			"%d against %d", states, plainStates),
		sameText("Example 9: outputs for a1 0, a1 1, a2 0, …", "00 11 010 101 100 011", strings.Join(outputs, " ")),
	}
}

const softSymbols = 100

// A mirrorLink is the simulation of Section VII: a source, the reversible code C12
// and its mirror code, Gaussian noise and the Viterbi algorithm.
type mirrorLink struct {
	pmf   []float64
	codes [2]softCode // C12, then its mirror code
}

type softCode struct {
	system  *vlrs.System
	decoder *trellis.Trellis
}

func newMirrorLink(pmf []float64) *mirrorLink {
	words := must(entropy.ParseWords("00", "11", "010", "101", "0110"))
	c12 := must(entropy.NewCode(words))
	var rules []vlrs.Rule
	for symbol, w := range words {
		rules = append(rules, vlrs.Rule{Symbol: uint16(symbol), Output: w})
	}
	plain := softCode{must(vlrs.New(rules)), must(trellis.New(c12, pmf))}
	mirror := softCode{must(vlrs.Mirror(c12)), must(trellis.NewMirror(c12, pmf, 0))}
	return &mirrorLink{pmf, [2]softCode{plain, mirror}}
}

// trialAt returns a trial that adds, for each code, whether the sequence came out
// wrong and its Levenshtein distance a symbol.
func (l *mirrorLink) trialAt(ebN0 float64) func(*rand.Rand, []float64) {
	return func(rng *rand.Rand, sums []float64) {
		sent, seed := memoryless.Draw(rng, l.pmf, softSymbols), rng.Uint64()
		for i, code := range l.codes {
			received := code.send(sent, noise.AWGN{EbN0: ebN0}, seed)
			edits := metrics.Levenshtein(sent, received)
			sums[2*i] += float64(min(edits, 1))
			sums[2*i+1] += float64(edits) / softSymbols
		}
	}
}

func (c softCode) send(symbols []uint16, channel noise.AWGN, seed uint64) []uint16 {
	var w bitstream.Writer
	check(c.system.Encode(&w, symbols))
	samples := must(channel.Samples(w.Bytes(), w.Len(), seed))
	llr, scale := make([]float64, len(samples)), 2/(channel.Sigma()*channel.Sigma())
	for i, y := range samples {
		llr[i] = scale * float64(y)
	}
	return must(c.decoder.Viterbi(llr))
}
