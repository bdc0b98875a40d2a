package mux

import "testing"

func TestMostBitsIsTheLimitOfTheBestWholeChoice(t *testing.T) {
	const n = 200
	var best [n][n]int // by the ternary and the quinary digits
	greedyLoses := false
	for threes := range n {
		for fives := range n {
			whole := &best[threes][fives]
			for _, z := range transformations {
				if z.threes <= threes && z.fives <= fives {
					*whole = max(*whole, z.bits+best[threes-z.threes][fives-z.fives])
				}
			}
			greedy, limit := digitCounts{threes: threes, fives: fives}.capacity(), mostBits(float64(threes), float64(fives))
			if greedy > *whole || limit < float64(*whole)-1e-9 || limit > float64(*whole)+3 {
				t.Fatalf("%d and %d digits: Algorithm 3 carries %d bits, the best choice %d, the limit %g", threes, fives, greedy, *whole, limit)
			}
			greedyLoses = greedyLoses || greedy < *whole
		}
	}
	if !greedyLoses {
		t.Error("Algorithm 3 was always the best choice")
	}
}
