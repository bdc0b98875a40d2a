package codedesign

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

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
	Trials

	Names []string `json:"-"` // of the codewords

	source *Source
}

// Classify examines a code, and measures it on a source if that is not nil.
// The codewords go to the source's symbols by name if both have names, or else in order.
func Classify(names, words []string, radix int, source *Source) (*Classification, error) {
	class, err := entropy.Classify(words, radix)
	if err != nil {
		return nil, err
	}
	c := &Classification{
		Codewords: words, Radix: radix, Regular: class.Regular, UniquelyDecodable: class.UniquelyDecodable,
		Prefix: class.Prefix, Suffix: class.Suffix, Reversible: class.Reversible, KraftSum: class.KraftSum, source: source,
	}
	if !class.UniquelyDecodable {
		c.Ambiguity = make([][]int, len(class.Ambiguity))
		for i, message := range class.Ambiguity {
			for _, symbol := range message {
				c.Ambiguity[i] = append(c.Ambiguity[i], int(symbol)+1)
			}
		}
	}
	for i := range words {
		c.Names = append(c.Names, numberedName(i))
	}
	copy(c.Names, names)
	if source == nil {
		return c, nil
	}
	if err := checkWordCount(words, source.Probs); err != nil {
		return nil, err
	}
	if names != nil {
		if c.source, err = source.align(names); err != nil {
			return nil, err
		}
	}
	meanLength := 0.0
	for i, word := range words {
		meanLength += c.source.Probs[i] * float64(len(word))
	}
	c.Figures = newFigures(c.source.Probs, meanLength, radix)
	return c, nil
}

func checkWordCount(words []string, probs []float64) error {
	if len(words) != len(probs) {
		return fmt.Errorf("the code has %d codewords but the source has %d symbols", len(words), len(probs))
	}
	return nil
}

// Send sets c.Damage, as [Book.Send] does. It needs a source. A suffix code is decoded backward.
func (c *Classification) Send(ber float64, seed uint64) error {
	words := slices.Clone(c.Codewords)
	switch {
	case c.Prefix:
	case c.Suffix:
		// Symbols and errors are independent, so the prefix code with the words turned round fares alike.
		for i, word := range words {
			words[i] = turned(word)
		}
	case c.UniquelyDecodable:
		return errors.New("the code is neither a prefix nor a suffix code, so it cannot be decoded a word at a time")
	default:
		return errors.New("the code is not uniquely decodable, so it fails even without errors")
	}
	b := &Book{Block: 1, source: c.source, coder: newLetterCoder(words, c.Radix), backward: !c.Prefix}
	err := b.Send(ber, seed)
	c.Damage = b.Damage
	return err
}

// Book returns a prefix code as one that can be drawn and run.
func (c *Classification) Book() (*Book, error) {
	if !c.Prefix {
		return nil, errors.New("only a prefix code can be drawn or run, and this is none")
	}
	source := cmp.Or(c.source, namesOnly(c.Names))
	b := &Book{Block: 1, Radix: c.Radix, Figures: c.Figures, source: source, blocks: source, coder: newLetterCoder(c.Codewords, c.Radix)}
	for i, word := range c.Codewords {
		b.Symbols = append(b.Symbols, Entry{Symbol: source.Names[i], Probability: source.Probs[i], Codeword: word})
	}
	return b, nil
}
