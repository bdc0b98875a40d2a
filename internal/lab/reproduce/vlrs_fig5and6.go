package reproduce

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/imgmux/imgmux/entropy"
	"github.com/imgmux/imgmux/entropy/vlrs"
	"github.com/imgmux/imgmux/internal/lab/chart"
)

// importantGainDB stands for the paper's word: it gives no number.
const importantGainDB = 0.5

var softEbN0s = []float64{0, 1, 2, 3, 4, 5, 6, 7}

func vlrsFig5(ctx context.Context, o Options) (*Result, error) {
	link, err := newMirrorLink([]float64{0.4, 0.2, 0.2, 0.1, 0.1})
	if err != nil {
		return nil, err
	}
	r, err := link.curves(ctx, o, "Fig. 5: the balanced source", "0.6")
	if err != nil {
		return nil, err
	}
	structure, err := link.structureClaims()
	r.Claims = slices.Concat(r.Claims, gainClaims(r.Chart.Series, false), structure)
	return r, err
}

func vlrsFig6(ctx context.Context, o Options) (*Result, error) {
	link, err := newMirrorLink([]float64{0.9, 0.025, 0.025, 0.025, 0.025})
	if err != nil {
		return nil, err
	}
	r, err := link.curves(ctx, o, "Fig. 6: the unbalanced source", "0.917")
	if err != nil {
		return nil, err
	}
	r.Claims = append(r.Claims, gainClaims(r.Chart.Series, true)...)
	return r, nil
}

// gainClaims judges by both measures, as the text does not say which its figures show.
func gainClaims(series []chart.Series, important bool) []Claim {
	paper := fmt.Sprintf("not important (taken as under %g dB)", importantGainDB)
	if important {
		paper = fmt.Sprintf("important (taken as %g dB or more)", importantGainDB)
	}
	var claims []Claim
	for i, level := range []struct {
		name string
		rate float64
	}{{"10 % of wrong sequences", 0.1}, {"0.01 edits a symbol", 0.01}} {
		gain := crossing(series[i].Points, level.rate) - crossing(series[2+i].Points, level.rate)
		holds := important && gain >= importantGainDB || !important && gain < importantGainDB
		claims = append(claims, statement("gain of the mirror code at "+level.name, paper, holds, "%.2f dB", gain))
	}
	return claims
}

// curves measures both codes at each of softEbN0s.
func (l *mirrorLink) curves(ctx context.Context, o Options, title, printedZeroShare string) (*Result, error) {
	trials := o.trials(5000, 100_000)
	// In the order of a trial's sums.
	series := []chart.Series{
		{Name: "C12: wrong sequences", Group: "C12"},
		{Name: "C12: edits a symbol", Group: "C12", Dashed: true},
		{Name: "mirror: wrong sequences", Group: "mirror"},
		{Name: "mirror: edits a symbol", Group: "mirror", Dashed: true},
	}
	for _, ebN0 := range softEbN0s {
		means, err := meanOfTrials(ctx, trials, len(series), o.Seed, l.trialAt(ebN0))
		if err != nil {
			return nil, err
		}
		for i, mean := range means {
			series[i].Points = append(series[i].Points, chart.Point{X: ebN0, Y: mean})
		}
	}
	claims, err := l.bitClaims(printedZeroShare)
	return &Result{
		Method: fmt.Sprintf("%d sequences of %d symbols of the source %v at each Eb/N0, in the reversible code C12 and in its mirror code, "+
			"with the same noise. The Viterbi decoder knows the number of bits. The text gives neither count.", trials, softSymbols, l.law),
		Claims: claims,
		Chart: &chart.Chart{
			Title:  "Rewriting systems, " + title,
			Notes:  []string{fmt.Sprintf("Viterbi decoding of sequences of %d symbols, sent by BPSK in Gaussian noise.", softSymbols)},
			X:      chart.Axis{Label: "Eb/N0, dB"},
			Y:      chart.Axis{Label: "error rate", Log: true},
			Series: series,
		},
	}, err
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

func (l *mirrorLink) bitClaims(printedZeroShare string) ([]Claim, error) {
	var zeros, lengths [2]float64
	for i, code := range l.codes {
		var err error
		if zeros[i], err = code.system.ZeroShare(l.law); err != nil {
			return nil, err
		}
		if lengths[i], err = code.system.ExpectedLength(l.law, softSymbols); err != nil {
			return nil, err
		}
	}
	return []Claim{
		printedNumber("P(0) of C12", printedZeroShare, zeros[0]),
		printedNumber("P(0) of the mirror code (Property 8)", "0.500", zeros[1]),
		statement("expected length of the mirror code", "that of C12", math.Abs(lengths[1]-lengths[0]) < 1e-9,
			"%.2f bits a sequence, against %.2f", lengths[1], lengths[0]),
	}, nil
}

func (l *mirrorLink) structureClaims() ([]Claim, error) {
	// The paper decodes from the last bit to the first.
	rules := l.codes[1].system.Rules()
	for i, r := range rules {
		rules[i].Output = reversed(r.Output)
	}
	backward, err := vlrs.New(rules)
	if err != nil {
		return nil, err
	}
	c1, err := entropy.Canonical([]int{1, 2, 2})
	if err != nil {
		return nil, err
	}
	example9, err := vlrs.Mirror(c1)
	if err != nil {
		return nil, err
	}
	var outputs []string
	for _, r := range example9.Rules() {
		outputs = append(outputs, r.Output.String())
	}
	states, plainStates := len(backward.DecoderStates()), len(l.codes[0].system.DecoderStates())
	return []Claim{
		sameText("states of the mirror code's decoder", "11", fmt.Sprint(states)).
			because("The paper's list of the code tree's inner nodes lacks 011 and 100."),
		closeNumber("those states, over C12's", 2, float64(states)/float64(plainStates), 0.1),
		sameText("Example 9: outputs for a1 0, a1 1, a2 0, …", "00 11 010 101 100 011", strings.Join(outputs, " ")),
	}, nil
}

func reversed(w entropy.Word) entropy.Word {
	result := entropy.Word{Len: w.Len}
	for i := range w.Len {
		result.Bits |= uint64(w.Bit(i)) << i
	}
	return result
}
