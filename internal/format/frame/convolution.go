package frame

import (
	"math/bits"
	"slices"
)

// The header's code is convolutional, of rate 1/6 and constraint length 9. Unlike
// the LDPC code it is strong at a few dozen bytes and needs no parameters.
const (
	expansion = 6
	states    = 256
)

var generators = [expansion]uint{0o717, 0o553, 0o771, 0o535, 0o645, 0o467}

// outputs[register] has bit j set if generator j gives 1. The newest bit is the register's lowest.
var outputs = func() (table [2 * states]uint8) {
	for register := range table {
		for j, g := range generators {
			table[register] |= uint8(bits.OnesCount(uint(register)&g)&1) << j
		}
	}
	return table
}()

// codedLength counts a zero byte too, which returns the encoder to state 0.
func codedLength(messageLength int) int { return expansion * (messageLength + 1) }

// mask whitens byte i of a codeword, so that it never looks like a dropout.
func mask(i int) byte { return byte(uint32(i+1) * 0x9e3779b1 >> 24) }

// convolve writes the six generators' streams one after the other: a burst
// then takes at most one of the six bits of any step.
func convolve(message []byte) []byte {
	message = append(slices.Clip(message), 0)
	coded := make([]byte, expansion*len(message))
	register := 0
	for t := range 8 * len(message) {
		register = (register<<1 | int(message[t/8]>>(7-t%8)&1)) % (2 * states)
		for j := range expansion {
			coded[j*len(message)+t/8] |= outputs[register] >> j & 1 << (7 - t%8)
		}
	}
	for i := range coded {
		coded[i] ^= mask(i)
	}
	return coded
}

// viterbi returns the likeliest message, given a belief in each coded bit, positive for 0.
func viterbi(beliefs []int8) []byte {
	steps := len(beliefs) / expansion
	choices := make([][states / 64]uint64, steps)
	scores, next := new([states]int32), new([states]int32)
	for s := 1; s < states; s++ {
		scores[s] = -1 << 20
	}
	for t := range steps {
		choices[t] = advance(next, scores, agreements(beliefs, t))
		scores, next = next, scores
	}
	message := make([]byte, steps/8)
	for t, s := steps-1, 0; t >= 0; t-- {
		message[t/8] |= byte(s&1) << (7 - t%8)
		s = s>>1 | int(choices[t][s/64]>>(s%64)&1)*states/2
	}
	return message[:len(message)-1]
}

// advance takes one step along the trellis, and returns for each state whether it came from the upper half.
// Every generator taps both ends of the register, so the four branches that join two
// states to their two successors carry one output and its inverse.
func advance(next, scores *[states]int32, agreement [1 << expansion]int32) (choices [states / 64]uint64) {
	base := scores[0] // keeps the scores small
	for word := range choices {
		var chosen uint64
		for s := 32*word + 31; s >= 32*word; s-- {
			output := outputs[2*s] & 63
			same, inverse := agreement[output]-base, agreement[output^63]-base
			lower, upper := scores[s], scores[s+states/2]
			next[2*s], next[2*s+1] = max(lower+same, upper+inverse), max(lower+inverse, upper+same)
			chosen = chosen<<2 | uint64(uint32(lower+inverse-upper-same)>>31<<1|uint32(lower+same-upper-inverse)>>31)
		}
		choices[word] = chosen
	}
	return choices
}

// agreements scores each of the 64 outputs against what was received at step t.
func agreements(beliefs []int8, t int) (score [1 << expansion]int32) {
	for j := range expansion {
		i := j*(len(beliefs)/expansion) + t
		belief := int32(beliefs[i])
		if mask(i/8)>>(7-i%8)&1 == 1 {
			belief = -belief
		}
		for low := range 1 << j {
			score[low|1<<j] = score[low] - belief
		}
	}
	return score
}
