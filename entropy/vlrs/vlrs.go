// Package vlrs implements the variable-length rewriting systems of H. Jégou and
// C. Guillemot, "Entropy coding with variable-length rewriting systems", IEEE
// Transactions on Communications 55(3), 2007.
//
// A rule a·l → b rewrites a symbol a, and the bits l that follow it, as the bits
// b. The encoder applies the rules from the last symbol to the first; the
// decoder undoes them from the first to the last. As a rule may absorb as many
// bits as it writes, a symbol can cost less than one bit.
//
// The paper's symbol a1 is symbol 0.
package vlrs

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/imgmux/imgmux/entropy"
)

const (
	maxRules   = 1 << 18
	maxWordLen = 56 // a word lies whole in one bitstream.Reader.Window
)

// A Rule is a·l → b: Symbol, followed by the bits Input, is rewritten as Output.
type Rule struct {
	Symbol        uint16
	Input, Output entropy.Word
}

// String returns the rule as [Parse] reads it, such as "a1 0 -> 10".
func (r Rule) String() string {
	left := strings.TrimSpace(fmt.Sprintf("%s %v", symbolName(int(r.Symbol)), r.Input))
	return fmt.Sprintf("%s -> %v", left, r.Output)
}

func symbolName(symbol int) string { return fmt.Sprintf("a%d", symbol+1) }

// A System is a valid set of rules with its termination bits.
// It is safe for concurrent use.
// The zero System has no symbols: it encodes none and decodes zeros.
type System struct {
	rules    []Rule // by symbol, then by input
	byOutput []Rule
	names    map[uint16]string // as Parse read them

	// states are the encoder's: the inputs that begin no longer one, in order.
	// They form a full prefix code, and every output begins with one of them.
	states []entropy.Word

	termination     entropy.Word // begins with a state
	omitTermination bool

	// The tables are built on first use: many systems are only analysed.
	encoder  func() encoder
	decoder  func() *decoder
	reversed func() (*System, error)
}

var errZeroSystem = errors.New("vlrs: the zero System has no rules")

// New checks the rules against Definition 1 and returns their system:
//
//  1. the outputs form a prefix code;
//  2. the inputs of each symbol form a full prefix code, or are the empty word alone;
//  3. no output is a strict prefix of an input.
//
// The paper states condition 3 for rules of different symbols, but its encoder
// and its Property 6 need it for all, and so does New. New also refuses rules
// that turn some bits into symbols without end. A symbol may be left without
// rules; it then cannot be encoded.
//
// The limits are 262,144 rules and 56 bits a word.
func New(rules []Rule) (*System, error) {
	if err := checkSizes(rules); err != nil {
		return nil, err
	}
	s := &System{rules: slices.Clone(rules), byOutput: slices.Clone(rules)}
	slices.SortStableFunc(s.rules, func(a, b Rule) int {
		return cmp.Or(cmp.Compare(a.Symbol, b.Symbol), compare(a.Input, b.Input))
	})
	slices.SortStableFunc(s.byOutput, func(a, b Rule) int { return compare(a.Output, b.Output) })
	if err := s.check(); err != nil {
		return nil, err
	}
	s.states = longestInputs(s.rules)
	s.termination = s.shortestTermination()
	s.omitTermination = s.SuffixConstrained()
	s.encoder = sync.OnceValue(func() encoder { return newEncoder(s.rules) })
	s.decoder = sync.OnceValue(s.newDecoder)
	s.reversed = sync.OnceValues(s.newReversed)
	return s, nil
}

// Rules returns a copy of the rules, ordered by symbol and then by input.
func (s *System) Rules() []Rule { return slices.Clone(s.rules) }

// Alphabet returns one more than the largest symbol that has a rule.
func (s *System) Alphabet() int {
	if len(s.rules) == 0 {
		return 0
	}
	return int(s.rules[len(s.rules)-1].Symbol) + 1
}

// Name returns what the text of [Parse] called a symbol, or else a1, a2, and so on.
func (s *System) Name(symbol uint16) string { return cmp.Or(s.names[symbol], symbolName(int(symbol))) }

