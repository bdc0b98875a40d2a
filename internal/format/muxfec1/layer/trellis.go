package layer

import (
	"math"
	"sync"
)

// In an even state, index k stands for the level 2k. In an odd one it stands
// for 2k − 1, and 0 for 0. The parity of each index leads to the next state.
var nextState = [8][2]uint8{{0, 2}, {5, 7}, {1, 3}, {6, 4}, {2, 0}, {4, 6}, {3, 1}, {7, 5}}

// stateSet parts the states whose indices have different laws. Runs of zeros rest in state 0.
var stateSet = [8]uint8{0, 1, 2, 1, 2, 1, 2, 1}

func levelOf(index, state int) int { return max(0, 2*index-state&1) }

// sizeBits is the precision of a coefficient's size, which is measured in steps.
const sizeBits = 6

// nearest returns the index of a given parity among the two whose levels enclose size.
func nearest(size, state, parity int) int {
	below := (size + state&1<<sizeBits) >> (sizeBits + 1)
	return below + (below^parity)&1
}

// ways lists the two ways into each state, as vectors over the states.
type ways [2]struct {
	from   [8]int32
	branch [8]int32 // 2·stateSet + parity
}

var waysIn = func() (w ways) {
	var found [8]int
	for state, nexts := range nextState {
		for parity, next := range nexts {
			way := &w[found[next]]
			way.from[next], way.branch[next] = int32(state), int32(2*int(stateSet[state])+parity)
			found[next]++
		}
	}
	return w
}()

// branchCosts prices the six branches for the sizes between two whole steps:
// each costs base − slope·fraction, give or take a term that all share.
// Costs are even, which leaves their last bit to record a choice.
type branchCosts struct{ base, slope [8]int32 }

// wholeSizes have costs of their own. Larger ones repeat the last four.
const wholeSizes = 32

type costTable [kinds * scales * wholeSizes]branchCosts

var trainedCosts = sync.OnceValue(trained.costs)

// costs adds to the squared error a price for the bits that the model expects.
func (m *model) costs() *costTable {
	const (
		errorWeight = 32
		// A bit is worth this many squared steps: 2·ln 2 times the quantiser's error.
		bitPrice = 0.38 * errorWeight * (1 << (2 * sizeBits))
	)
	table := new(costTable)
	for scale := range kinds * scales {
		for state := range stateSets { // these three states are in one set each
			bits := m.indexBits(scale, state)
			for whole := range wholeSizes {
				for parity := range 2 {
					index := nearest(whole<<sizeBits, state, parity)
					beyond := (levelOf(index, state) - whole) << sizeBits
					entry := &table[scale*wholeSizes+whole]
					entry.base[2*state+parity] = int32(errorWeight*beyond*beyond+int(bitPrice*bits[min(index, maxUnary)])) &^ 1
					entry.slope[2*state+parity] = int32(2 * errorWeight * beyond)
				}
			}
		}
	}
	return table
}

// indexBits returns the bits of each index with its sign.
func (m *model) indexBits(scale, set int) (bits [maxUnary + 1]float64) {
	var stop, carryOn, spent float64
	for index := range bits {
		if index < unaryBins {
			p := float64(m.Odds[magnitudeContext(scale, set)+index]|1) / (1 << 16)
			stop, carryOn = -math.Log2(p), -math.Log2(1-p)
		}
		bits[index], spent = spent+stop+float64(min(index, 1)), spent+carryOn
	}
	return bits
}

// A column is one coefficient on its way through the Viterbi algorithm.
type column struct {
	size int32
	// entry is its place in the costTable. extend replaces it by a bit for each
	// state, which says by which way the best path came in.
	entry uint32
}

// extendPaths takes the costs of the best paths into each state on through the
// columns. It keeps them small by subtracting that of state 0.
func extendPaths(costs *[8]int32, columns []column, table *costTable) {
	for i, c := range columns {
		var branches [8]int32
		for j := range 2 * stateSets {
			branches[j] = table[c.entry].base[j] - table[c.entry].slope[j]*(c.size&(1<<sizeBits-1))
		}
		before, choices := *costs, uint32(0)
		for state := range costs {
			first := before[waysIn[0].from[state]&7] + branches[waysIn[0].branch[state]&7]
			second := before[waysIn[1].from[state]&7] + branches[waysIn[1].branch[state]&7]
			best := min(first, second+1)
			costs[state], choices = best&^1-before[0], choices|uint32(best&1)<<state
		}
		columns[i].entry = choices
	}
}
