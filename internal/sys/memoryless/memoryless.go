// Package memoryless draws the symbols of a memoryless source.
package memoryless

import (
	"math/rand/v2"
	"slices"
)

// Draw returns n symbols in proportion to their weights, and never one of weight 0.
func Draw(rng *rand.Rand, weights []float64, n int) []uint16 {
	cumulative, total := make([]float64, len(weights)), 0.0
	for symbol, weight := range weights {
		total += weight
		cumulative[symbol] = total
	}
	symbols := make([]uint16, n)
	for i := range symbols {
		symbol, _ := slices.BinarySearch(cumulative, (1-rng.Float64())*total)
		symbols[i] = uint16(symbol)
	}
	return symbols
}
