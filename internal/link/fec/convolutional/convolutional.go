// Package convolutional is a terminated code of rate 1/6 and constraint length 9, with a
// Viterbi decoder. Unlike the LDPC code it is strong at a few dozen bytes and needs no parameters.
package convolutional

import (
	"math/bits"
	"slices"
)

// Streams is the number of generators. The first n streams alone are a code of rate 1/n.
const Streams = 6

const states = 256

var generators = [Streams]uint{0o717, 0o553, 0o771, 0o535, 0o645, 0o467}

// outputs[register] has bit j set if generator j gives 1. The newest bit is the register's lowest.
var outputs = func() (table [2 * states]uint8) {
	for register := range table {
		for j, g := range generators {
			table[register] |= uint8(bits.OnesCount(uint(register)&g)&1) << j
		}
	}
	return table
}()

// CodedLength counts a zero byte too, which returns the encoder to state 0.
func CodedLength(messageLength int) int { return Streams * (messageLength + 1) }

// mask scrambles byte i of a codeword, so that it never looks like a dropout.
func mask(i int) byte { return byte(uint32(i+1) * 0x9e3779b1 >> 24) }

// Encode writes the six generators' streams one after the other: a burst
// then takes at most one of the six bits of any step.
func Encode(message []byte) []byte {
	message = append(slices.Clip(message), 0)
	coded := make([]byte, Streams*len(message))
	register := 0
	for t := range 8 * len(message) {
		register = (register<<1 | int(message[t/8]>>(7-t%8)&1)) % (2 * states)
		for j := range Streams {
			coded[j*len(message)+t/8] |= outputs[register] >> j & 1 << (7 - t%8)
		}
	}
	for i := range coded {
		coded[i] ^= mask(i)
	}
	return coded
}

// Decode returns the likeliest message, given the LLR of each coded bit at any scale.
func Decode(llrs []int8) []byte {
	steps := len(llrs) / Streams
	survivors := make([][states / 64]uint64, steps)
	scores, next := new([states]int32), new([states]int32)
	for s := 1; s < states; s++ {
		scores[s] = -1 << 20
	}
	for t := range steps {
		survivors[t] = addCompareSelect(next, scores, branchMetrics(llrs, t))
		scores, next = next, scores
	}
	message := make([]byte, steps/8)
	for t, s := steps-1, 0; t >= 0; t-- {
		message[t/8] |= byte(s&1) << (7 - t%8)
		s = s>>1 | int(survivors[t][s/64]>>(s%64)&1)*states/2
	}
	return message[:len(message)-1]
}

// DecodeByFeedback decides each bit from its own six coded bits, given those before it. It is
// far quicker than [Decode], and lost from its first wrong decision on: the message needs a check.
func DecodeByFeedback(llrs []int8) []byte {
	steps := len(llrs) / Streams
	message, register := make([]byte, steps/8), 0
	for t := range steps {
		register = register << 1 % (2 * states)
		// A 1 would invert the output.
		if branch, output := branchMetrics(llrs, t), outputs[register]; branch[output^63] > branch[output] {
			register |= 1
			message[t/8] |= 0x80 >> (t % 8)
		}
	}
	return message[:len(message)-1]
}

// addCompareSelect takes one step along the trellis, and returns for each state whether it came from the upper half.
// Every generator taps both ends of the register, so the four branches that join two
// states to their two successors carry one output and its inverse.
func addCompareSelect(next, scores *[states]int32, branch [1 << Streams]int32) (survivors [states / 64]uint64) {
	base := scores[0] // keeps the scores small
	for word := range survivors {
		var chosen uint64
		for s := 32*word + 31; s >= 32*word; s-- {
			output := outputs[2*s] & 63
			same, inverse := branch[output]-base, branch[output^63]-base
			lower, upper := scores[s], scores[s+states/2]
			next[2*s], next[2*s+1] = max(lower+same, upper+inverse), max(lower+inverse, upper+same)
			chosen = chosen<<2 | uint64(uint32(lower+inverse-upper-same)>>31<<1|uint32(lower+same-upper-inverse)>>31)
		}
		survivors[word] = chosen
	}
	return survivors
}

// branchMetrics correlates each of the 64 outputs with what was received at step t.
func branchMetrics(llrs []int8, t int) (score [1 << Streams]int32) {
	for j := range Streams {
		i := j*(len(llrs)/Streams) + t
		llr := int32(llrs[i])
		if mask(i/8)>>(7-i%8)&1 == 1 {
			llr = -llr
		}
		for low := range 1 << j {
			score[low|1<<j] = score[low] - llr
		}
	}
	return score
}
