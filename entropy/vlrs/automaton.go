package vlrs

import "github.com/imgmux/imgmux/entropy"

// DecoderStates returns the states of the decoding automaton of Section III: the
// bits that have been read but do not yet identify a rule, which are the strict
// prefixes of the outputs. They are in dictionary order, the empty word first.
func (s *System) DecoderStates() []entropy.Word {
	var states []entropy.Word
	for i, r := range s.byOutput {
		for length := range r.Output.Len {
			if prefix := head(r.Output, length); i == 0 || !hasPrefix(s.byOutput[i-1].Output, prefix) {
				states = append(states, prefix)
			}
		}
	}
	return states
}

// Step is the transition of the decoding automaton from a state on one bit. It
// returns the next state and the symbols that the bit completes: none, one or
// several. If no encoded sequence takes this transition, ok is false.
//
// Decoding starts in the empty word. After the last symbol, what is left of the
// state and the stream is the termination.
func (s *System) Step(state entropy.Word, bit int) (next entropy.Word, symbols []uint16, ok bool) {
	if checkWord(state) != nil || !s.canWaitIn(state) {
		return entropy.Word{}, nil, false
	}
	next = concat(state, word(bit&1, 1))
	for {
		i, found := s.ruleAt(next)
		if !found {
			break
		}
		symbols = append(symbols, s.byOutput[i].Symbol)
		next = s.byOutput[i].Input
	}
	return next, symbols, len(symbols) > 0 || s.canWaitIn(next)
}

// canWaitIn also accepts the termination, which need not begin an output if these are not a full code.
func (s *System) canWaitIn(w entropy.Word) bool {
	return s.isDecoderState(w) || hasPrefix(s.termination, w)
}

func (s *System) isDecoderState(w entropy.Word) bool {
	before, complete := s.ruleAt(w)
	return !complete && before+1 < len(s.byOutput) && hasPrefix(s.byOutput[before+1].Output, w)
}
