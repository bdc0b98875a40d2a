// Package entropy builds and analyses codes for memoryless sources: Huffman,
// Shannon-Fano, Hu-Tucker and fixed-length codes, on single symbols or on blocks.
//
// The symbols of an alphabet of n letters are the numbers 0 to n-1. A source is
// a slice of weights, one a symbol: probabilities or counts, on any scale.
// Lengths and entropies are in bits.
package entropy

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// MaxSymbols is the size of the largest alphabet: a symbol is a uint16.
const MaxSymbols = 1 << 16

// Normalize returns the weights scaled to a sum of 1. It refuses weights that
// are negative, NaN, infinite or all zero, and more than [MaxSymbols] of them.
// A weight above zero stays above zero.
func Normalize(weights []float64) ([]float64, error) {
	if err := checkAlphabet(len(weights)); err != nil {
		return nil, err
	}
	largest := 0.0
	for symbol, weight := range weights {
		switch {
		case math.IsNaN(weight):
			return nil, fmt.Errorf("entropy: the probability of symbol %d is not a number (NaN)", symbol)
		case weight < 0:
			return nil, fmt.Errorf("entropy: the probability of symbol %d is negative (%g)", symbol, weight)
		case math.IsInf(weight, 1):
			return nil, fmt.Errorf("entropy: the probability of symbol %d is infinite", symbol)
		}
		largest = max(largest, weight)
	}
	if largest == 0 {
		return nil, errors.New("entropy: the probabilities are all zero")
	}

	// Scaling by a power of two loses nothing and keeps the sum finite.
	_, exponent := math.Frexp(largest)
	probs := make([]float64, len(weights))
	total := 0.0
	for symbol, weight := range weights {
		probs[symbol] = math.Ldexp(weight, -exponent)
		total += probs[symbol]
	}
	for symbol, weight := range weights {
		if weight > 0 {
			probs[symbol] = max(probs[symbol]/total, math.SmallestNonzeroFloat64)
		}
	}
	return probs, nil
}

func checkAlphabet(size int) error {
	if size < 1 {
		return errors.New("entropy: the alphabet is empty")
	}
	if size > MaxSymbols {
		return fmt.Errorf("entropy: an alphabet of %d symbols is too large; the limit is %d", size, MaxSymbols)
	}
	return nil
}

// Entropy returns H = -Σ p·log₂ p, or NaN for weights that [Normalize] refuses.
func Entropy(weights []float64) float64 {
	probs, err := Normalize(weights)
	if err != nil {
		return math.NaN()
	}
	h := 0.0
	for _, p := range probs {
		if p > 0 {
			h -= p * math.Log2(p)
		}
	}
	return h
}

// MeanLength returns E(n) = Σ p·n for codewords of the given lengths. It returns
// NaN for weights that [Normalize] refuses, or if there is not one length a weight.
func MeanLength(weights []float64, lengths []int) float64 {
	probs, err := Normalize(weights)
	if err != nil || len(lengths) != len(probs) {
		return math.NaN()
	}
	mean := 0.0
	for symbol, p := range probs {
		mean += p * float64(lengths[symbol])
	}
	return mean
}

// Efficiency returns η = H / E(n) for a code that spends meanLength bits a
// symbol. A code that spends nothing on a certain symbol has efficiency 1.
func Efficiency(weights []float64, meanLength float64) float64 {
	h := Entropy(weights)
	if h == 0 && meanLength == 0 {
		return 1
	}
	return h / meanLength
}

// Redundancy returns ρ = 1 - η; see [Efficiency].
func Redundancy(weights []float64, meanLength float64) float64 {
	return 1 - Efficiency(weights, meanLength)
}

// support returns, in order, the symbols that can occur.
func support(probs []float64) []int {
	var symbols []int
	for symbol, p := range probs {
		if p > 0 {
			symbols = append(symbols, symbol)
		}
	}
	return symbols
}

// Histogram returns the weights of a message: how often each symbol occurs, from
// symbol 0 to the largest that does.
func Histogram(symbols []uint16) []float64 {
	if len(symbols) == 0 {
		return nil
	}
	counts := make([]float64, int(slices.Max(symbols))+1)
	for _, symbol := range symbols {
		counts[symbol]++
	}
	return counts
}
