package vlrs

import (
	"fmt"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/entropy"
)

// Encode appends the bits of a sequence; an empty sequence takes none. If a
// symbol has no rule, it returns an error and writes nothing.
//
// Where the termination bits are left out, the end of the stream takes their
// place, so nothing may follow the sequence; see [System.Delimited].
func (s *System) Encode(w *bitstream.Writer, symbols []uint16) error {
	if len(symbols) == 0 {
		return nil
	}
	if s.rules == nil {
		return errZeroSystem
	}
	e := s.encoder()
	var room [64]uint32
	done := bitStack{full: room[:0]}

	// Only the latest output can still be rewritten (condition 3): what the next
	// rule does not absorb of it is final.
	front := s.termination
	for t := len(symbols) - 1; t >= 0; t-- {
		symbol := int(symbols[t])
		if symbol >= len(e) || e[symbol].rules == nil {
			return fmt.Errorf("vlrs: symbol %d, at position %d, has no rule", symbol, t)
		}
		choice := &e[symbol]
		rule := &choice.rules[choice.inputs.find(aligned(front))]
		final := front.Len - rule.Input.Len
		for ; final > 32; final -= 32 {
			done = done.push(front.Bits, 32)
			front.Bits >>= 32
		}
		done = done.push(front.Bits, uint(final))
		front = rule.Output
	}

	omitted := 0
	if s.omitTermination {
		omitted = s.termination.Len
	}
	done.writeTo(w, front, omitted)
	return nil
}

// An encoder holds, for each symbol, its rules and the index of their inputs.
type encoder []struct {
	rules  []Rule
	inputs index
}

func newEncoder(rules []Rule) encoder {
	e := make(encoder, int(rules[len(rules)-1].Symbol)+1)
	for _, group := range bySymbol(rules) {
		keys, longest := make([]uint64, len(group)), 0
		for i, r := range group {
			keys[i], longest = aligned(r.Input), max(longest, r.Input.Len)
		}
		e[group[0].Symbol].rules = group
		e[group[0].Symbol].inputs = newIndex(keys, longest)
	}
	return e
}

// A bitStack is a string of bits that grows at its front.
type bitStack struct {
	top   uint64   // the first bits
	count uint     // of the bits in top; below 32
	full  []uint32 // the rest, last bits first
}

// push puts the low n bits of v in front, for n ≤ 32.
func (s bitStack) push(v uint64, n uint) bitStack {
	s.top |= v & (1<<(n&63) - 1) << (s.count & 63)
	s.count += n
	if s.count >= 32 {
		s.full = append(s.full, uint32(s.top))
		s.top >>= 32
		s.count -= 32
	}
	return s
}

// writeTo writes front and then the stack, without the last omitted bits of the two.
func (s bitStack) writeTo(w *bitstream.Writer, front entropy.Word, omitted int) {
	left := front.Len + int(s.count) + 32*len(s.full) - omitted
	write := func(v uint32, n int) {
		kept := min(n, left)
		w.WriteBits(v>>(n-kept), kept)
		left -= kept
	}
	write(uint32(front.Bits>>32), max(0, front.Len-32))
	write(uint32(front.Bits), min(front.Len, 32))
	write(uint32(s.top), int(s.count))
	for i := len(s.full) - 1; i >= 0; i-- {
		write(s.full[i], 32)
	}
}
