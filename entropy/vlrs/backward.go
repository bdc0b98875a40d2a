package vlrs

import (
	"errors"
	"fmt"
	"math/bits"
	"slices"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/entropy"
)

func reverse(w entropy.Word) entropy.Word {
	return entropy.Word{Bits: bits.Reverse64(aligned(w)), Len: w.Len}
}

// Reversed returns the system whose decoder reads the bits of s from the last to
// the first (Section VII). Its outputs are those of s, turned round. What it puts
// back after each is the output's first bits, which chose the rule before.
//
// The mirror of a reversible code has one, and so has that code itself. In general,
// s must be suffix-constrained, with inputs of one length and no output that ends another.
func (s *System) Reversed() (*System, error) {
	if s.rules == nil {
		return nil, errZeroSystem
	}
	return s.reversed()
}

func (s *System) newReversed() (*System, error) {
	const cannot = "vlrs: the rules cannot be decoded backward"
	inputLen := s.rules[0].Input.Len
	if !s.SuffixConstrained() || slices.ContainsFunc(s.rules, func(r Rule) bool { return r.Input.Len != inputLen }) {
		return nil, errors.New(cannot + ": their inputs must have one length, and each output must end with its input")
	}
	rules := make([]Rule, len(s.rules))
	for i, r := range s.rules {
		rules[i] = Rule{r.Symbol, reverse(head(r.Output, inputLen)), reverse(r.Output)}
	}
	slices.SortFunc(rules, func(a, b Rule) int { return compare(a.Output, b.Output) })
	for i, r := range rules[1:] {
		if shorter := rules[i].Output; hasPrefix(r.Output, shorter) {
			return nil, fmt.Errorf("%s: the output %v ends with the output %v", cannot, reverse(r.Output), reverse(shorter))
		}
	}
	reversed, err := New(rules)
	if err != nil {
		return nil, errors.New(cannot + ": the outputs of each symbol must begin in as many ways as they end")
	}
	return reversed, nil
}

// DecodeBackward fills dst with the last symbols of the sequence that ends where r
// does, in their own order. They are right as far back as the last damaged bit,
// whatever came before it. It uses up r, and fails only if [System.Reversed] does.
func (s *System) DecodeBackward(r *bitstream.Reader, dst []uint16) error {
	reversed, err := s.Reversed()
	if err != nil {
		return err
	}
	count := r.Remaining()
	if !s.omitTermination {
		count -= s.termination.Len
	}
	var stack bitStack
	for ; count > 0; count -= 32 {
		n := min(count, 32)
		stack = stack.push(reverse(entropy.Word{Bits: uint64(r.ReadBits(n)), Len: n}).Bits, uint(n))
	}
	r.Skip(max(0, r.Remaining()))
	var turned bitstream.Writer
	stack.writeTo(&turned, reverse(head(s.termination, s.rules[0].Input.Len)), 0)
	reversed.Decode(turned.Reader(), dst)
	slices.Reverse(dst)
	return nil
}
