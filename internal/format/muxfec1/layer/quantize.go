package layer

import (
	"math"

	"github.com/imgmux/imgmux/internal/sys/simd"
)

// A quantizer is the encoder's memory for choosing a row's indices.
type quantizer struct {
	// silent marks the quiet groups that hold nothing worth its bits. Their indices are not set.
	silent  []bool
	columns []column
}

// leastWorthwhile, in steps, is the smallest coefficient that can pay for its bits among zeros.
const leastWorthwhile = 1.7

func worthCoding(b *band, toSteps float32) bool {
	for y := range b.Height {
		if simd.Peak(b.Row(y))*toSteps >= leastWorthwhile {
			return true
		}
	}
	return false
}

// quantizeRow sets the indices for a row of coefficients.
func (c *coder) quantizeRow(row []float32, at int, toSteps float32) {
	c.silent, c.columns = resize(c.silent, len(c.quiet)), resize(c.columns, len(row))
	least := unsigned(leastWorthwhile / toSteps)
	known, from := c.evidence[at:][:len(row)], 0
	for g, quiet := range c.quiet {
		if c.silent[g] = false; !quiet {
			continue
		}
		x := g * groupSize
		if from < x {
			c.viterbi(row, known, from, x, toSteps)
		}
		v := (*[groupSize]float32)(row[x:])
		peak := max(unsigned(v[0]), unsigned(v[1]), unsigned(v[2]), unsigned(v[3]), unsigned(v[4]), unsigned(v[5]), unsigned(v[6]), unsigned(v[7]))
		if from = x; peak < least {
			c.silent[g], from = true, x+groupSize
		}
	}
	if from < len(row) {
		c.viterbi(row, known, from, len(row), toSteps)
	}
}

// unsigned returns the bits of |v|, which sort as the magnitudes do.
func unsigned(v float32) uint32 { return math.Float32bits(v) &^ (1 << 31) }

// viterbi finds the indices of least cost for row[from:to], starting in state 0.
func (c *coder) viterbi(row []float32, known []byte, from, to int, toSteps float32) {
	row, columns, indices := row[from:to], c.columns[from:to], c.indices[from:to]
	c.loadColumns(columns, row, known[from:to], c.sums[from:to], toSteps)

	const never = 1 << 28
	costs := [8]int32{0, never, never, never, never, never, never, never}
	extend(&costs, columns, trainedCosts())
	state := 0
	for other, cost := range costs {
		if cost < costs[state] {
			state = other
		}
	}
	for x := len(row) - 1; x >= 0; x-- {
		way := &waysIn[columns[x].entry>>(state&7)&1]
		parity := int(way.branch[state&7] & 1)
		state = int(way.from[state&7])
		negative := int32(math.Float32bits(row[x])) >> 31
		indices[x] = int32(nearest(int(columns[x].size), state, parity)) ^ negative - negative
	}
}

// loadColumns prices each coefficient as if those to its left were simply rounded.
func (c *coder) loadColumns(columns []column, row []float32, known []byte, sums []uint16, toSteps float32) {
	row, known, sums = row[:len(columns)], known[:len(columns)], sums[:len(columns)]
	toSize, west, farWest := toSteps*(1<<sizeBits), 0, 0
	for x := range columns {
		size := int(math.Float32frombits(unsigned(row[x])) * toSize)
		whole := size >> sizeBits
		scale := c.scaleAt(sums[x], known[x], west, farWest)
		columns[x] = column{int32(size), uint32(scale*wholeSizes + min(whole, wholeSizes-4+whole&3))}
		if west, farWest = min(maxEvidence, (size+1<<sizeBits/3)>>sizeBits), west; known[x] != 0 {
			west = c.ceiling
		}
	}
}
