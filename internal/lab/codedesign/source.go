package codedesign

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/imgmux/imgmux/entropy"
)

// A Source is a memoryless source whose symbols have names.
type Source struct {
	Names []string
	Probs []float64

	named   bool      // the user chose the names; if not, they are a1, a2, … or the bytes
	weights []float64 // as given, so that exact arithmetic sees no rounding
	bytes   []byte    // each symbol's byte, for a histogram
}

func numberedName(symbol int) string { return fmt.Sprintf("a%d", symbol+1) }

// Histogram returns the source whose symbols are the bytes that occur in r, in rising order.
func Histogram(r io.Reader) (*Source, error) {
	var counts byteCounts
	switch n, err := io.Copy(&counts, r); {
	case err != nil:
		return nil, err
	case n == 0:
		return nil, errors.New("the file is empty, so it has no histogram")
	}
	s := new(Source)
	for value, count := range counts {
		if count > 0 {
			s.bytes = append(s.bytes, byte(value))
			s.Names = append(s.Names, byteName(byte(value)))
			s.weights = append(s.weights, float64(count))
		}
	}
	var err error
	s.Probs, err = entropy.Normalize(s.weights)
	return s, err
}

type byteCounts [256]int64

func (c *byteCounts) Write(data []byte) (int, error) {
	for _, value := range data {
		c[value]++
	}
	return len(data), nil
}

func byteName(value byte) string {
	if value >= ' ' && value <= '~' {
		return "'" + string(rune(value)) + "'"
	}
	return fmt.Sprintf("0x%02x", value)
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
	return &Source{Names: names, Probs: probs}, nil
}

// align returns the source with the given names, in their order. Its symbols go to them by name if it has names, or else in order.
func (s *Source) align(names []string) (*Source, error) {
	if s.bytes != nil {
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
// Names of one letter need no separator. For a histogram, the text is the bytes themselves.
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
	if s.bytes != nil {
		for _, value := range []byte(text) {
			names = append(names, byteName(value))
		}
		return names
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
