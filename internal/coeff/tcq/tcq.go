// Package tcq is trellis-coded quantisation (Marcellin and Fischer, 1990) with 8 states.
//
// Two quantisers take turns. In an even state, index k stands for 2k steps; in an odd
// one for 2k − 1, and 0 for 0. An index's parity chooses the next state, so a sequence
// pays for a spacing of two steps and gets much of the accuracy of one.
package tcq

// A State is a state of the trellis. Every sequence starts in state 0, where runs of zeros also rest.
type State uint8

// Sets is the number of groups of states whose indices follow one law.
const Sets = 3

var (
	successors = [8][2]State{{0, 2}, {5, 7}, {1, 3}, {6, 4}, {2, 0}, {4, 6}, {3, 1}, {7, 5}}
	sets       = [8]uint8{0, 1, 2, 1, 2, 1, 2, 1}
)

// Next returns the state after an index.
func (s State) Next(index int) State { return successors[s&7][index&1] }

// Set is 0 for state 0, 1 for the odd states and 2 for the rest. So State(set) is in the set.
func (s State) Set() int { return int(sets[s&7]) }

// Level returns the number of steps that an index stands for.
func (s State) Level(index int) int { return max(0, 2*index-int(s&1)) }

// SizeBits is the precision of a coefficient's size, which is measured in steps.
const SizeBits = 6

// Nearest returns the index of a given parity among the two whose levels enclose size.
func (s State) Nearest(size, parity int) int {
	below := (size + int(s&1)<<SizeBits) >> (SizeBits + 1)
	return below + (below^parity)&1
}
