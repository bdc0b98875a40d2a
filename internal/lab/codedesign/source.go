package codedesign

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/imgmux/imgmux/entropy"
)

// A Source is a memoryless source whose symbols have names.
type Source struct {
	Names []string
	Probs []float64

	named   bool      // the user chose the names; if not, they are a1, a2, … or what a histogram counts
	weights []float64 // as given, so that exact arithmetic sees no rounding
	// spell names the symbols of a text, for a histogram.
	spell func(text string) []string
}

func numberedName(symbol int) string { return fmt.Sprintf("a%d", symbol+1) }

// namesOnly stands in for a source that was not given.
func namesOnly(names []string) *Source {
	return &Source{Names: names, Probs: slices.Repeat([]float64{1}, len(names))}
}

// exactWeights returns whole numbers in the ratios of the probabilities, if small ones will do,
// so that exact arithmetic finds 1/3 + 1/6 to be a half. If not, it returns the weights as given.
func (s *Source) exactWeights() []float64 {
	const largestTotal, rounding = 1_000_000, 1e-14
	// The rarest symbol rules out most totals at once.
	rising := slices.DeleteFunc(slices.Sorted(slices.Values(s.Probs)), func(p float64) bool { return p == 0 })
	for total := 1.0; total <= largestTotal; total++ {
		if slices.ContainsFunc(rising, func(p float64) bool { return math.Abs(p*total-math.Round(p*total)) > rounding*p*total }) {
			continue
		}
		weights := make([]float64, len(s.Probs))
		for symbol, p := range s.Probs {
			weights[symbol] = math.Round(p * total)
		}
		return weights
	}
	return s.weights
}

// blocks returns the source of blocks of k symbols.
func (s *Source) blocks(k int) (*Source, error) {
	if k == 1 {
		return s, nil
	}
	probs, err := entropy.Product(s.Probs, k)
	if err != nil {
		return nil, err
	}
	names := s.Names
	for range k - 1 {
		longer := make([]string, 0, len(names)*len(s.Names))
		for _, head := range names {
			for _, last := range s.Names {
				longer = append(longer, head+" "+last)
			}
		}
		names = longer
	}
	return &Source{Names: names, Probs: probs, weights: probs}, nil
}

// align returns the source with the given names, in their order. Its symbols go to them by name if it has names, or else in order.
func (s *Source) align(names []string) (*Source, error) {
	if s.spell != nil {
		return s, nil
	}
	aligned := &Source{Names: names, Probs: slices.Clone(s.Probs)}
	if !s.named {
		return aligned, nil
	}
	given := s.symbolsByName()
	for symbol, name := range names {
		i, known := given[name]
		if !known {
			return nil, fmt.Errorf("the source has no probability for the symbol %s", name)
		}
		aligned.Probs[symbol] = s.Probs[i]
	}
	return aligned, nil
}

// ParseMessage reads symbols by their names, with commas or spaces between them.
// Names of one letter need no separator. For a histogram, the text is the message itself.
func (s *Source) ParseMessage(text string) ([]uint16, error) {
	symbols, message := s.symbolsByName(), []uint16{}
	for _, name := range s.splitMessage(text) {
		symbol, known := symbols[name]
		if !known {
			return nil, fmt.Errorf("%.40q is not a symbol; the symbols are %s", name, abridge(s.Names))
		}
		if s.Probs[symbol] == 0 {
			return nil, fmt.Errorf("%s has probability 0, so it has no code", name)
		}
		message = append(message, symbol)
	}
	return message, nil
}

func (s *Source) symbolsByName() map[string]uint16 {
	symbols := make(map[string]uint16, len(s.Names))
	for symbol, name := range s.Names {
		symbols[name] = uint16(symbol)
	}
	return symbols
}

func (s *Source) splitMessage(text string) (names []string) {
	if s.spell != nil {
		return s.spell(text)
	}
	names = strings.FieldsFunc(unwrap(plainText(text)), func(r rune) bool { return r == ',' || r == ';' || unicode.IsSpace(r) })
	for i, name := range names {
		names[i] = unquote(name)
	}
	if len([]rune(strings.Join(s.Names, ""))) == len(s.Names) {
		return strings.Split(strings.Join(names, ""), "")
	}
	return names
}

func abridge(names []string) string {
	const shown = 8
	if len(names) > shown {
		return strings.Join(names[:shown-1], ", ") + ", …, " + names[len(names)-1]
	}
	return strings.Join(names, ", ")
}
