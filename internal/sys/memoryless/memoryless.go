// Package memoryless draws the symbols of a memoryless source.
package memoryless

import (
	"math/rand/v2"
	"slices"
)

// Symbols returns a function that draws symbols in proportion to their weights,
// and never one of weight 0.
func Symbols(rng *rand.Rand, weights []float64) func() uint16 {
	cumulative, total := make([]float64, len(weights)), 0.0
	for symbol, weight := range weights {
		total += weight
		cumulative[symbol] = total
	}
	return func() uint16 {
		symbol, _ := slices.BinarySearch(cumulative, (1-rng.Float64())*total)
		return uint16(symbol)
	}
}
