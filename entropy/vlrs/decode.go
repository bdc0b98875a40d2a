package vlrs

import "github.com/imgmux/imgmux/bitstream"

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
