package coeff

import (
	"math"
	"sync"

	"github.com/imgmux/imgmux/internal/coeff/mlp"
	"github.com/imgmux/imgmux/internal/coeff/tcq"
	"github.com/imgmux/imgmux/internal/sys/mem"
	"github.com/imgmux/imgmux/internal/sys/rangecoder"
	"github.com/imgmux/imgmux/internal/sys/simd"
)

// Rate-distortion optimised quantisation: the Viterbi algorithm chooses a row's indices for the least
// D + λR. A coefficient's rate depends on those to its left, which are not chosen yet, so the
// branch metrics take them as simply rounded.

// lambda is the Lagrange multiplier: the distortion that a bit is worth. It is about 2·ln 2 times
// the quantiser's squared error, which is the slope of the distortion-rate curve.
const lambda = 0.36 * tcq.SquaredStep

// A quantizer is the encoder's memory for choosing indices.
type quantizer struct {
	linearCosts []tcq.Costs

	// For the layer at hand.
	checkpoints []checkpoint
	control     lambdaControl
	// reduction is the squared error that the layer has removed so far.
	reduction float64

	// For the row at hand.
	row       []float32
	rowLambda float32 // only the nets let it vary
	indices   []int32 // with their signs
	// allZero marks the quiet groups that hold nothing significant. Their indices are not set.
	allZero  []bool
	columns  []tcq.Column
	netCosts []tcq.Costs
}

// leastSignificant, in steps, is the smallest coefficient that can pay for its bits among zeros.
const leastSignificant = 1.7

// toSteps turns the band's coefficients into steps.
func (c *coder) toSteps() float32 { return c.band.gain / c.out.step.size() }

func (c *coder) hasSignificant() bool {
	for y := range c.band.Height {
		if simd.Peak(c.band.Row(y))*c.toSteps() >= leastSignificant {
			return true
		}
	}
	return false
}

// quantizeRow sets the indices. Each quiet group restarts the trellis, so it cuts the row into independent spans.
func (c *coder) quantizeRow(y, at int) {
	c.row = c.band.Row(y)
	c.allZero, c.columns = mem.Resize(c.allZero, len(c.linear.quiet)), mem.Resize(c.columns, len(c.row))
	least, from := absBits(leastSignificant/c.toSteps()), 0
	for g, quiet := range c.linear.quiet {
		c.allZero[g] = false
		if !quiet {
			continue
		}
		x := g * groupSize
		if from < x {
			c.quantizeSpan(at, from, x)
		}
		v := (*[groupSize]float32)(c.row[x:])
		peak := max(absBits(v[0]), absBits(v[1]), absBits(v[2]), absBits(v[3]), absBits(v[4]), absBits(v[5]), absBits(v[6]), absBits(v[7]))
		from = x
		if peak < least {
			c.allZero[g], from = true, x+groupSize
		}
	}
	if from < len(c.row) {
		c.quantizeSpan(at, from, len(c.row))
	}
}

// absBits returns the bits of |v|, which sort as the magnitudes do.
func absBits(v float32) uint32 { return math.Float32bits(v) &^ (1 << 31) }

func (c *coder) quantizeSpan(at, from, to int) {
	indices, columns := c.indices[from:to], c.columns[from:to]
	if c.useNets && (c.observer == nil || !c.observer.QuantizeLinearly) {
		c.netMetrics(at, from, to)
		tcq.Search(indices, columns, c.netCosts)
	} else {
		c.linearMetrics(at, from, to)
		tcq.Search(indices, columns, c.linearCosts)
	}
	for x, v := range c.row[from:to] {
		minus := int32(math.Float32bits(v)) >> 31
		indices[x] = indices[x] ^ minus - minus
	}
}

func (c *coder) countReduction(y, at int, terms []term) {
	row, sum := c.band.Row(y), float32(0)
	for _, t := range terms {
		v := float32(t.value) / 16
		sum += float32(v * (float32(2*c.band.gain*row[int(t.at)-at]) - v))
	}
	c.reduction += float64(sum)
}

// largestSize keeps an index within the last bucket.
const largestSize = 65000 << tcq.SizeBits

func sizeOf(v, toSize float32) int {
	return int(min(largestSize, math.Float32frombits(absBits(v))*toSize))
}

// roundedQuarters rounds towards zero a little, as the trellis will.
func roundedQuarters(size int) int { return (size + 1<<tcq.SizeBits/3) >> tcq.SizeBits << 2 }

// wholeSizes have costs of their own in the fast model's table. Larger ones repeat the last four.
const wholeSizes = 32

