package tcode

import (
	"context"
	"math"
	"slices"
	"testing"
)

func zipfMatch(t *testing.T, n int) ([]float64, *Result) {
	weights := make([]float64, n+1) // the last symbol never occurs
	for i := range n {
		weights[i] = 1 / float64(i+1)
	}
	found, err := Match(t.Context(), weights, nil)
	if err != nil {
		t.Fatal(err)
	}
	return weights, found
}

// freshDelay uses other symbols and errors than the search did.
func freshDelay(t *testing.T, code *Code, weights []float64) float64 {
	delay, err := SyncDelay(code, weights, 30_000, 7)
	if err != nil {
		t.Fatal(err)
	}
	return delay.Bits
}

func TestChoosePrefixesFindsTheBestOfAllSets(t *testing.T) {
	weights, found := zipfMatch(t, 12)
	var least func(set *Set, steps []Step) float64
	least = func(set *Set, steps []Step) float64 {
		if len(steps) == 0 {
			return freshDelay(t, must(NewCode(set, found.Code.ranking)), weights)
		}
		best := math.Inf(1)
		for _, w := range set.Shortest(1000) {
			if len(w) == steps[0].PrefixLen {
				best = min(best, least(must(set.Augment(w, steps[0].Copies)), steps[1:]))
			}
		}
		return best
	}
	code := must(ChoosePrefixes(t.Context(), found.Code, weights))
	got, want := freshDelay(t, code, weights), least(must(NewSet(2)), found.Steps)
	if got > 1.02*want || got > 0.98*freshDelay(t, found.Code, weights) || !slices.Equal(code.Lengths(), found.Code.Lengths()) {
		t.Errorf("%v has a delay of %.2f and the lengths %v; the least delay is %.2f", code.Set(), got, code.Lengths(), want)
	}
}

func TestChoosePrefixesImprovesALargeCodeAndCanBeStopped(t *testing.T) {
	weights, found := zipfMatch(t, 100)
	code := must(ChoosePrefixes(t.Context(), found.Code, weights))
	if got, before := freshDelay(t, code, weights), freshDelay(t, found.Code, weights); got > 0.97*before || !slices.Equal(code.Lengths(), found.Code.Lengths()) {
		t.Errorf("the delay went from %.2f to %.2f, with the lengths %v", before, got, code.Lengths())
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if code, err := ChoosePrefixes(ctx, found.Code, weights); code != found.Code || err != nil {
		t.Errorf("a stopped search gave another code, or %v", err)
	}
	if _, err := ChoosePrefixes(ctx, new(Code), weights); err == nil {
		t.Error("the zero Code was accepted")
	}
}
