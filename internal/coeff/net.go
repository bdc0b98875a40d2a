package coeff

import (
	"github.com/imgmux/imgmux/internal/coeff/mlp"
	"github.com/imgmux/imgmux/internal/coeff/tcq"
	"github.com/imgmux/imgmux/internal/sys/mem"
	"github.com/imgmux/imgmux/internal/sys/rangecoder"
)

// netState is the nets' memory.
type netState struct {
	// For the layer at hand. The heads learn from each coefficient.
	heads []mlp.Head
	lows  [3]lowBand

	// For the band at hand.
	net                            *Net
	head                           *mlp.Head
	offsets                        [len(quads)]int
	crossPlanes                    []crossPlane
	firstTerm, terms, coefficients int

	// For the coefficient at hand. An encoder keeps the sums of a whole row.
	early  [mlp.Early]byte
	sums   []mlp.Sums
	result mlp.Result
}

func (c *coder) beginNets() {
	n := &c.nets
	n.heads = mem.Resize(n.heads, len(Nets{})) // apart from the rest, they start a cache line
	for i := range n.heads {
		n.heads[i] = c.model.Nets[i].Head
	}
	for i := range n.lows {
		n.lows[i].level, n.lows[i].drawn = 0, 0
	}
	n.terms, n.coefficients = 0, 0
}

func (c *coder) openNet() {
	n, b := &c.nets, c.band
	n.net, n.head = &c.model.Nets[b.net()], &n.heads[b.net()]
	if c.Writing {
		n.sums = mem.Resize(n.sums, b.Width)
	} else {
		n.sums = mem.Resize(n.sums, 1)
	}
	for plane := 0; plane <= b.plane && b.orientation != lowLow; plane++ {
		c.drawSlopes(plane, b.level)
	}
	c.openFeatures()
}

func (c *coder) codeNetRow(at int) {
	var state tcq.State
	for g, quiet := range c.linear.quiet {
		x, end := g*groupSize, min(c.band.Width, (g+1)*groupSize)
		if quiet {
			state, x = 0, x+c.codeZeros(g, magnitude(c.contextMap[at+x-1]))
		}
		for nonzero := quiet; x < end; x, nonzero = x+1, false {
			state = state.Next(c.codeByNet(at, x, state, nonzero))
		}
	}
}

// headLearning is the heads' learning rate: a factor on the residuals.
const headLearning = 4

// codeByNet codes one coefficient, which may be known not to be zero, and returns its index.
func (c *coder) codeByNet(at, x int, state tcq.State, nonzero bool) (index int) {
	n, set, signed := &c.nets, state.Set(), int(c.indices[x])
	sums, late := &n.sums[x*toInt(c.Writing)], (*[mlp.Late]byte)(c.contextMap[at+x-mlp.Late:])
	if !c.Writing {
		c.setFeatures(at, x)
		n.net.Weigh(sums, &n.early)
	} else if c.observer != nil {
		c.observeNet(at, x, set, nonzero)
	}
	n.net.Finish(&n.result, sums, late, n.head)

	var errors [mlp.Outputs]int32
	outputs := &n.result.Outputs
	if !nonzero {
		nonzero, errors[nonzeroOutputs+set] = c.CodeLogit(rangecoder.Logit(outputs[nonzeroOutputs+set]), signed != 0)
	}
	if nonzero {
		var minus bool
		known := toInt(c.contextMap[at+x] != 0)
		minus, errors[minusOutput] = c.codeSign(at+x, rangecoder.Logit(outputs[minusOutput]), signed < 0)
		index = c.codeNetIndex(set, minus, max(signed, -signed), &errors)
		scale := max(0, min(netScales-1, int(n.continueLogit(set, minus, 0)>>7)+netScales*2/3))
		c.addTerm(at+x, kinds*scales+known*netScales+scale, state, index, minus)
	}
	for i := range errors {
		errors[i] *= headLearning
	}
	n.head.Learn(&n.result, &errors)
	return index
}

func (n *netState) logitWeights(set, bucket int) *[3]int32 {
	return &n.net.BucketLogits[set][min(bucket, bucketContexts-1)]
}

// continueLogit returns the logit that an index goes past a bucket that it has reached.
func (n *netState) continueLogit(set int, minus bool, bucket int) rangecoder.Logit {
	logitWeights, outputs := n.logitWeights(set, bucket), n.result.Outputs[magnitudeOutputs+2*toInt(minus):][:2]
	return rangecoder.Logit((logitWeights[0]*outputs[0]+logitWeights[1]*outputs[1])>>8 + logitWeights[2])
}

func (c *coder) codeNetIndex(set int, minus bool, index int, errors *[mlp.Outputs]int32) int {
	n, bucket, ours := &c.nets, 0, errors[magnitudeOutputs+2*toInt(minus):][:2]
	for ; bucket < buckets-1; bucket++ {
		continues, residual := c.CodeLogit(n.continueLogit(set, minus, bucket), index >= bucketStarts[bucket+1])
		ours[0] += residual * n.logitWeights(set, bucket)[0] >> 8
		ours[1] += residual * n.logitWeights(set, bucket)[1] >> 8
		if !continues {
			break
		}
	}
	return c.codeSuffix(bucket, index)
}
