// Package tcq is trellis-coded quantisation (Marcellin and Fischer, 1990) with 8 states.
//
// Two quantisers take turns. In an even state, index k stands for 2k steps; in an odd
// one for 2k − 1, and 0 for 0. An index's parity chooses the next state, so a sequence
// pays for a spacing of two steps and gets much of the accuracy of one.
package tcq

// A State is a state of the trellis. Every sequence starts in state 0, where runs of zeros also rest.
type State uint8

// Sets is the number of groups of states whose indices share a probability model.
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

// SizeBits is the number of fractional bits in a size: a coefficient's magnitude, in quantiser steps.
const SizeBits = 6

// Nearest returns the index of a given parity among the two whose levels enclose size.
func (s State) Nearest(size, parity int) int {
	below := (size + int(s&1)<<SizeBits) >> (SizeBits + 1)
	return below + (below^parity)&1
}

// Costs holds the branch metrics D + λR, by set and parity, for the sizes between two whole steps.
// Each is base − slope·fraction, since the fraction's square is common to all branches and left out.
type Costs struct{ base, slope [8]int32 }

const errorWeight = 32

// SquaredStep is the cost of an error of one step.
const SquaredStep = errorWeight << (2 * SizeBits)

// Set sets the metric of choosing index in a set, for sizes from whole steps on. rateCost is λR.
func (c *Costs) Set(set, index, whole int, rateCost int32) {
	beyond := int32(State(set).Level(index)-whole) << SizeBits
	branch := (2*set + index&1) & 7
	// Metrics are even, so that a path's last bit can record which predecessor won.
	c.base[branch], c.slope[branch] = (errorWeight*beyond*beyond+rateCost)&^1, 2*errorWeight*beyond
}

// A Column is one stage of the trellis: one coefficient.
type Column struct {
	Size int32
	// Entry is its index in the table of Costs. Search overwrites it with the survivor
	// decisions: a bit for each state, which says from which predecessor the best path came.
	Entry uint32
}

// predecessors lists the two branches into each state, as vectors over the states.
type predecessors [2]struct{ from, branch [8]int32 }

var predecessorsOf = func() (w predecessors) {
	var found [8]int
	for state := range State(8) {
		for parity := range 2 {
			next := state.Next(parity)
			in := &w[found[next]]
			in.from[next], in.branch[next] = int32(state), int32(2*state.Set()+parity)
			found[next]++
		}
	}
	return w
}()

// Search sets indices to the sequence of least cost, by the Viterbi algorithm.
func Search(indices []int32, columns []Column, table []Costs) {
	const infinite = 1 << 28
	paths := [8]int32{0, infinite, infinite, infinite, infinite, infinite, infinite, infinite}
	extend(&paths, columns, table)
	state := 0
	for other, cost := range paths {
		if cost < paths[state] {
			state = other
		}
	}
	for x := len(columns) - 1; x >= 0; x-- {
		in := &predecessorsOf[columns[x].Entry>>(state&7)&1]
		parity := int(in.branch[state&7] & 1)
		state = int(in.from[state&7])
		indices[x] = int32(State(state).Nearest(int(columns[x].Size), parity))
	}
}

// extendGo is add-compare-select: it extends the best path into each state through the columns.
// It keeps the path metrics small by subtracting that of state 0.
func extendGo(paths *[8]int32, columns []Column, table []Costs) {
	for i, c := range columns {
		var branches [8]int32
		costs, fraction := &table[c.Entry], c.Size&(1<<SizeBits-1)
		for j := range 2 * Sets {
			branches[j] = costs.base[j] - costs.slope[j]*fraction
		}
		before, choices := *paths, uint32(0)
		for state := range paths {
			first := before[predecessorsOf[0].from[state]&7] + branches[predecessorsOf[0].branch[state]&7]
			second := before[predecessorsOf[1].from[state]&7] + branches[predecessorsOf[1].branch[state]&7]
			best := min(first, second+1)
			paths[state], choices = best&^1-before[0], choices|uint32(best&1)<<state
		}
		columns[i].Entry = choices
	}
}
