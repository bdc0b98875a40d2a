package vlrs

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/imgmux/imgmux/entropy"
)

var (
	comment     = regexp.MustCompile(`(#|//).*`)
	ruleLabel   = regexp.MustCompile(`\br_?[{(]?\d+([,.]\d+)?[})]?[ \t]*:`)
	arrow       = regexp.MustCompile(`-+>|=>|→`)
	termination = regexp.MustCompile(`^(?i:termination|u)\b[\s:=]*(.*)$`)
	numbered    = regexp.MustCompile(`^(\pL*)_?(\d+)$`)
)

// Parse reads rules as the paper writes them, and checks them with [New]:
//
//	a1 1 -> 0; a1 0 -> 10; a2 -> 110; a3 -> 111
//
// A rule is a symbol, a space and any input bits, an arrow (->, => or →) and the
// output bits. Newlines, semicolons or commas separate rules. A comment runs from
// # to the end of its line, and a label such as "r1,2:" is ignored. The item
// "termination 1" or "u = 1" chooses the termination bits.
//
// Symbols named alike with a number (a1, a2, … or 0, 1, …) are taken in the order
// of their numbers, from 1, or from 0 if there is a 0. Other names are numbered in
// the order in which they appear.
func Parse(text string) (*System, error) {
	var p parser
	text = strings.TrimPrefix(text, "\ufeff")
	text = ruleLabel.ReplaceAllString(comment.ReplaceAllString(text, ""), "")
	for item := range strings.FieldsFuncSeq(text, func(c rune) bool { return strings.ContainsRune("\r\n;,", c) }) {
		item = strings.TrimSpace(item)
		if err := p.item(item); err != nil {
			return nil, fmt.Errorf("vlrs: cannot read %.80q: %w", item, err)
		}
	}
	if err := p.numberSymbols(); err != nil {
		return nil, err
	}
	s, err := New(p.rules)
	if err != nil {
		return nil, err
	}
	s.names = map[uint16]string{}
	for i, r := range p.rules {
		s.names[r.Symbol] = p.names[i]
	}
	if p.termination == nil {
		return s, nil
	}
	return s.WithTermination(*p.termination)
}

type parser struct {
	rules       []Rule
	names       []string // of each rule's symbol
	termination *entropy.Word
}

func (p *parser) item(text string) error {
	if text == "" {
		return nil
	}
	if sides := arrow.Split(text, 3); len(sides) == 2 {
		return p.rule(sides[0], sides[1])
	}
	match := termination.FindStringSubmatch(text)
	if match == nil {
		return errors.New(`a rule has one arrow, as in "a1 0 -> 10", and rules are separated by ";"`)
	}
	if p.termination != nil {
		return errors.New("the termination is given twice")
	}
	u, err := parseBits(match[1])
	p.termination = &u
	return err
}

func (p *parser) rule(left, right string) error {
	fields := strings.Fields(left)
	if len(fields) == 0 {
		return errors.New("no symbol stands before the arrow")
	}
	input, err := parseBits(strings.Join(fields[1:], ""))
	if err != nil {
		return err
	}
	output, err := parseBits(strings.TrimSuffix(right, "."))
	if err != nil {
		return err
	}
	p.names = append(p.names, fields[0])
	p.rules = append(p.rules, Rule{Input: input, Output: output})
	return nil
}

func parseBits(text string) (entropy.Word, error) {
	text = strings.Join(strings.Fields(text), "")
	if text == "" || text == "ε" {
		return entropy.Word{}, nil
	}
	w, err := entropy.ParseWord(text)
	if err != nil {
		return w, fmt.Errorf("%.60q is not a word of at most %d bits, each 0 or 1", text, maxWordLen)
	}
	return w, nil
}

func (p *parser) numberSymbols() error {
	symbols, ok := symbolsByNumber(p.names)
	if !ok {
		symbols = symbolsByAppearance(p.names)
	}
	for i, symbol := range symbols {
		if symbol >= entropy.MaxSymbols {
			return fmt.Errorf("vlrs: symbol %.80q is beyond the limit of %d symbols", p.names[i], entropy.MaxSymbols)
		}
		p.rules[i].Symbol = uint16(symbol)
	}
	return nil
}

func symbolsByNumber(names []string) (symbols []int, ok bool) {
	stem, first := "", 1
	for i, name := range names {
		match := numbered.FindStringSubmatch(name)
		if match == nil || i > 0 && match[1] != stem {
			return nil, false
		}
		number, _ := strconv.Atoi(match[2]) // too many digits give the largest int
		stem, first = match[1], min(first, number)
		symbols = append(symbols, number)
	}
	for i := range symbols {
		symbols[i] -= first
	}
	return symbols, true
}

func symbolsByAppearance(names []string) []int {
	numbers := map[string]int{}
	symbols := make([]int, len(names))
	for i, name := range names {
		if _, seen := numbers[name]; !seen {
			numbers[name] = len(numbers)
		}
		symbols[i] = numbers[name]
	}
	return symbols
}
