package entropy

import (
	"cmp"
	"math"
	"slices"
	"sort"
)

// ShannonFano returns the canonical code with Shannon's lengths, ⌈-log₂ p⌉, kept
// within 1 to [MaxWordLen]. It spends less than H+1 bits a symbol and is seldom
// complete. Symbols of weight zero get no codeword.
//
// Many books give this name to the code that [Fano] builds.
func ShannonFano(weights []float64) (*Code, error) {
	probs, err := Normalize(weights)
	if err != nil {
		return nil, err
	}
	// A probability within rounding of 2⁻ⁿ gets n bits, unless it is truly
	// smaller and the codewords then do not fit.
	const rounding = 1e-9
	if code, err := Canonical(shannonLengths(probs, -rounding)); err == nil {
		return code, nil
	}
	return Canonical(shannonLengths(probs, rounding))
}

func shannonLengths(probs []float64, margin float64) []int {
	lengths := make([]int, len(probs))
	for _, symbol := range support(probs) {
		lengths[symbol] = min(max(int(math.Ceil(margin-math.Log2(probs[symbol]))), 1), MaxWordLen)
	}
	return lengths
}

// Fano returns the code made by sorting the symbols by falling probability and
// cutting the list, again and again, into two parts as nearly equal in
// probability as can be. Symbols of weight zero get no codeword.
func Fano(weights []float64) (*Code, error) {
	probs, err := Normalize(weights)
	if err != nil {
		return nil, err
	}
	symbols := support(probs)
	slices.SortStableFunc(symbols, func(a, b int) int { return cmp.Compare(probs[b], probs[a]) })
	sums := make([]int64, len(symbols)+1)
	for i, symbol := range symbols {
		sums[i+1] = sums[i] + integerWeight(probs[symbol])
	}

	lengths := make([]int, len(probs))
	var split func(lo, hi, depth int)
	split = func(lo, hi, depth int) {
		if hi-lo == 1 {
			lengths[symbols[lo]] = max(depth, 1)
			return
		}
		// The best cut is the first that the next one does not improve on.
		cut := lo + 1 + sort.Search(hi-lo-2, func(i int) bool {
			return sums[lo+1+i]-sums[lo] >= sums[hi]-sums[lo+2+i]
		})
		split(lo, cut, depth+1)
		split(cut, hi, depth+1)
	}
	split(0, len(symbols), 0)
	return codeInOrder(lengths, symbols)
}

// integerWeight rounds a probability to a positive multiple of 2⁻⁴⁰. Sums are then
// exact, and a tree whose weights at worst follow Fibonacci's stays within MaxWordLen.
func integerWeight(p float64) int64 { return max(1, int64(math.Round(math.Ldexp(p, 40)))) }
