package entropy

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// A Class says what kind of code a list of codewords is.
type Class struct {
	Regular           bool // no two codewords are equal
	UniquelyDecodable bool // no two messages have the same coding
	Prefix            bool // no codeword begins with another, so each is known at its last digit
	Suffix            bool // no codeword ends with another
	Reversible        bool // both: the code can be read from either end

	// KraftSum is Σ radix⁻ⁿ. It is at most 1 for a uniquely decodable code,
	// and exactly 1 if that code is complete.
	KraftSum float64

	// Ambiguity holds two messages with the same coding, if there are any.
	Ambiguity [2][]uint16
}

const digits = "0123456789abcdefghijklmnopqrstuvwxyz"

// Classify examines any code. Its codewords are written in the digits of a radix
// from 2, for bits, to 36: 0 to 9 and then a to z.
func Classify(words []string, radix int) (Class, error) {
	if err := checkDigits(words, radix); err != nil {
		return Class{}, err
	}
	var class Class
	backwards := make([]string, len(words))
	for symbol, word := range words {
		class.KraftSum += math.Pow(float64(radix), -float64(len(word)))
		reversed := []byte(word)
		slices.Reverse(reversed)
		backwards[symbol] = string(reversed)
	}
	d := newDictionary(words)
	class.Regular = len(d.symbols) == len(words)
	class.Prefix = d.prefixFree()
	class.Suffix = newDictionary(backwards).prefixFree()
	class.Reversible = class.Prefix && class.Suffix
	class.Ambiguity = d.sardinasPatterson()
	class.UniquelyDecodable = class.Ambiguity[0] == nil
	return class, nil
}

func checkDigits(words []string, radix int) error {
	if radix < 2 || radix > len(digits) {
		return fmt.Errorf("entropy: the radix must be 2 to %d, not %d", len(digits), radix)
	}
	for symbol, word := range words {
		if word == "" {
			return fmt.Errorf("entropy: the codeword of symbol %d is empty", symbol)
		}
		for _, c := range word {
			if !strings.ContainsRune(digits[:radix], c) {
				return fmt.Errorf("entropy: codeword %q holds %q, which is not a digit of radix %d", word, c, radix)
			}
		}
	}
	return checkAlphabet(len(words))
}

type dictionary struct {
	words   []string
	sorted  []string
	symbols map[string]uint16 // the first symbol with each codeword
}

func newDictionary(words []string) dictionary {
	d := dictionary{words, slices.Sorted(slices.Values(words)), map[string]uint16{}}
	for symbol, word := range slices.Backward(words) {
		d.symbols[word] = uint16(symbol)
	}
	return d
}

func (d dictionary) prefixFree() bool {
	for i := 1; i < len(d.sorted); i++ {
		if strings.HasPrefix(d.sorted[i], d.sorted[i-1]) {
			return false
		}
	}
	return true
}

// A dangling suffix is what the coding of one message has beyond that of another.
type dangling struct {
	suffix        string
	ahead, behind *message
}

// A message is a list linked from its last symbol, so that messages share their starts.
type message struct {
	before *message
	last   uint16
}

func (m *message) symbols() []uint16 {
	var symbols []uint16
	for ; m != nil; m = m.before {
		symbols = append(symbols, m.last)
	}
	slices.Reverse(symbols)
	return symbols
}

// sardinasPatterson returns two messages with one coding, or nils. It extends the
// message that is behind in every way; as each dangling
// suffix is tried once, the search ends.
func (d dictionary) sardinasPatterson() [2][]uint16 {
	var queue []dangling
	for symbol, word := range d.words {
		if first := d.symbols[word]; int(first) != symbol {
			return [2][]uint16{{first}, {uint16(symbol)}}
		}
		queue = append(queue, d.withinSuffix(dangling{suffix: word, ahead: &message{last: uint16(symbol)}})...)
	}
	seen := map[string]bool{}
	for ; len(queue) > 0; queue = queue[1:] {
		r := queue[0]
		if symbol, ok := d.symbols[r.suffix]; ok {
			return [2][]uint16{r.ahead.symbols(), (&message{r.behind, symbol}).symbols()}
		}
		if !seen[r.suffix] {
			seen[r.suffix] = true
			queue = append(append(queue, d.withinSuffix(r)...), d.beyondSuffix(r)...)
		}
	}
	return [2][]uint16{}
}

// withinSuffix extends the message that is behind by each codeword that covers only a part of the suffix.
func (d dictionary) withinSuffix(r dangling) []dangling {
	var next []dangling
	for n := 1; n < len(r.suffix); n++ {
		if symbol, ok := d.symbols[r.suffix[:n]]; ok {
			next = append(next, dangling{r.suffix[n:], r.ahead, &message{r.behind, symbol}})
		}
	}
	return next
}

// beyondSuffix extends the message that is behind by each codeword that begins with the suffix.
func (d dictionary) beyondSuffix(r dangling) []dangling {
	var next []dangling
	first, _ := slices.BinarySearch(d.sorted, r.suffix)
	for _, word := range d.sorted[first:] {
		rest, ok := strings.CutPrefix(word, r.suffix)
		if !ok {
			break
		}
		next = append(next, dangling{rest, &message{r.behind, d.symbols[word]}, r.ahead})
	}
	return next
}
