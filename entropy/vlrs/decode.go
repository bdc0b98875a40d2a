package vlrs

import (
	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/entropy"
)

// Decode fills dst with symbols, whatever r holds. After an undamaged sequence
// of len(dst) symbols, r stands at the first bit that follows it. Bits that begin
// no output are taken for a neighbouring one. If the bits run out,
// r.Remaining turns negative.
//
// Where the termination bits are left out, r must end with the sequence.
func (s *System) Decode(r *bitstream.Reader, dst []uint16) {
	if len(dst) == 0 || s.rules == nil {
		clear(dst)
		return
	}
	d := s.decoder()
	var implied uint64 // what is read past the end of r
	if s.omitTermination {
		implied = aligned(s.termination)
	}

	// The bits still to decode are the input that the last step put back, then r.
	last := &inverseRule{chained: -1}
	for i := range dst {
		if last.chained >= 0 {
			last = &d.rules[last.chained]
			dst[i] = last.symbol
			continue
		}
		window := r.Window()
		if left := r.Remaining(); left < 64 {
			window |= implied >> max(left, 0) << max(-left, 0)
		}
		rule := &d.rules[d.outputs.find(last.input|window>>(last.inputLen&63))]
		r.Skip(max(0, int(rule.outputLen)-int(last.inputLen)))
		dst[i], last = rule.symbol, rule
	}

	if s.omitTermination {
		r.Skip(-int(last.inputLen))
	} else {
		r.Skip(max(0, s.termination.Len-int(last.inputLen)))
	}
}

type decoder struct {
	rules   []inverseRule
	outputs index
}

// An inverseRule is b → a·l.
type inverseRule struct {
	input               uint64 // aligned
	chained             int32  // the rule whose output is this input, or -1
	symbol              uint16
	inputLen, outputLen uint8
}

func (s *System) newDecoder() *decoder {
	rules := make([]inverseRule, len(s.byOutput))
	keys, longest := make([]uint64, len(rules)), 0
	for i, r := range s.byOutput {
		chained, found := s.ruleAt(r.Input)
		if !found {
			chained = -1
		}
		rules[i] = inverseRule{
			input:     aligned(r.Input),
			chained:   int32(chained),
			symbol:    r.Symbol,
			inputLen:  uint8(r.Input.Len),
			outputLen: uint8(r.Output.Len),
		}
		keys[i], longest = aligned(r.Output), max(longest, r.Output.Len)
	}
	return &decoder{rules, newIndex(keys, longest)}
}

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