// SuffixConstrained reports whether every output ends with its rule's input
// (Definition 2), so that no bit once written is rewritten.
func (s *System) SuffixConstrained() bool {
	return !slices.ContainsFunc(s.rules, func(r Rule) bool { return !hasSuffix(r.Output, r.Input) })
}

// String returns the rules, one a line, and any termination bits, as [Parse] reads them.
func (s *System) String() string {
	var text strings.Builder
	for _, r := range s.rules {
		fmt.Fprintln(&text, r)
	}
	if s.termination.Len > 0 {
		fmt.Fprintf(&text, "termination %v\n", s.termination)
	}
	return text.String()
}

// Termination returns the bits u that stand after the last symbol so that a rule
// applies to it, and whether [System.Encode] sends them. By default u is the
// first of the shortest words that will do, and a suffix-constrained system
// leaves it out (Property 2).
func (s *System) Termination() (u entropy.Word, sent bool) {
	return s.termination, !s.omitTermination
}

// WithTermination returns the system with the termination bits u. They must
// select a rule for every symbol, and must not decode to a symbol themselves.
func (s *System) WithTermination(u entropy.Word) (*System, error) {
	if s.rules == nil {
		return nil, errZeroSystem
	}
	if err := checkWord(u); err != nil {
		return nil, fmt.Errorf("vlrs: the termination %w", err)
	}
	if !hasPrefix(u, s.states[s.stateOf(u)]) {
		return nil, errors.New("vlrs: the termination is too short to select a rule for every symbol")
	}
	if i, found := s.ruleAt(u); found {
		return nil, fmt.Errorf("vlrs: the termination %v triggers the rule %q by itself", u, s.byOutput[i])
	}
	changed := *s
	changed.termination = u
	return &changed, nil
}

// Delimited returns the system that always sends its termination bits, so that
// other data may follow a sequence in the same stream.
func (s *System) Delimited() *System {
	changed := *s
	changed.omitTermination = false
	return &changed
}

// shortestTermination always finds a state that is not an output: there are
// fewer states than rules, or else one symbol whose rules would form a loop.
func (s *System) shortestTermination() entropy.Word {
	best := entropy.Word{Len: maxWordLen + 1}
	for _, state := range s.states {
		if _, triggers := s.ruleAt(state); !triggers && state.Len < best.Len {
			best = state
		}
	}
	return best
}

func longestInputs(rules []Rule) []entropy.Word {
	inputs := make([]entropy.Word, len(rules))
	for i, r := range rules {
		inputs[i] = r.Input
	}
	slices.SortFunc(inputs, compare)
	var longest []entropy.Word
	for i, input := range inputs {
		if i == len(inputs)-1 || !hasPrefix(inputs[i+1], input) {
			longest = append(longest, input)
		}
	}
	return longest
}

// stateOf returns the index of the state with which w, followed by zeros, begins.
func (s *System) stateOf(w entropy.Word) int {
	i, found := slices.BinarySearchFunc(s.states, aligned(w), func(state entropy.Word, key uint64) int {
		return cmp.Compare(aligned(state), key)
	})
	if found {
		return i
	}
	return i - 1
}

// ruleAt returns the index in byOutput of the rule with whose output w begins.
func (s *System) ruleAt(w entropy.Word) (index int, found bool) {
	i, equal := slices.BinarySearchFunc(s.byOutput, w, func(r Rule, w entropy.Word) int { return compare(r.Output, w) })
	if equal {
		return i, true
	}
	return i - 1, i > 0 && hasPrefix(w, s.byOutput[i-1].Output)
}

// bySymbol splits rules, ordered by symbol, into those of each symbol.
func bySymbol(rules []Rule) [][]Rule {
	var groups [][]Rule
	start := 0
	for end := 1; end <= len(rules); end++ {
		if end == len(rules) || rules[end].Symbol != rules[start].Symbol {
			groups = append(groups, rules[start:end])
			start = end
		}
	}
	return groups
}
