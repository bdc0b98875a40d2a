package codedesign

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/imgmux/imgmux/entropy/vlrs"
)

// Rules are a user's own rewriting system.
type Rules struct {
	system *vlrs.System
	names  []string
}

// namedRule finds a comment, or else a rule's symbol and its output.
var namedRule = regexp.MustCompile(`(?:#|//).*|([\pL\pN_][\pL\pN_']*)(?:[ \t]+[ \t01ε]*)?(?:-+>|=>|→)([ \t01]+)`)

// ParseRules reads what [vlrs.Parse] reads, and keeps the symbols' names.
func ParseRules(text string) (*Rules, error) {
	system, err := vlrs.Parse(text)
	if err != nil {
		return nil, err
	}
	// No two rules have one output, so that tells which symbol a name was given.
	nameOf := map[string]string{}
	for _, match := range namedRule.FindAllStringSubmatch(text, -1) {
		nameOf[strings.Join(strings.Fields(match[2]), "")] = match[1]
	}
	names := make([]string, system.Alphabet())
	for _, rule := range system.Rules() {
		names[rule.Symbol] = nameOf[rule.Output.String()]
	}
	if distinct := slices.Compact(slices.Sorted(slices.Values(names))); distinct[0] == "" || len(distinct) < len(names) {
		for symbol := range names {
			names[symbol] = numberedName(symbol)
		}
	}
	return &Rules{system, names}, nil
}

// Describe returns the book of the rules, on a source if that is not nil.
// The source's symbols are the rules' by name if it has names, or else in order.
func (r *Rules) Describe(ctx context.Context, source *Source) (*Book, error) {
	if source == nil {
		anyLaw := &Source{Names: r.names, Probs: slices.Repeat([]float64{1}, len(r.names))}
		b := &Book{Family: "vlrs", Block: 1, Radix: 2, source: anyLaw}
		b.setRules(r.system, r.names)
		return b, nil
	}
	if len(source.Probs) != len(r.names) {
		return nil, fmt.Errorf("the rules have %d symbols but the source has %d", len(r.names), len(source.Probs))
	}
	source, err := source.align(r.names)
	if err != nil {
		return nil, err
	}
	analyse := func(_ context.Context, b *Book, probs []float64, _ Options) (float64, error) {
		b.setRules(r.system, source.Names)
		return b.analyseRules(r.system, probs)
	}
	return Family{"vlrs", analyse}.Design(ctx, source, Options{Block: 1})
}
