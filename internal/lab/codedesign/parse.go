package codedesign

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/imgmux/imgmux/entropy"
)

// An item is one symbol as it was typed.
type item struct {
	place        string // as a message names it
	name, weight string
}

func (it item) isPercentage() bool { return strings.HasSuffix(it.weight, "%") }

func weightsOf(items []item) []string {
	weights := make([]string, len(items))
	for i, it := range items {
		weights[i] = it.weight
	}
	return weights
}

// ParseSource reads probabilities or counts by this grammar:
//
//	source = list | table
//	list   = item {separator item}                    in brackets or not
//	item   = [name ("=" | ":" | " ")] weight | "(" name "," weight ")"
//	table  = {title} [header [units]] row {row} {summary}    or the same on its side
//	weight = number ["/" number] ["%"]                0.25, 1/4, ¼, 2^-2, 25%
//
// One line, or text in brackets, is a list. In a table, column is the heading or the number of the weights'
// column, or empty to go by the header. Text that has two readings is refused with both.
// The notices name all that was left out but comments, and point at likely slips.
func ParseSource(text, column string) (s *Source, notices []string, err error) {
	text = plainText(text)
	t := &table{rows: readLines(text), chosen: column}
	var items []item
	switch list := joinLines(t.rows); {
	case !hasDigit(list) && (len(t.rows) > 1 || headingRank(list) > 0):
		err = errors.New("there are names or headings, but no weights")
	case numberPairs.MatchString(list):
		t.rows = readLines(strings.NewReplacer(",", "\n", ";", "\n").Replace(list))
		items, err = t.read()
	case len(t.rows) > 1 && !bracketed.MatchString(list):
		items, err = t.read()
	case column != "":
		err = errors.New("--column is for a table, and this is a list")
	default:
		items, err = readList(list)
	}
	if err == nil && len(t.rows) > 1 && items[0].name != "" {
		items, err = t.dropSummary(items)
	}
	if err != nil {
		return nil, nil, err
	}
	if row := hashRow.FindString(text); row != "" && items[0].name != "" && t.delimiter <= ' ' {
		return nil, nil, fmt.Errorf(`%.40q may be a comment or the symbol #; write // for the comment, or "#" for the symbol`, strings.TrimSpace(row))
	}
	if s, err = newSource(items); err != nil {
		return nil, nil, err
	}
	return s, append(t.notices, likelySlips(s.weights, items)...), nil
}

func newSource(items []item) (s *Source, err error) {
	if len(items) > entropy.MaxSymbols {
		return nil, fmt.Errorf("there are more than %d symbols", entropy.MaxSymbols)
	}
	s = &Source{named: items[0].name != ""}
	seen, percent := map[string]bool{}, slices.ContainsFunc(items, item.isPercentage)
	for i, it := range items {
		name := strings.ReplaceAll(it.name, "\u200d", "") // the joiner within an emoji
		if it.name == "" {
			name = numberedName(i)
		} else if name == " " {
			name = "space"
		}
		weight, err := parseWeight(it.weight)
		switch {
		case it.weight == "":
			err = errors.New("has no weight; write 0 for a symbol that never occurs")
		case err != nil:
		case (it.name != "") != s.named || name == "":
			err = errors.New("breaks the pattern: give a name to every item or to none")
		case seen[name]:
			err = errors.New("repeats a name")
		case strings.ContainsFunc(name, unprintable):
			err = errors.New("has a name that is not printable UTF-8")
		case percent && weight > 0 && !it.isPercentage():
			err = errors.New("breaks the pattern: give every item as a percentage, or none")
		}
		if err != nil {
			return nil, fmt.Errorf("%s %w", it.place, err)
		}
		seen[name] = true
		s.Names, s.weights = append(s.Names, name), append(s.weights, weight)
	}
	if slices.Max(s.weights) == 0 {
		return nil, errors.New("the probabilities are all zero")
	}
	s.Probs, err = entropy.Normalize(s.weights)
	return s, err
}

func unprintable(r rune) bool { return !unicode.IsGraphic(r) || r == unicode.ReplacementChar }

// likelySlips finds weights that were probably not meant as they were read.
func likelySlips(weights []float64, items []item) []string {
	total, whole, pairs := 0.0, true, len(weights)%2 == 0
	for i, weight := range weights {
		total += weight
		whole = whole && weight == math.Trunc(weight)
		pairs = pairs && (i%2 == 0) == (weight == 0)
	}
	switch {
	case whole && pairs && len(weights) > 2:
		return []string{fmt.Sprintf("read as %d counts; if the commas are decimal commas, write points", len(weights))}
	case near(total, 1) || near(total, 100):
	case slices.ContainsFunc(weightsOf(items), thousands.MatchString):
		return []string{fmt.Sprintf("the list adds up to %.6g, with decimal marks and no thousands separators; it is scaled to 1", total)}
	case !whole || slices.ContainsFunc(items, item.isPercentage):
		return []string{fmt.Sprintf("the list adds up to %.6g; it is scaled to 1", total)}
	}
	return nil
}

const (
	quotedName = `'[^']+'|"[^"]+"`
	// itemName is anything before = or :, or else what cannot be a weight, before a space.
	itemName = `(?:(` + quotedName + `|[^\s,;]*?[^\s,;=:]|[=:]) *[=:]\s*|('[^'\d]+'|"[^"\d]+"|[^\s,;\pN.+"'-][^\s,;]*) +)?`
	itemEnd  = `(?:\s*[,;]\s*|\s+|$)`
)

