package coeff

import (
	"math"
	"sync"

	"github.com/imgmux/imgmux/internal/coeff/mlp"
	"github.com/imgmux/imgmux/internal/coeff/rangecoder"
	"github.com/imgmux/imgmux/internal/coeff/tcq"
	"github.com/imgmux/imgmux/internal/sys/mem"
)

// The quantiser trades error against bits. A coefficient's bits depend on those to its
// left, which are not chosen yet, so it is priced as if they were simply rounded.

// bitPrice is what a bit is worth: about 2·ln 2 times the quantiser's squared error, where rate and error balance.
const bitPrice = 0.36 * tcq.SquaredStep

// largestSize keeps an index within the last bucket.
const largestSize = 65000 << tcq.SizeBits

func sizeOf(v, toSize float32) int {
	return int(min(largestSize, math.Float32frombits(unsigned(v))*toSize))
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
				table[scale*wholeSizes+whole].Price(set, index, whole, int32(bitPrice*bits[index]))
			}
		}
	}
	return table
}

// indexBits returns the bits of each index with its sign.
func (l *Linear) indexBits(context int) (bits [wholeSizes/2 + 2]float32) {
	cost := func(context int) (zero, one float32) {
		p := float64(l.Chances[context]|1) / rangecoder.One
		return rangecoder.Logit(math.Round(256 * math.Log((1-p)/p))).Bits()
	}
	var spent float32
	bits[0], spent = cost(context)
	for bucket := 0; bucketStarts[bucket] < len(bits); bucket++ {
		stop, further := cost(context + 1 + bucket)
		for index := bucketStarts[bucket]; index < min(len(bits), bucketStarts[bucket+1]); index++ {
			bits[index] = spent + stop + float32(placeBits(bucket)+1)
		}
		spent += further
	}
	return bits
}

func (c *coder) priceLinearly(at, from, to int) {
	columns := c.columns[from:to]
	row, known, sums := c.row[from:][:len(columns)], c.evidence[at+from:][:len(columns)], c.linear.sums[from:][:len(columns)]
	toSize, west, farWest := c.toSteps()*(1<<tcq.SizeBits), 0, 0
	for x := range columns {
		size := sizeOf(row[x], toSize)
		whole, scale := size>>tcq.SizeBits, c.scaleAt(sums[x], known[x], west, farWest)
		columns[x] = tcq.Column{Size: int32(size), Entry: uint32(scale*wholeSizes + min(whole, wholeSizes-4+whole&3))}
		if west, farWest = int(squeezed[min(roundedQuarters(size), len(squeezed)-1)]), west; known[x] != 0 {
			west = magnitude(known[x])
		}
	}
}

// priceByNet also leaves the net's sums for the coding that follows.
func (c *coder) priceByNet(at, from, to int) {
	n, toSize := &c.nets, c.toSteps()*(1<<tcq.SizeBits)
	c.netCosts = mem.Resize(c.netCosts, len(c.row))
	var late [mlp.Late]byte
	for x := from; x < to; x++ {
		size, minus := sizeOf(c.row[x], toSize), c.row[x] < 0
		c.setFeatures(at, x)
		n.net.Weigh(&n.sums[x], &n.early)
		n.net.Finish(&n.result, &n.sums[x], &late, n.head)
		c.columns[x] = tcq.Column{Size: int32(size), Entry: uint32(x)}
		n.price(&c.netCosts[x], size, minus, c.rowPrice)

		guess := int32(min(maxTerm, int64(roundedQuarters(size))*int64(c.out.step.fixed())>>6)) * int32(1-2*toInt(minus))
		late = [mlp.Late]byte{late[1], late[2], late[3], c.gauge.evidence(c.totals[at+x] + guess)}
	}
}

// price sets the costs of the two indices around size in each set, from the net's last result.
func (n *netState) price(costs *tcq.Costs, size int, minus bool, perBit float32) {
	signBits, _ := rangecoder.Logit(n.result.Outputs[minusOutput] * int32(1-2*toInt(minus))).Bits()
	for set := range tcq.Sets {
		lower := min(tcq.State(set).Nearest(size, 0), tcq.State(set).Nearest(size, 1))
		zero, spent := rangecoder.Logit(n.result.Outputs[nonzeroOutputs+set]).Bits()
		if lower == 0 {
			costs.Price(set, 0, size>>tcq.SizeBits, int32(perBit*zero))
		}
		for bucket := 0; bucketStarts[bucket] <= lower+1; bucket++ {
			stop, further := n.further(set, minus, bucket).Bits()
			for index := max(lower, bucketStarts[bucket]); index < min(lower+2, bucketStarts[bucket+1]); index++ {
				costs.Price(set, index, size>>tcq.SizeBits, int32(perBit*(signBits+spent+stop+float32(placeBits(bucket)))))
			}
			spent += further
		}
	}
}
