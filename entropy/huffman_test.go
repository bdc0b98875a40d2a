package entropy

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func TestHuffmanWordsOfWorkedSources(t *testing.T) {
	for _, test := range []struct {
		weights []float64
		radix   int
		want    string
	}{
		{[]float64{25, 25, 20, 15, 15}, 3, "0,1,20,21,22"},
		{[]float64{25, 25, 20, 10, 10, 10}, 3, "0,1,20,21,220,221"},
		{[]float64{1, 0, 2}, 36, "0,,1"},
		{[]float64{0, 7}, 5, ",0"},
	} {
		if got, err := HuffmanWords(test.weights, test.radix); err != nil || strings.Join(got, ",") != test.want {
			t.Errorf("%v in radix %d: got %q, %v", test.weights, test.radix, got, err)
		}
	}
	for _, radix := range []int{1, 37} {
		if _, err := HuffmanWords([]float64{1, 1}, radix); err == nil {
			t.Errorf("radix %d was accepted", radix)
		}
	}
}

// leastCost tries every rising list of lengths that fits in the room left by Kraft's inequality.
func leastCost(falling []float64, radix, shortest, longest int, room float64) float64 {
	if room < -1e-12 {
		return math.Inf(1)
	}
	if len(falling) == 0 {
		return 0
	}
	least := math.Inf(1)
	for length := shortest; length <= longest; length++ {
		rest := leastCost(falling[1:], radix, length, longest, room-math.Pow(float64(radix), -float64(length)))
		least = min(least, falling[0]*float64(length)+rest)
	}
	return least
}

func TestHuffmanWordsAreTheBestPrefixCodeInAnyRadix(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		weights, radix := make([]float64, 2+rng.IntN(7)), 2+rng.IntN(4)
		for i := range weights {
			weights[i] = float64(1 + rng.IntN(1<<rng.IntN(8)))
		}
		words, err := HuffmanWords(weights, radix)
		if err != nil {
			t.Fatal(err)
		}
		cost := 0.0
		for i, word := range words {
			cost += weights[i] * float64(len(word))
		}
		slices.Sort(weights)
		slices.Reverse(weights)
		class, err := Classify(words, radix)
		if want := leastCost(weights, radix, 1, len(weights), 1); err != nil || !class.Prefix || cost != want {
			t.Fatalf("%v in radix %d: %q costs %g, want %g; %v", weights, radix, words, cost, want, err)
		}
	}
}
