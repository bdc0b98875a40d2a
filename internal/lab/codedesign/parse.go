package codedesign

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/imgmux/imgmux/entropy"
)

var (
	signs         = strings.NewReplacer("−", "-", "–", "-", "⁄", "/", "\ufeff", "", "\u200b", "")
	quotes        = strings.NewReplacer(`"`, "", "“", "", "”", "", "'", "", "‘", "", "’", "")
	spacedSign    = regexp.MustCompile(` *([=:/]) *| +(%)`)
	separator     = regexp.MustCompile(`\s*[,;]\s*|\s+`)
	wideSeparator = regexp.MustCompile(`\s*;\s*|,?\s+`) // any but a comma between two digits
	leadingZeros  = regexp.MustCompile(`^0\d`)
	decimalNumber = regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$`)
)

// unwrap removes what text picks up from a book, a program or a word processor:
// quotes, brackets round the list, a last separator and unusual spaces and signs.
func unwrap(text string) string {
	text = strings.TrimSpace(plainText(quotes.Replace(signs.Replace(text))))
	for inBrackets(text) {
		text = text[1 : len(text)-1]
	}
	return strings.TrimRight(strings.TrimSpace(text), ",; \t\r\n")
}

func inBrackets(text string) bool {
	return len(text) >= 2 && slices.Contains([]string{"()", "[]", "{}"}, text[:1]+text[len(text)-1:])
}

// An item is one symbol as it was typed, and where: "item 2" of a list, or "line 3" of a table.
type item struct {
	place              string
	index              int
	text, name, number string
	named              bool
}

func (it item) fault(predicate string) error {
	return fmt.Errorf("%s %d, %.40q, %s", it.place, it.index, it.text, predicate)
}

// ParseSource reads probabilities or counts, each a number, a fraction or a percentage.
// In a list, each may follow "NAME=", and commas, semicolons or white space separate them.
// A table has a name and a weight on each line. Either may have a title and comments.
// The notice, if not empty, points at a likely slip or says how a table was read.
func ParseSource(text string) (s *Source, notice string, err error) {
	items, notice, err := readItems(text)
	if err != nil {
		return nil, "", err
	}
	if len(items) > entropy.MaxSymbols {
		return nil, "", fmt.Errorf("the list has %d items; the limit is %d", len(items), entropy.MaxSymbols)
	}
	s = new(Source)
	weights, err := s.addSymbols(items)
	if err != nil {
		return nil, "", err
	}
	if slices.Max(weights) == 0 {
		return nil, "", errors.New("the probabilities are all zero")
	}
	s.weights = weights
	s.Probs, err = entropy.Normalize(weights)
	slip := likelySlip(weights, slices.ContainsFunc(items, item.isPercentage))
	if at := slices.IndexFunc(items, func(it item) bool { return thousands.MatchString(it.number) }); at >= 0 && slip != "" {
		slip = joinNotices(slip, items[at].number+" is read with a decimal mark, not a thousands separator")
	}
	return s, joinNotices(notice, slip), err
}

func joinNotices(a, b string) string { return strings.Trim(a+"; "+b, "; ") }

func (it item) isPercentage() bool { return strings.HasSuffix(it.number, "%") }

func listItems(text string) ([]item, error) {
	if text = spacedSign.ReplaceAllString(unwrap(text), "$1$2"); text == "" {
		return nil, errors.New("the list is empty")
	}
	texts, err := splitNumbers(text)
	items := make([]item, len(texts))
	for i, text := range texts {
		if text == "" {
			return nil, fmt.Errorf("item %d is empty; write 0 for a symbol that never occurs", i+1)
		}
		name, number, named := cutName(text)
		if !named {
			name = numberedName(i)
		}
		items[i] = item{"item", i + 1, text, name, number, named}
	}
	return items, err
}

// splitNumbers splits a list, and turns decimal commas into points where they can be nothing else.
func splitNumbers(text string) ([]string, error) {
	items := wideSeparator.Split(text, -1)
	hasCommas := func(n int) bool {
		return slices.ContainsFunc(items, func(item string) bool { return strings.Count(item, ",") >= n })
	}
	twoNames := func(item string) bool { return strings.Count(item, "=")+strings.Count(item, ":") > 1 }
	commasSeparate := hasCommas(2) || strings.ContainsAny(text, "./") || slices.ContainsFunc(items, twoNames)
	if len(items) == 1 || !hasCommas(1) || commasSeparate && !strings.Contains(text, ";") {
		return separator.Split(text, -1), nil
	}
	doubtful, total := "", 0.0
	for i, item := range items {
		items[i] = strings.Replace(item, ",", ".", 1)
		_, number, _ := cutName(items[i])
		weight, _ := parseWeight(number)
		if total += weight; items[i] != item && (weight >= 1 || commasSeparate) {
			doubtful = item
		}
	}
	if doubtful != "" && !near(total, 100) {
		return nil, fmt.Errorf("%.40q may be one number or two; use decimal points, no thousands separators, and one kind of separator, "+
			`or put a header such as "symbol,count" above a table`, doubtful)
	}
	return items, nil
}

func cutName(item string) (name, number string, named bool) {
	i := strings.LastIndexAny(item, "=:")
	return item[:max(i, 0)], item[i+1:], i >= 0
}

func (s *Source) addSymbols(items []item) ([]float64, error) {
	s.named = items[0].named
	weights, seen := make([]float64, len(items)), map[string]bool{}
	percent := slices.ContainsFunc(items, item.isPercentage)
	for i, it := range items {
		name := it.name
		var err error
		switch weights[i], err = parseWeight(it.number); {
		case err != nil:
		case it.named != s.named || name == "":
			err = errors.New("breaks the pattern: give a name to every item or to none")
		case seen[name]:
			err = errors.New("repeats a name")
		case strings.ContainsFunc(name, func(r rune) bool { return !unicode.IsGraphic(r) || r == unicode.ReplacementChar }):
			err = errors.New("has a name that is not printable UTF-8")
		case percent && weights[i] > 0 && !it.isPercentage():
			err = errors.New("breaks the pattern: give every item as a percentage, or none")
		}
		if err != nil {
			return nil, it.fault(err.Error())
		}
		seen[name] = true
		s.Names = append(s.Names, name)
	}
	return weights, nil
}

// parseWeight leaves a percentage on its scale of 100. Its errors are predicates, to follow the item.
func parseWeight(text string) (float64, error) {
	numerator, denominator, isFraction := strings.Cut(strings.TrimSuffix(text, "%"), "/")
	weight, err := parseNumber(numerator)
	if err != nil || !isFraction {
		return weight, err
	}
	divisor, err := parseNumber(denominator)
	if err != nil {
		return 0, err
	}
	if divisor == 0 {
		return 0, errors.New("divides by zero")
	}
	return checkRange(weight/divisor, weight != 0)
}

func parseNumber(text string) (float64, error) {
	if !decimalNumber.MatchString(text) && grouped.MatchString(text) {
		return 0, errors.New("has thousands separators; leave them out")
	}
	if !decimalNumber.MatchString(text) {
		return 0, errors.New("is not a number such as 0.25, 1/4 or 25%")
	}
	if leadingZeros.MatchString(text) {
		return 0, errors.New("begins with 0, like a part of a number; use decimal points and no thousands separators")
	}
	number, _ := strconv.ParseFloat(text, 64)
	if number < 0 {
		return 0, errors.New("is negative")
	}
	mantissa, _, _ := strings.Cut(strings.ToLower(text), "e")
	return checkRange(number, strings.ContainsAny(mantissa, "123456789"))
}

func checkRange(number float64, nonZero bool) (float64, error) {
	if math.IsInf(number, 0) || number == 0 && nonZero {
		return 0, errors.New("is outside the range of 1e-323 to 1e308")
	}
	return math.Abs(number), nil
}

func near(total, want float64) bool { return math.Abs(total/want-1) < 1e-6 }

// likelySlip finds weights that were probably not meant as they were read.
func likelySlip(weights []float64, percentages bool) string {
	total, whole, pairs := 0.0, true, len(weights)%2 == 0
	for i, weight := range weights {
		total += weight
		whole = whole && weight == math.Trunc(weight)
		pairs = pairs && (i%2 == 0) == (weight == 0)
	}
	switch {
	case whole && pairs && len(weights) > 2:
		return fmt.Sprintf("read as %d counts; if the commas are decimal commas, write points", len(weights))
	case (percentages || !whole) && !near(total, 1) && !near(total, 100):
		return fmt.Sprintf("the list adds up to %.6g; it is scaled to 1", total)
	}
	return ""
}

var codewordSeparator = regexp.MustCompile(`\s*[,;\n]\s*`)

// ParseCodewords splits a list of codewords at commas, semicolons or line ends, between which
// their letters may be spaced out. A list with none of those is split at white space.
func ParseCodewords(text string) ([]string, error) {
	if text = strings.ToLower(unwrap(joinLines(readLines(text)))); text == "" {
		return nil, errors.New("the list of codewords is empty")
	}
	words := codewordSeparator.Split(text, -1)
	if len(words) == 1 {
		return strings.Fields(text), nil
	}
	spacedOut := all(words, func(word string) bool {
		return all(strings.Fields(word), func(part string) bool { return len(part) == 1 })
	})
	for i, word := range words {
		switch parts := strings.Fields(word); {
		case len(parts) == 0:
			return nil, fmt.Errorf("codeword %d is empty", i+1)
		case len(parts) > 1 && !spacedOut:
			return nil, fmt.Errorf("%.40q may be one codeword or %d; give the codewords alone, with one kind of separator and no spaces inside them", word, len(parts))
		default:
			words[i] = strings.Join(parts, "")
		}
	}
	return words, nil
}
