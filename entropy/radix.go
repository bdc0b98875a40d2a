package entropy

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

const radixLetters = "0123456789abcdefghijklmnopqrstuvwxyz"

// HuffmanWords returns the canonical prefix code of least mean length in an
// alphabet of 2 to 36 letters, spelt as [Classify] reads them. Symbols of weight
// zero get the empty string; a lone symbol gets one letter.
func HuffmanWords(weights []float64, radix int) ([]string, error) {
	if radix < 2 || radix > len(radixLetters) {
		return nil, fmt.Errorf("entropy: the radix %d is outside 2 to %d", radix, len(radixLetters))
	}
	probs, err := Normalize(weights)
	if err != nil {
		return nil, err
	}
	symbols, sorted := byRisingWeight(probs)
	lengths := make([]int, len(probs))
	for i, depth := range leafDepths(sorted, radix) {
		lengths[symbols[i]] = depth
	}

	slices.SortFunc(symbols, func(a, b int) int { return cmp.Or(lengths[a]-lengths[b], a-b) })
	words, word := make([]string, len(probs)), ""
	for _, symbol := range symbols {
		word = nextWord(word, radix)
		word += strings.Repeat("0", lengths[symbol]-len(word))
		words[symbol] = word
	}
	return words, nil
}

// leafDepths is Huffman's algorithm on rising weights. Merged nodes rise too, so they need only a queue.
func leafDepths(leaves []float64, radix int) []int {
	n := len(leaves)
	if n == 1 {
		return []int{1}
	}
	weights, parents := slices.Clone(leaves), make([]int, 2*n)
	leaf, merged := 0, n // the first of each kind that has no parent
	// Only the first merge may take fewer than radix nodes, so that the unused words are among the longest.
	for take := 2 + (n-2)%(radix-1); leaf < n || merged < len(weights)-1; take = radix {
		sum := 0.0
		for range take {
			lightest := &merged
			if merged == len(weights) || leaf < n && weights[leaf] <= weights[merged] {
				lightest = &leaf
			}
			sum += weights[*lightest]
			parents[*lightest] = len(weights)
			*lightest++
		}
		weights = append(weights, sum)
	}
	depths := make([]int, len(weights))
	for node := len(weights) - 2; node >= 0; node-- {
		depths[node] = depths[parents[node]] + 1
	}
	return depths[:n]
}

// nextWord counts up by one, and drops the letters that would wrap round to 0.
func nextWord(word string, radix int) string {
	word = strings.TrimRight(word, radixLetters[radix-1:radix])
	if word == "" {
		return ""
	}
	last := len(word) - 1
	return word[:last] + string(radixLetters[strings.IndexByte(radixLetters, word[last])+1])
}
