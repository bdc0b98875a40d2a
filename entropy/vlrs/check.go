package vlrs

import (
	"errors"
	"fmt"
	"math/bits"

	"github.com/imgmux/imgmux/entropy"
)

func checkSizes(rules []Rule) error {
	if len(rules) == 0 {
		return errors.New("vlrs: there are no rules")
	}
	if len(rules) > maxRules {
		return fmt.Errorf("vlrs: %d rules are too many; the limit is %d", len(rules), maxRules)
	}
	for _, r := range rules {
		if err := checkWord(r.Input); err != nil {
			return fmt.Errorf("vlrs: an input of %s %w", symbolName(int(r.Symbol)), err)
		}
		if err := checkWord(r.Output); err != nil {
			return fmt.Errorf("vlrs: an output of %s %w", symbolName(int(r.Symbol)), err)
		}
		if r.Output.Len == 0 {
			return fmt.Errorf("vlrs: an output of %s is empty; a rule must write at least one bit", symbolName(int(r.Symbol)))
		}
	}
	return nil
}

func checkWord(w entropy.Word) error {
	if w.Len < 0 || w.Len > maxWordLen {
		return fmt.Errorf("has %d bits; the range is 0 to %d", w.Len, maxWordLen)
	}
	if bits.Len64(w.Bits) > w.Len {
		return fmt.Errorf("has the value %b, which does not fit its %d bits", w.Bits, w.Len)
	}
	return nil
}

// check applies Definition 1.
func (s *System) check() error {
	for i, r := range s.byOutput[1:] {
		if before := s.byOutput[i]; hasPrefix(r.Output, before.Output) {
			return broken(1, "the outputs must form a prefix code, but that of %q begins with that of %q", r, before)
		}
	}
	for _, group := range bySymbol(s.rules) {
		if err := checkInputs(group); err != nil {
			return err
		}
	}
	for _, r := range s.rules {
		if i, found := s.ruleAt(r.Input); found && s.byOutput[i].Output != r.Input {
			return broken(3, "the output of %q is a strict prefix of the input of %q", s.byOutput[i], r)
		}
	}
	return s.checkLoops()
}

func broken(condition int, format string, args ...any) error {
	return fmt.Errorf("vlrs: condition %d of Definition 1 is broken: %s", condition, fmt.Sprintf(format, args...))
}

// checkInputs checks that the ordered inputs of one symbol tile all bit strings.
func checkInputs(rules []Rule) error {
	const lead = "the inputs of %s must form a full prefix code, but "
	name := symbolName(int(rules[0].Symbol))
	for i, r := range rules[1:] {
		if hasPrefix(r.Input, rules[i].Input) {
			return broken(2, lead+"%q and %q can both apply", name, rules[i], r)
		}
	}
	// Positions count the words of maxWordLen bits.
	covered, gapEnd := uint64(0), uint64(1)<<maxWordLen
	for _, r := range rules {
		if start := r.Input.Bits << (maxWordLen - r.Input.Len); start != covered {
			gapEnd = start
			break
		}
		covered += 1 << (maxWordLen - r.Input.Len)
	}
	if covered == gapEnd {
		return nil
	}
	free := min(bits.TrailingZeros64(covered), bits.Len64(gapEnd-covered)-1)
	missing := entropy.Word{Bits: covered >> free, Len: maxWordLen - free}
	return broken(2, lead+"no rule applies to \"%s %v\"", name, name, missing)
}

// checkLoops refuses a chain of rules, each absorbing the whole output of the
// next, that comes back to its start.
func (s *System) checkLoops() error {
	reachedFrom := make([]int, len(s.byOutput)) // 1 + the start of the walk that came first
	for start := range s.byOutput {
		i, found := start, true
		for found && reachedFrom[i] == 0 {
			reachedFrom[i] = start + 1
			i, found = s.ruleAt(s.byOutput[i].Input)
		}
		if found && reachedFrom[i] == start+1 {
			r := s.byOutput[i]
			return fmt.Errorf("vlrs: the rules loop: through %q, the bits %v decode to symbols without end", r, r.Output)
		}
	}
	return nil
}
