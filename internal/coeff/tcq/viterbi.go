package tcq

// Costs prices the branches, by set and parity, for the sizes between two whole steps.
// Each costs base − slope·fraction: the squared error but for a term that all share, plus a price.
type Costs struct{ base, slope [8]int32 }

const errorWeight = 32

// SquaredStep is the cost of an error of one step.
const SquaredStep = errorWeight << (2 * SizeBits)

// Price sets the cost of choosing index in a set, for sizes from whole steps on.
func (c *Costs) Price(set, index, whole int, price int32) {
	beyond := int32(State(set).Level(index)-whole) << SizeBits
	branch := (2*set + index&1) & 7
	// An even cost leaves its last bit free to record a choice.
	c.base[branch], c.slope[branch] = (errorWeight*beyond*beyond+price)&^1, 2*errorWeight*beyond
}

// A Column is one coefficient on its way through Search.
type Column struct {
	Size int32
	// Entry is its place in the table of Costs. Search overwrites it with a bit for
	// each state, which says by which way the best path came in.
	Entry uint32
}

// ways lists the two ways into each state, as vectors over the states.
type ways [2]struct{ from, branch [8]int32 }

var waysIn = func() (w ways) {
	var found [8]int
	for state := range State(8) {
		for parity := range 2 {
			next := state.Next(parity)
			way := &w[found[next]]
			way.from[next], way.branch[next] = int32(state), int32(2*state.Set()+parity)
			found[next]++
		}
	}
	return w
}()

// Search sets indices to the sequence of least cost, by the Viterbi algorithm.
func Search(indices []int32, columns []Column, table []Costs) {
	const never = 1 << 28
	paths := [8]int32{0, never, never, never, never, never, never, never}
	extend(&paths, columns, table)
	state := 0
	for other, cost := range paths {
		if cost < paths[state] {
			state = other
		}
	}
	for x := len(columns) - 1; x >= 0; x-- {
		way := &waysIn[columns[x].Entry>>(state&7)&1]
		parity := int(way.branch[state&7] & 1)
		state = int(way.from[state&7])
		indices[x] = int32(State(state).Nearest(int(columns[x].Size), parity))
	}
}

// extendGo takes the best path into each state on through the columns.
// It keeps their costs small by subtracting that of state 0.
func extendGo(paths *[8]int32, columns []Column, table []Costs) {
	for i, c := range columns {
		var branches [8]int32
		costs, fraction := &table[c.Entry], c.Size&(1<<SizeBits-1)
		for j := range 2 * Sets {
			branches[j] = costs.base[j] - costs.slope[j]*fraction
		}
		before, choices := *paths, uint32(0)
		for state := range paths {
			first := before[waysIn[0].from[state]&7] + branches[waysIn[0].branch[state]&7]
			second := before[waysIn[1].from[state]&7] + branches[waysIn[1].branch[state]&7]
			best := min(first, second+1)
			paths[state], choices = best&^1-before[0], choices|uint32(best&1)<<state
		}
		columns[i].Entry = choices
	}
}
