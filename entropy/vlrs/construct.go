package vlrs

import (
	"fmt"
	"math/bits"
	"slices"

	"github.com/imgmux/imgmux/entropy"
)

// Lexicographic returns the system of Section V, which gives each symbol the
// cost of its codeword in code and keeps the order: of two sequences, the one
// that comes first in a dictionary has the bits that come first.
//
// It has up to 2^k rules for a longest codeword of k bits, so k is limited to 18;
// [entropy.HuffmanLengths] can keep to that. [System.Merge] removes some rules.
func Lexicographic(code *entropy.Code) (*System, error) {
	lengths := code.Lengths()
	if len(lengths) == 0 {
		return New(nil)
	}
	longest := slices.Max(lengths)
	if limit := bits.Len(maxRules) - 1; longest > limit {
		return nil, fmt.Errorf("vlrs: the lexicographic system is too large: a codeword of %d bits needs 2^%d rules, and the limit is 2^%d",
			longest, longest, limit)
	}
	var rules []Rule
	for symbol, length := range lengths {
		if length == 0 {
			continue
		}
		for input := range 1 << (longest - length) {
			rules = append(rules, Rule{uint16(symbol), word(input, longest-length), word(len(rules), longest)})
		}
	}
	// The default termination is all zeros, which puts a sequence before its extensions.
	return New(rules)
}

// Mirror returns the system of Section VI (Eq. 10), which writes each codeword
// of code either as it is or with every bit flipped. The cost is the same, but
// the share of zeros tends to 1/2 under any source pmf (Property 8), unless
// every codeword that occurs ends in 0. The system is suffix-constrained.
func Mirror(code *entropy.Code) (*System, error) {
	var rules []Rule
	for symbol, w := range code.Words() {
		if w.Len == 0 {
			continue
		}
		plain := Rule{uint16(symbol), tail(w, 1), concat(word(0, 1), w)}
		rules = append(rules, plain, Rule{plain.Symbol, complement(plain.Input), complement(plain.Output)})
	}
	return New(rules)
}

// RunLength returns a system that spends as little as 1/period of a bit on the
// symbol common. It generalises the paper's code C4, which is the case of period
// 2. The other symbols are told apart by their codewords in others, where common
// must have none.
//
// The bits at the front count the common symbols modulo the period, and each
// full period leaves a 0 behind, so runs are in effect Golomb-coded. The best
// period is near -1/log₂ P(common). With c(r) the word for a count of r:
//
//	common·c(r)        → c(r+1)
//	common·c(period-1) → c(0)·0
//	other              → c(0)·1·codeword
//
// c(r) is r in truncated binary with every bit flipped; c(0) is the termination.
func RunLength(common uint16, period int, others *entropy.Code) (*System, error) {
	if period < 1 || period > maxRules {
		return nil, fmt.Errorf("vlrs: a period of %d is outside 1 to %d", period, maxRules)
	}
	words := others.Words()
	if int(common) < len(words) && words[common].Len > 0 {
		return nil, fmt.Errorf("vlrs: the common symbol, %d, also has a codeword among the others", common)
	}
	start := counterWord(0, period)
	rules := make([]Rule, 0, period+len(words))
	for r := range period - 1 {
		rules = append(rules, Rule{common, counterWord(r, period), counterWord(r+1, period)})
	}
	rules = append(rules, Rule{common, counterWord(period-1, period), concat(start, word(0, 1))})
	for symbol, w := range words {
		if w.Len > 0 {
			rules = append(rules, Rule{Symbol: uint16(symbol), Output: concat(concat(start, word(1, 1)), w)})
		}
	}
	if len(rules) == period+1 {
		// A lone symbol needs no codeword.
		rules[period].Output = concat(start, word(1, 1))
	}
	return New(rules)
}

func counterWord(r, period int) entropy.Word {
	length := bits.Len(uint(period - 1))
	short := 1<<length - period
	if r < short {
		return complement(word(r, length-1))
	}
	return complement(word(r+short, length))
}