var (
	listItem = regexp.MustCompile(`^` + itemName + `([^\s,;]*)` + itemEnd)
	// commaItem leaves a comma before a digit in the weight.
	commaItem = regexp.MustCompile(`^` + itemName + `([^\s,;]+(?:,\d[^\s,;]*)*|)` + itemEnd)
	// namedList is true of "A=5" and of "A 5, B 3", but not of the row "A 5".
	namedList  = regexp.MustCompile(`^\s*(("[^"]+"|[^\s,;|]+) *[=:] *[-+.]?\pN[^\s-]*(\s|$)|\pL\S* [\pN./%]+[,;] *\pL\S* [\pN.])`)
	spacedSign = regexp.MustCompile(`\b *(/) *\b| +(%)(?:\B|$)`)
	// bracketed allows what a program puts in front, as in p = np.array([…]) and Counter({…}).
	bracketed   = regexp.MustCompile(`(?s)^\s*(?:\w+ *= *)?(?:(?:[\w.]{2,})?\((.*)\)|\[(.*)\]|\\?\{(.*?)\\?\}|"([^"]*)"|'([^']*)'|\$(.*)\$);?\s*$`)
	tuple       = regexp.MustCompile(`\((` + quotedName + `|[^\s,()]+), *([^\s,()]+)\)`)
	numberPairs = regexp.MustCompile(`^[01] [\d./%]+([,;] \d+ [\d./%]+)+$`)
	hashRow     = regexp.MustCompile(`(?m)(^|[,;] ) *# +\pN[^\pL\n]*($|[,;])`)
)

// unwrap removes the brackets round a list, and a last separator.
func unwrap(text string) string {
	for range 3 {
		if m := bracketed.FindStringSubmatch(text); m != nil {
			text = tuple.ReplaceAllString(strings.Join(m[1:], ""), "$1=$2")
		}
	}
	return strings.TrimRight(strings.TrimSpace(text), ",; \t\n")
}

// scan cuts a list into the items that pattern matches.
func scan(text string, pattern *regexp.Regexp) (items []item) {
	for text != "" && len(items) <= entropy.MaxSymbols {
		m := pattern.FindStringSubmatch(text)
		typed := strings.Trim(m[0], ",; \t\n")
		items = append(items, item{
			place: fmt.Sprintf("item %d, %.40q,", len(items)+1, typed),
			name:  unquote(m[1] + m[2]), weight: unquote(m[3]),
		})
		text = text[len(m[0]):]
	}
	return items
}

// readList takes a comma between digits for a decimal comma only where it can be nothing else.
func readList(text string) ([]item, error) {
	text = spacedSign.ReplaceAllString(unwrap(text), "$1$2")
	if text == "" {
		return nil, errors.New("the list is empty")
	}
	items := scan(text, commaItem)
	separating := slices.ContainsFunc(items, func(it item) bool {
		return strings.Count(it.weight, ",") > 1 || strings.ContainsAny(it.weight, "./=:^")
	})
	if len(items) == 1 || separating && !strings.Contains(text, ";") {
		return scan(text, listItem), nil
	}
	return items, checkDecimalCommas(items, separating)
}

// checkDecimalCommas is for places where a comma might also separate: 0,5 is one number, but 1,5 only among percentages.
func checkDecimalCommas(items []item, othersSeparate bool) error {
	percentages := near(sum(weightsOf(items)...), 100)
	for _, it := range items {
		if strings.Contains(it.weight, ",") && !percentages && (othersSeparate || sum(it.weight) >= 1) {
			return fmt.Errorf(`%s may be one number or two; use decimal points, no thousands separators and one kind of separator, `+
				`or put a header such as "symbol,count" above a table`, it.place)
		}
	}
	return nil
}

var (
	codewordSeparator = regexp.MustCompile(`\s*[,;\n]\s*`)
	numberedWords     = regexp.MustCompile(`^(\w+[ \t]+\w+ *\n)+\w+[ \t]+\w+$`)
	codewordItem      = regexp.MustCompile(`^(?:(` + quotedName + `|[^\s,;=:]+) *[=:]\s*())?([^\s,;]*)` + itemEnd)
)

// ParseCodewords splits a list of codewords at commas, semicolons and white space. The letters may be spaced out,
// if all are, as in "0 0, 0 1, 1". Each codeword may follow "NAME="; if none does, names is nil.
func ParseCodewords(text string) (names, words []string, err error) {
	if text = unwrap(joinLines(readLines(plainText(text)))); text == "" {
		return nil, nil, errors.New("the list of codewords is empty")
	}
	groups := codewordSeparator.Split(text, -1)
	if len(groups) > 1 && all(strings.Fields(strings.Join(groups, " ")), func(part string) bool { return len(part) == 1 }) {
		text = strings.Join(strings.Fields(strings.Join(groups, ",")), "")
	} else if numberedWords.MatchString(text) {
		return nil, nil, fmt.Errorf("%.40q may be a symbol and its codeword, or two codewords; write = or a comma between them", groups[0])
	}
	seen := map[string]bool{}
	for i, it := range scan(text, codewordItem) {
		if it.weight == "" {
			return nil, nil, fmt.Errorf("codeword %d is empty", i+1)
		}
		if (it.name != "") != (len(names) > 0) && i > 0 || seen[it.name] {
			return nil, nil, fmt.Errorf("%s breaks the pattern: give every codeword a name of its own, or none", it.place)
		}
		if words = append(words, strings.ToLower(it.weight)); it.name != "" {
			names, seen[it.name] = append(names, it.name), true
		}
	}
	return names, words, nil
}