var trainedCosts = sync.OnceValue(func() []tcq.Costs { return trainedLinear().costs() })

func (l *Linear) costs() []tcq.Costs {
	table := make([]tcq.Costs, kinds*scales*wholeSizes)
	for i := range kinds * scales * tcq.Sets {
		scale, set := i/tcq.Sets, i%tcq.Sets
		bits := l.indexBits(indexContext(scale, set))
		for whole := range wholeSizes {
			for parity := range 2 {
				index := tcq.State(set).Nearest(whole<<tcq.SizeBits, parity)
				table[scale*wholeSizes+whole].Set(set, index, whole, int32(lambda*bits[index]))
			}
		}
	}
	return table
}

// indexBits returns the bits of each index with its sign.
func (l *Linear) indexBits(context int) (bits [wholeSizes/2 + 2]float32) {
	cost := func(context int) (zero, one float32) {
		p := float64(l.Probabilities[context]|1) / rangecoder.One
		return rangecoder.Logit(math.Round(256 * math.Log((1-p)/p))).Bits()
	}
	var spent float32
	bits[0], spent = cost(context)
	for bucket := 0; bucketStarts[bucket] < len(bits); bucket++ {
		end, next := cost(context + 1 + bucket)
		for index := bucketStarts[bucket]; index < min(len(bits), bucketStarts[bucket+1]); index++ {
			bits[index] = spent + end + float32(suffixBits(bucket)+1)
		}
		spent += next
	}
	return bits
}

func (c *coder) linearMetrics(at, from, to int) {
	columns := c.columns[from:to]
	row, known, sums := c.row[from:][:len(columns)], c.contextMap[at+from:][:len(columns)], c.linear.sums[from:][:len(columns)]
	toSize, west, farWest := c.toSteps()*(1<<tcq.SizeBits), 0, 0
	for x := range columns {
		size := sizeOf(row[x], toSize)
		whole, scale := size>>tcq.SizeBits, c.scaleAt(sums[x], known[x], west, farWest)
		columns[x] = tcq.Column{Size: int32(size), Entry: uint32(scale*wholeSizes + min(whole, wholeSizes-4+whole&3))}
		west, farWest = int(companded[min(roundedQuarters(size), len(companded)-1)]), west
		if known[x] != 0 {
			west = magnitude(known[x])
		}
	}
}

// netMetrics also leaves the net's sums for the coding that follows.
func (c *coder) netMetrics(at, from, to int) {
	n, toSize := &c.nets, c.toSteps()*(1<<tcq.SizeBits)
	c.netCosts = mem.Resize(c.netCosts, len(c.row))
	var late [mlp.Late]byte
	for x := from; x < to; x++ {
		size, minus := sizeOf(c.row[x], toSize), c.row[x] < 0
		c.setFeatures(at, x)
		n.net.Weigh(&n.sums[x], &n.early)
		n.net.Finish(&n.result, &n.sums[x], &late, n.head)
		c.columns[x] = tcq.Column{Size: int32(size), Entry: uint32(x)}
		n.setMetrics(&c.netCosts[x], size, minus, c.rowLambda)

		rounded := int32(min(maxTerm, int64(roundedQuarters(size))*int64(c.out.step.fixed())>>6)) * int32(1-2*toInt(minus))
		late = [mlp.Late]byte{late[1], late[2], late[3], c.compander.contextValue(c.totals[at+x] + rounded)}
	}
}

// setMetrics sets the metrics of the two indices around size in each set, from the net's last result.
func (n *netState) setMetrics(costs *tcq.Costs, size int, minus bool, rowLambda float32) {
	signBits, _ := rangecoder.Logit(n.result.Outputs[minusOutput] * int32(1-2*toInt(minus))).Bits()
	for set := range tcq.Sets {
		lower := min(tcq.State(set).Nearest(size, 0), tcq.State(set).Nearest(size, 1))
		zero, spent := rangecoder.Logit(n.result.Outputs[nonzeroOutputs+set]).Bits()
		if lower == 0 {
			costs.Set(set, 0, size>>tcq.SizeBits, int32(rowLambda*zero))
		}
		for bucket := 0; bucketStarts[bucket] <= lower+1; bucket++ {
			end, next := n.continueLogit(set, minus, bucket).Bits()
			for index := max(lower, bucketStarts[bucket]); index < min(lower+2, bucketStarts[bucket+1]); index++ {
				costs.Set(set, index, size>>tcq.SizeBits, int32(rowLambda*(signBits+spent+end+float32(suffixBits(bucket)))))
			}
			spent += next
		}
	}
}
