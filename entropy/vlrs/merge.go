package vlrs

import (
	"slices"

	"github.com/imgmux/imgmux/entropy"
)

// Merge returns an equivalent system with fewer rules, by Property 4: the rules
// a·l0 → b0 and a·l1 → b1 become a·l → b, for as long as there are such pairs.
// A merge that would break condition 3 is not made. The encoded bits stay the
// same but at their end, where fewer termination bits may be needed.
func (s *System) Merge() *System {
	m := merger{inputsUnder: map[entropy.Word]int{}, inputs: map[entropy.Word]int{}, termination: s.termination}
	rules := slices.Clone(s.rules)
	for _, r := range rules {
		m.count(r.Input, 1)
	}
	// A merge shortens inputs, which may allow one that an earlier pass refused.
	for before := 0; before != len(rules); {
		before, rules = len(rules), m.pass(rules)
	}

	merged, err := New(rules)
	if err != nil {
		return s // not reached: each merge keeps the conditions
	}
	merged.termination = merged.states[merged.stateOf(s.termination)]
	if s.SuffixConstrained() {
		merged.omitTermination = s.omitTermination
	}
	return merged
}

type merger struct {
	inputs      map[entropy.Word]int // how many rules have this input
	inputsUnder map[entropy.Word]int // how many have a longer one that begins with it
	termination entropy.Word
}

func (m *merger) count(input entropy.Word, change int) {
	m.inputs[input] += change
	for length := range input.Len {
		m.inputsUnder[head(input, length)] += change
	}
}

// pass merges in place the neighbours among rules ordered by symbol and input.
func (m *merger) pass(rules []Rule) []Rule {
	kept := rules[:0]
	for _, r := range rules {
		for len(kept) > 0 {
			merged, ok := m.merge(kept[len(kept)-1], r)
			if !ok {
				break
			}
			kept, r = kept[:len(kept)-1], merged
		}
		kept = append(kept, r)
	}
	return kept
}

func (m *merger) merge(zero, one Rule) (Rule, bool) {
	if zero.Input.Len == 0 || zero.Output.Len == 1 {
		return Rule{}, false
	}
	merged := Rule{zero.Symbol, head(zero.Input, zero.Input.Len-1), head(zero.Output, zero.Output.Len-1)}
	if zero != merged.extend(0) || one != merged.extend(1) {
		return Rule{}, false
	}
	replace := func(sign int) {
		m.count(zero.Input, -sign)
		m.count(one.Input, -sign)
		m.count(merged.Input, sign)
	}
	replace(1)
	endsSequences := m.inputs[merged.Output] > 0 && hasPrefix(m.termination, merged.Output)
	if m.inputsUnder[merged.Output] > 0 || endsSequences {
		replace(-1)
		return Rule{}, false
	}
	return merged, true
}

// extend returns the rule with one more bit, which it copies from input to output.
func (r Rule) extend(bit int) Rule {
	return Rule{r.Symbol, concat(r.Input, word(bit, 1)), concat(r.Output, word(bit, 1))}
}
