package entropy

import (
	"fmt"
	"math"
)

// maxBlockLen is the longest block of a two-letter alphabet, and bounds that of one letter.
const maxBlockLen = 16

// Product returns the pmf of blocks of k independent symbols. A block's number
// has its symbols for digits, the first one most significant, so blocks are in
// lexicographic order. A code built on the result codes the output of [Group].
func Product(weights []float64, k int) ([]float64, error) {
	probs, err := Normalize(weights)
	if err != nil {
		return nil, err
	}
	if _, err := productSize(len(probs), k); err != nil {
		return nil, err
	}
	blocks := probs
	for range k - 1 {
		longer := make([]float64, len(blocks)*len(probs))
		for block := range longer {
			if head, last := blocks[block/len(probs)], probs[block%len(probs)]; head > 0 && last > 0 {
				// A block that can occur must get a codeword, so it may not underflow.
				longer[block] = max(head*last, math.SmallestNonzeroFloat64)
			}
		}
		blocks = longer
	}
	return blocks, nil
}

// Group turns each k symbols into the number that [Product] gives their block.
// A short last block is filled by repeating the last symbol.
func Group(symbols []uint16, alphabet, k int) ([]uint16, error) {
	if _, err := productSize(alphabet, k); err != nil {
		return nil, err
	}
	blocks := make([]uint16, (len(symbols)+k-1)/k)
	for i := range len(blocks) * k {
		symbol := int(symbols[min(i, len(symbols)-1)])
		if symbol >= alphabet {
			return nil, fmt.Errorf("entropy: symbol %d, at position %d, is outside the alphabet of %d", symbol, i, alphabet)
		}
		blocks[i/k] = uint16(int(blocks[i/k])*alphabet + symbol)
	}
	return blocks, nil
}

// Ungroup undoes [Group]. It returns k symbols a block, the filling included.
func Ungroup(blocks []uint16, alphabet, k int) ([]uint16, error) {
	size, err := productSize(alphabet, k)
	if err != nil {
		return nil, err
	}
	symbols := make([]uint16, k*len(blocks))
	for i, block := range blocks {
		digits := int(block)
		if digits >= size {
			return nil, fmt.Errorf("entropy: block %d, at position %d, is outside the product alphabet of %d", block, i, size)
		}
		for j := k - 1; j >= 0; j-- {
			symbols[i*k+j] = uint16(digits % alphabet)
			digits /= alphabet
		}
	}
	return symbols, nil
}

func productSize(alphabet, k int) (int, error) {
	if err := checkAlphabet(alphabet); err != nil {
		return 0, err
	}
	if k < 1 {
		return 0, fmt.Errorf("entropy: a block must hold at least one symbol, not %d", k)
	}
	size := 1
	for fits := range k {
		if size > MaxSymbols/alphabet || fits == maxBlockLen {
			return 0, fmt.Errorf("entropy: the product alphabet %d^%d is too large; a block can hold at most %d such symbols",
				alphabet, k, fits)
		}
		size *= alphabet
	}
	return size, nil
}
