package entropy

import (
	"cmp"
	"fmt"
	"math/bits"
	"slices"
	"strings"
)

// Huffman returns the canonical prefix code of least mean length.
// Symbols of weight zero get no codeword; a lone symbol gets one of one bit.
func Huffman(weights []float64) (*Code, error) {
	lengths, err := HuffmanLengths(weights, MaxWordLen)
	if err != nil {
		return nil, err
	}
	return Canonical(lengths)
}

// HuffmanLengths returns the codeword lengths of a prefix code of least mean
// length among those with no codeword over maxLen bits; pass [MaxWordLen] for
// no other limit. Symbols of weight zero get length 0; a lone symbol gets 1.
func HuffmanLengths(weights []float64, maxLen int) ([]int, error) {
	probs, err := Normalize(weights)
	if err != nil {
		return nil, err
	}
	symbols, sorted := byRisingWeight(probs)
	if need := max(1, bits.Len(uint(len(symbols)-1))); maxLen < need {
		return nil, fmt.Errorf("entropy: %d symbols need codewords of up to %d bits, but the limit is %d", len(symbols), need, maxLen)
	}
	lengths := make([]int, len(probs))
	if len(symbols) == 1 {
		lengths[symbols[0]] = 1
		return lengths, nil
	}
	for i, length := range packageMerge(sorted, min(maxLen, MaxWordLen, len(symbols)-1)) {
		lengths[symbols[i]] = length
	}
	return lengths, nil
}

// byRisingWeight returns the symbols that occur, with their weights. Of two that are
// equally likely the earlier comes last, so that it never gets the longer codeword.
func byRisingWeight(probs []float64) (symbols []int, sorted []float64) {
	symbols = support(probs)
	slices.SortFunc(symbols, func(a, b int) int { return cmp.Or(cmp.Compare(probs[a], probs[b]), b-a) })
	sorted = make([]float64, len(symbols))
	for i, symbol := range symbols {
		sorted[i] = probs[symbol]
	}
	return symbols, sorted
}

// packageMerge is the algorithm of Larmore and Hirschberg, for n ≥ 2 rising weights.
// Each depth has a list: the leaves, merged with the pairs of the list below.
// The 2n-2 lightest items at the top are taken, and with each pair its two
// items; a leaf's length is the number of lists in which it is taken.
func packageMerge(leaves []float64, maxLen int) []int {
	isLeaf := make([][]bool, maxLen)
	below, list := make([]float64, 0, 2*len(leaves)), make([]float64, 0, 2*len(leaves))
	for depth := maxLen - 1; depth >= 0; depth-- {
		isLeaf[depth] = make([]bool, len(leaves)+len(below)/2)
		rest, pairs := leaves, below
		for i := range isLeaf[depth] {
			if len(pairs) < 2 || len(rest) > 0 && rest[0] <= pairs[0]+pairs[1] {
				isLeaf[depth][i] = true
				list, rest = append(list, rest[0]), rest[1:]
			} else {
				list, pairs = append(list, pairs[0]+pairs[1]), pairs[2:]
			}
		}
		below, list = list, below[:0]
	}

	lengths := make([]int, len(leaves))
	taken := 2*len(leaves) - 2
	for _, kinds := range isLeaf {
		leavesTaken := 0
		for _, leaf := range kinds[:taken] {
			if leaf {
				lengths[leavesTaken]++
				leavesTaken++
			}
		}
		taken = 2 * (taken - leavesTaken)
	}
	return lengths
}

// HuffmanWords returns the canonical prefix code of least mean length in an
// alphabet of 2 to 36 letters, spelt as [Classify] reads them. Symbols of weight
// zero get the empty string; a lone symbol gets one letter.
func HuffmanWords(weights []float64, radix int) ([]string, error) {
	merges, err := HuffmanMerges(weights, radix)
	if err != nil {
		return nil, err
	}
	lengths := make([]int, len(weights)+len(merges))
	for k, nodes := range slices.Backward(merges) {
		for _, node := range nodes {
			lengths[node] = lengths[len(weights)+k] + 1
		}
	}
	symbols := support(weights)
	if len(symbols) == 1 {
		lengths[symbols[0]] = 1
	}

	slices.SortFunc(symbols, func(a, b int) int { return cmp.Or(lengths[a]-lengths[b], a-b) })
	words, word := make([]string, len(weights)), ""
	for _, symbol := range symbols {
		word = nextWord(word, radix)
		word += strings.Repeat("0", lengths[symbol]-len(word))
		words[symbol] = word
	}
	return words, nil
}

// HuffmanMerges returns the work of Huffman's algorithm: the nodes that each merge
// joins, lightest first. Node i is symbol i, and merge k makes node len(weights)+k.
// Of equal weights a symbol is taken before a merged node, which keeps the
// longest codeword short, and a later symbol before an earlier one.
func HuffmanMerges(weights []float64, radix int) ([][]int, error) {
	if radix < 2 || radix > len(digits) {
		return nil, fmt.Errorf("entropy: the radix %d is outside 2 to %d", radix, len(digits))
	}
	probs, err := Normalize(weights)
	if err != nil {
		return nil, err
	}
	leaves, _ := byRisingWeight(probs)
	var merged []int // their weights rise too, so they need only a queue
	var merges [][]int
	// Only the first merge may take fewer than radix nodes, so that the unused words are among the longest.
	for take := 2 + (len(leaves)-2)%(radix-1); len(leaves)+len(merged) > 1; take = radix {
		nodes, sum := make([]int, take), 0.0
		for i := range nodes {
			lightest := &merged
			if len(merged) == 0 || len(leaves) > 0 && probs[leaves[0]] <= probs[merged[0]] {
				lightest = &leaves
			}
			nodes[i], *lightest = (*lightest)[0], (*lightest)[1:]
			sum += probs[nodes[i]]
		}
		merges, merged, probs = append(merges, nodes), append(merged, len(probs)), append(probs, sum)
	}
	return merges, nil
}

// nextWord counts up by one, and drops the letters that would wrap round to 0.
func nextWord(word string, radix int) string {
	word = strings.TrimRight(word, digits[radix-1:radix])
	if word == "" {
		return ""
	}
	last := len(word) - 1
	return word[:last] + string(digits[strings.IndexByte(digits, word[last])+1])
}
