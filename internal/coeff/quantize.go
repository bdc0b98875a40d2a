package coeff

import (
	"math"

	"github.com/imgmux/imgmux/internal/coeff/tcq"
	"github.com/imgmux/imgmux/internal/sys/mem"
	"github.com/imgmux/imgmux/internal/sys/simd"
)

// A quantizer is the encoder's memory for choosing indices.
type quantizer struct {
	linearCosts []tcq.Costs

	// For the layer at hand.
	marks    []mark
	steering steering
	// gain is the squared error that the layer has removed so far.
	gain float64

	// For the row at hand.
	row      []float32
	rowPrice float32 // of a bit, for the nets
	indices  []int32 // with their signs
	// silent marks the quiet groups that hold nothing worth its bits. Their indices are not set.
	silent   []bool
	columns  []tcq.Column
	netCosts []tcq.Costs
}

// leastWorthwhile, in steps, is the smallest coefficient that can pay for its bits among zeros.
const leastWorthwhile = 1.7

// toSteps turns the band's coefficients into steps.
func (c *coder) toSteps() float32 { return c.band.gain / c.out.step.size() }

func (c *coder) worthCoding() bool {
	for y := range c.band.Height {
		if simd.Peak(c.band.Row(y))*c.toSteps() >= leastWorthwhile {
			return true
		}
	}
	return false
}

// quantizeRow sets the indices. Each quiet group restarts the trellis, so it cuts the row into independent spans.
func (c *coder) quantizeRow(y, at int) {
	c.row = c.band.Row(y)
	c.silent, c.columns = mem.Resize(c.silent, len(c.linear.quiet)), mem.Resize(c.columns, len(c.row))
	least, from := unsigned(leastWorthwhile/c.toSteps()), 0
	for g, quiet := range c.linear.quiet {
		if c.silent[g] = false; !quiet {
			continue
		}
		x := g * groupSize
		if from < x {
			c.quantizeSpan(at, from, x)
		}
		v := (*[groupSize]float32)(c.row[x:])
		peak := max(unsigned(v[0]), unsigned(v[1]), unsigned(v[2]), unsigned(v[3]), unsigned(v[4]), unsigned(v[5]), unsigned(v[6]), unsigned(v[7]))
		if from = x; peak < least {
			c.silent[g], from = true, x+groupSize
		}
	}
	if from < len(c.row) {
		c.quantizeSpan(at, from, len(c.row))
	}
}

// unsigned returns the bits of |v|, which sort as the magnitudes do.
func unsigned(v float32) uint32 { return math.Float32bits(v) &^ (1 << 31) }

func (c *coder) quantizeSpan(at, from, to int) {
	indices, columns := c.indices[from:to], c.columns[from:to]
	if c.useNets && (c.observer == nil || !c.observer.PriceLinearly) {
		c.priceByNet(at, from, to)
		tcq.Search(indices, columns, c.netCosts)
	} else {
		c.priceLinearly(at, from, to)
		tcq.Search(indices, columns, c.linearCosts)
	}
	for x, v := range c.row[from:to] {
		minus := int32(math.Float32bits(v)) >> 31
		indices[x] = indices[x] ^ minus - minus
	}
}

func (c *coder) countGain(y, at int, terms []term) {
	row, gain := c.band.Row(y), float32(0)
	for _, t := range terms {
		v := float32(t.value) / 16
		gain += float32(v * (float32(2*c.band.gain*row[int(t.at)-at]) - v))
	}
	c.gain += float64(gain)
}
