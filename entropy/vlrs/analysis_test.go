package vlrs

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/entropy"
	"pgregory.net/rapid"
)

func TestExamples6And7(t *testing.T) {
	pmf := []float64{0.7, 0.2, 0.1}
	for rules, want := range map[string]float64{c1: 1.3, c2: 1.3, c4: 1.1882} {
		if got := must(must(Parse(rules)).MeanLength(pmf)); !near(got, want, 5e-5) {
			t.Errorf("%s: %.5f bits, want %.4f", rules, got, want)
		}
	}
	// The rule a1 0 comes first here, and second in the paper.
	got, want := must(must(Parse(c4)).RuleLaw(pmf)), []float64{0.288, 0.412, 0.2, 0.1}
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return near(a, b, 5e-4) }) {
		t.Errorf("rule pmf %v, want %v", got, want)
	}
}

func TestExpectedLengthIsTheMeanOverAllSequences(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s, n := drawSystem(t), rapid.IntRange(0, 4).Draw(t, "n")
		probs, want := must(entropy.Normalize(drawWeights(t, s.Alphabet()))), 0.0
		for _, symbols := range sequences(len(probs), n) {
			p := 1.0
			for _, symbol := range symbols {
				p *= probs[symbol]
			}
			want += p * float64(len(encoded(s, symbols)))
		}
		if got := must(s.ExpectedLength(probs, n)); !near(got, want, 1e-9) {
			t.Fatalf("%vtakes %g bits, want %g", s, got, want)
		}
	})
}

func TestMeanLengthIsTheLimitOfExpectedLength(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const n = 5000
		s := drawSystem(t)
		weights := drawWeights(t, s.Alphabet())
		// A symbol that never occurs can make the chain periodic or reducible.
		if absent := rapid.IntRange(0, 2*len(weights)).Draw(t, "absent"); absent < len(weights) && len(weights) > 1 {
			weights[absent] = 0
		}
		want := (must(s.ExpectedLength(weights, 2*n)) - must(s.ExpectedLength(weights, n))) / n
		if got := must(s.MeanLength(weights)); !near(got, want, 2e-3) {
			t.Fatalf("%vtakes %g bits a symbol, want %g", s, got, want)
		}
	})
}

func TestZeroShareIsThatOfALongSequence(t *testing.T) {
	rng, weights := rand.New(rand.NewPCG(1, 0)), []float64{5, 3, 2, 1}
	for range 10 {
		s := randomSystem(rng)
		bits := encoded(s, randomSequence(weights[:s.Alphabet()], 50_000))
		want := float64(strings.Count(bits, "0")) / float64(len(bits))
		if got := must(s.ZeroShare(weights[:s.Alphabet()])); !near(got, want, 0.01) {
			t.Errorf("%vhas the share %g, want %g", s, got, want)
		}
	}
}

func TestBadSourcesAreNamed(t *testing.T) {
	errorOf := func(_ any, err error) error { return err }
	s := must(Parse(c4))
	for _, c := range []struct {
		err  error
		want string
	}{
		{errorOf(s.MeanLength([]float64{1, -1, 1})), "negative"},
		{errorOf(s.RuleLaw([]float64{1, math.NaN(), 1})), "NaN"},
		{errorOf(s.ZeroShare([]float64{0, 0, 0})), "all zero"},
		{errorOf(s.MeanLength([]float64{1, 1})), "for 3 symbols, but there are 2"},
		{errorOf(s.MeanLength([]float64{1, 1, 1, 1})), "a4 can occur, but has no rule"},
		{errorOf(s.ExpectedLength([]float64{1, 1, 1}, -1)), "-1 symbols"},
		{errorOf(must(RunLength(0, 2000, prefixCode("", "0"))).MeanLength([]float64{9, 1})), "2000 states"},
	} {
		if c.err == nil || !strings.Contains(c.err.Error(), c.want) {
			t.Errorf("got error %v, want %q", c.err, c.want)
		}
	}
}
