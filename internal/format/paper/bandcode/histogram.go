package bandcode

import (
	"fmt"
	"slices"
)

const maxAlphabet = 4096

func checkAlphabet(size int) error {
	if size < 2 || size > maxAlphabet {
		return fmt.Errorf("a band's alphabet must have 2 to %d symbols, not %d", maxAlphabet, size)
	}
	return nil
}

// weightsOf turns a histogram into the weights of a source. An empty band gets
// a source with one symbol, whose table is the shortest.
func weightsOf(counts []int) ([]float64, error) {
	if err := checkAlphabet(len(counts)); err != nil {
		return nil, err
	}
	if least := slices.Min(counts); least < 0 {
		return nil, fmt.Errorf("a band's histogram has the count %d", least)
	}
	weights := make([]float64, len(counts))
	for symbol, count := range counts {
		weights[symbol] = float64(count)
	}
	if slices.Max(counts) == 0 {
		weights[0] = 1
	}
	return weights, nil
}

// mustEncode stops at a symbol that was not in the code's histogram. That is a
// fault of the caller, and going on would write a file that cannot be read.
func mustEncode(err error) {
	if err != nil {
		panic("bandcode: " + err.Error())
	}
}
