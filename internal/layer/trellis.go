package layer

import (
	"math"

	"github.com/imgmux/imgmux/internal/simd"
)

// In an even state, index k stands for the level 2k. In an odd one it stands
// for 2k − 1, and 0 for 0. The parity of each index leads to the next state.
var nextState = [8][2]uint8{{0, 2}, {5, 7}, {1, 3}, {6, 4}, {2, 0}, {4, 6}, {3, 1}, {7, 5}}

// stateSet parts the states whose indices have different laws. Runs of zeros rest in state 0.
var stateSet = [8]uint8{0, 1, 2, 1, 2, 1, 2, 1}

// previousState lists the two states that lead to each, with the parity that does it.
var previousState = func() (table [8][2]struct{ state, parity uint8 }) {
	var found [8]int
	for state, nexts := range nextState {
		for parity, next := range nexts {
			table[next][found[next]].state, table[next][found[next]].parity = uint8(state), uint8(parity)
			found[next]++
		}
	}
	return table
}()

// A trellis is the encoder's memory for choosing a row's indices.
type trellis struct {
	// silent marks the quiet groups that hold nothing worth its bits. Their indices are not set.
	silent  []bool
	columns []column
}

type column struct {
	size    int32 // of the coefficient, in 64ths of a step
	choices uint8 // for each state, which of the previous two
}

func worthCoding(b *band, scale float32) bool {
	for y := range b.Height {
		if simd.Peak(b.Row(y))*scale >= float32(T[1]) {
			return true
		}
	}
	return false
}

// quantizeRow sets the indices for a row of coefficients, which scale turns into steps.
func (c *coder) quantizeRow(row []float32, at int, scale float32) {
	c.silent, c.columns = resize(c.silent, len(c.quiet)), resize(c.columns, len(row))
	least := math.Float32bits(float32(T[1]) / scale)
	from := 0
	for g, quiet := range c.quiet {
		if c.silent[g] = false; !quiet {
			continue
		}
		x := g * groupSize
		if from < x {
			c.viterbi(row, at, from, x, scale)
		}
		var peak uint32
		for _, v := range (*[groupSize]float32)(row[x:]) {
			peak = max(peak, math.Float32bits(v)<<1)
		}
		if from = x; peak>>1 < least {
			c.silent[g], from = true, x+groupSize
		}
	}
	if from < len(row) {
		c.viterbi(row, at, from, len(row), scale)
	}
}

// viterbi finds the indices of least squared error plus price, starting in state 0.
// Prices are those of the trained model, at the magnitudes that rounding would give.
func (c *coder) viterbi(row []float32, at, from, to int, scale float32) {
	const never = 1 << 40
	table, bitPrice := trainedPrices(), int64(T[2]*16*16)
	small := int(T[4]*64)
	known := c.evidence[at:][:len(row)]
	var c0, c1, c2, c3, c4, c5, c6, c7 int64 = 0, never, never, never, never, never, never, never
	west, farWest := 0, 0
	for x := from; x < to; x++ {
		size := int(min(math.Float32frombits(math.Float32bits(row[x])&^(1<<31))*scale, 1<<20) * 64)
		price := &table[c.scaleAt(c.sums[x], known[x], west, farWest)]
		west, farWest = min(127, (size+32)>>6)*toInt(size > small), west
		if known[x] != 0 {
			west = c.ceiling
		}
		// Costs are multiples of 2, which leaves their last bit to record a choice.
		cost := func(set, index, level int) int64 {
			miss := int64(size - level<<6)
			return (miss*miss<<4 + bitPrice*int64(price[set][min(index, maxUnary+1)])) << 1
		}
		evenA, oddA := nearest(size, 0, 0), nearest(size, 0, 1)
		evenB, oddB := nearest(size, 1, 0), nearest(size, 1, 1)
		restEven, restOdd := cost(0, evenA, 2*evenA), cost(0, oddA, 2*oddA)
		aEven, aOdd := cost(2, evenA, 2*evenA), cost(2, oddA, 2*oddA)
		bEven, bOdd := cost(1, evenB, max(0, 2*evenB-1)), cost(1, oddB, 2*oddB-1)

		n0, n2 := min(c0+restEven, c4+aOdd+1), min(c0+restOdd, c4+aEven+1)
		n1, n3 := min(c2+aEven, c6+aOdd+1), min(c2+aOdd, c6+aEven+1)
		n5, n7 := min(c1+bEven, c7+bOdd+1), min(c1+bOdd, c7+bEven+1)
		n6, n4 := min(c3+bEven, c5+bOdd+1), min(c3+bOdd, c5+bEven+1)
		c.columns[x] = column{int32(size), uint8(n0&1 | n1&1<<1 | n2&1<<2 | n3&1<<3 | n4&1<<4 | n5&1<<5 | n6&1<<6 | n7&1<<7)}
		c0, c1, c2, c3, c4, c5, c6, c7 = n0&^1, n1&^1, n2&^1, n3&^1, n4&^1, n5&^1, n6&^1, n7&^1
	}
	state := uint8(min(c0<<2, c1<<2|1, c2<<2|2, c3<<2|3, c4<<2|4, c5<<2|5, c6<<2|6, c7<<2|7) & 7)
	for x := to - 1; x >= from; x-- {
		before := previousState[state&7][c.columns[x].choices>>(state&7)&1]
		index := int32(nearest(int(c.columns[x].size), int(before.state&1), int(before.parity)))
		negative := int32(math.Float32bits(row[x])) >> 31
		c.indices[x], state = index^negative-negative, before.state
	}
}

// nearest returns the index of a given parity among the two whose levels enclose size.
func nearest(size, oddState, parity int) int {
	below := (size + oddState<<6) >> 7
	return below + (below^parity)&1
}
