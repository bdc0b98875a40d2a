package codedesign

import (
	"fmt"

	"github.com/imgmux/imgmux/entropy"
)

// A Classification says what kind of code a list of codewords is.
type Classification struct {
	Codewords         []string `json:"codewords"`
	Radix             int      `json:"radix"`
	Regular           bool     `json:"regular"`
	UniquelyDecodable bool     `json:"uniquely_decodable"`
	Prefix            bool     `json:"prefix"`
	Suffix            bool     `json:"suffix"`
	Reversible        bool     `json:"reversible"`
	KraftSum          float64  `json:"kraft_sum"`
	// Ambiguity holds two messages with one coding, as the codewords' numbers from 1.
	Ambiguity [][]int `json:"ambiguity,omitempty"`
	*Figures          // nil without a source
}

// Classify examines a code, and measures it on a source if that is not nil.
func Classify(words []string, radix int, source *Source) (*Classification, error) {
	class, err := entropy.Classify(words, radix)
	if err != nil {
		return nil, err
	}
	c := &Classification{
		Codewords: words, Radix: radix, Regular: class.Regular, UniquelyDecodable: class.UniquelyDecodable,
		Prefix: class.Prefix, Suffix: class.Suffix, Reversible: class.Reversible, KraftSum: class.KraftSum,
	}
	if !class.UniquelyDecodable {
		c.Ambiguity = make([][]int, len(class.Ambiguity))
		for i, message := range class.Ambiguity {
			for _, symbol := range message {
				c.Ambiguity[i] = append(c.Ambiguity[i], int(symbol)+1)
			}
		}
	}
	if source == nil {
		return c, nil
	}
	if len(source.Probs) != len(words) {
		return nil, fmt.Errorf("the code has %d codewords but the source has %d symbols", len(words), len(source.Probs))
	}
	lengths := make([]int, len(words))
	for i, word := range words {
		lengths[i] = len(word)
	}
	c.Figures = newFigures(source.Probs, entropy.MeanLength(source.Probs, lengths), radix)
	return c, nil
}
