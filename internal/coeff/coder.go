package coeff

import (
	"context"

	"github.com/imgmux/imgmux/internal/coeff/logreg"
	"github.com/imgmux/imgmux/internal/coeff/tcq"
	"github.com/imgmux/imgmux/internal/sys/mem"
	"github.com/imgmux/imgmux/internal/sys/rangecoder"
)

// A coder writes or reads layers, one at a time, and keeps its memory between them.
// The same functions do both: when reading they ignore the values that they are given.
type coder struct {
	rangecoder.Coder
	model   Model
	useNets bool
	// observer is set only in training.
	observer *Observer
	// spareTerms is memory from the layers of the strip last read.
	spareTerms [MaxTruncationPoints + 1][]term

	// For the layer at hand.
	strip     *strip
	out       layer
	compander compander
	zeroKind  int
	// lastStep is the context value of one step of the layer before, or 0.
	lastStep   int
	contextMap []byte
	totals     []int32 // for the nets, the sum of each coefficient's terms, laid out like contextMap
	// probabilities holds each context's probability of a 0, in units of 2^−32.
	probabilities [Contexts]uint32
	opened        []bool // for each band so far, whether it has rows

	// For the band at hand.
	band *band
	near neighbourhood

	linear linearState
	nets   netState
	signs  signState
	quantizer
}

// An encoder may end a strip before any row, and so fits any budget. Saying so costs endBits.
const endBits = 11

func codeContinues(c *rangecoder.Coder, on bool) bool { return c.Code(rangecoder.One>>endBits, on) }

// codeLayer codes a strip's next layer into c.out, after the decision that there is one.
// It reports whether the strip goes on.
func (c *coder) codeLayer(ctx context.Context, s *strip, step logStep) bool {
	c.beginLayer(s, logStep(c.Bits(int(step), stepBits)))
	for i := range s.bands {
		c.band = &s.bands[i]
		open := c.openBand()
		if c.Overrun {
			return false
		}
		c.out.ends = append(c.out.ends, len(c.out.terms))
		if !open {
			continue
		}
		every := c.band.checkpointRows()
		for y := range c.band.Height {
			if c.Writing && y%every == 0 {
				c.checkpoint(i, endBits)
				c.rowLambda = lambda * c.control.lambdaFactor(c.checkpoints, y/every)
			}
			if !codeContinues(&c.Coder, true) || c.Overrun || ctx.Err() != nil {
				c.out.whole = !c.Overrun
				return false
			}
			c.codeRow(y)
			if c.Overrun {
				c.out.terms = c.out.terms[:c.out.ends[i]]
				return false
			}
			c.out.ends[i] = len(c.out.terms)
		}
	}
	c.out.whole = true
	return true
}

func (c *coder) beginLayer(s *strip, step logStep) {
	c.strip, c.compander, c.opened = s, newCompander(step), c.opened[:0]
	c.out = layer{step: step, terms: c.out.terms[:0]}
	c.zeroKind, c.lastStep = inFirstLayer, 0
	if n := len(s.layers); n > 0 {
		c.zeroKind, c.lastStep = stillZero, int(c.compander.contextValue(int32(s.layers[n-1].step.fixed()/16)))
	}
	c.buildContextMap()
	for i, p0 := range &c.model.Probabilities {
		c.probabilities[i] = uint32(p0) << 16
	}
	c.beginSigns()
	if c.useNets {
		c.beginNets()
	}
}

// openBand codes whether the band has any terms, and if so prepares for its rows.
func (c *coder) openBand() bool {
	b, parent := c.band, c.strip.parent(c.band)
	context := c.zeroKind*2 + min(b.plane, 1)
	context *= 3
	if parent >= 0 {
		context += 1 + toInt(c.opened[parent])
	}
	context = 2*context + toInt(len(c.opened) > 0 && c.opened[len(c.opened)-1])
	open := b.Height > 0 && c.codeInContext(bandContexts+context, c.Writing && c.hasSignificant())
	c.opened = append(c.opened, open)
	if !open {
		return false
	}
	if parent >= 0 {
		c.enlargeParent(&c.strip.bands[parent])
	}
	c.near = c.strip.neighbourhood(b)
	c.indices = mem.Resize(c.indices, b.Width)
	c.openLinear()
	c.openSigns()
	if c.useNets {
		c.openNet()
	}
	return true
}

func (c *coder) codeRow(y int) {
	at, first := c.band.at+y*c.band.stride, len(c.out.terms)
	c.weighRow(at)
	if c.useNets {
		c.openNetRow(y)
	}
	if c.Writing {
		c.quantizeRow(y, at)
	}
	if c.useNets {
		c.codeNetRow(at)
	} else {
		c.codeLinearRow(at)
	}
	if c.Writing {
		c.countReduction(y, at, c.out.terms[first:])
	}
}

// adaptation moves a probability 1/64 of the way towards each decision.
const adaptation = 6

// codeInContext codes a bit in one of the adaptive Contexts.
func (c *coder) codeInContext(context int, bit bool) bool {
	if c.observer != nil {
		c.observer.Decisions[context][toInt(bit)]++
	}
	p0 := c.probabilities[context]
	if c.Code(p0>>16|1, bit) {
		c.probabilities[context] = p0 - p0>>adaptation
		return true
	}
	c.probabilities[context] = p0 + ^p0>>adaptation
	return false
}

// codeSuffix codes an index within its bucket.
func (c *coder) codeSuffix(bucket, index int) int {
	if start := bucketStarts[bucket]; suffixBits(bucket) > 0 {
		return start + c.Bits(index-start, suffixBits(bucket))
	}
	return bucket + 1
}

// maxTerm is far above any true term, and keeps the sum of a strip's layers within 32 bits.
const maxTerm = 1 << 26

// addTerm dequantises an index that is not zero, and records the result.
func (c *coder) addTerm(at, scale int, state tcq.State, index int, minus bool) {
	kind, level := centroidKind(scale, state.Set(), index), state.Level(index)
	if c.observer != nil {
		c.observeLevel(at, kind, level)
	}
	in128ths := int64(level<<7 + int(c.model.Centroids[kind]))
	value := int32(min(maxTerm, in128ths*int64(c.out.step.fixed())>>11))
	if minus {
		value = -value
	}
	t := term{int32(at), value}
	c.out.terms = append(c.out.terms, t)
	c.updateContextMap(t)
}

// signState predicts signs from the neighbours' by logistic regression. The weights go on
// learning, since lenses and sharpening make these correlations differ from picture to picture.
type signState struct {
	weights [Classes][2]logreg.Vector
	// For the band at hand.
	class   int
	offsets logreg.Vector
	inputs  logreg.Vector
}

// beginSigns starts from zero weights beside a net, whose logit the regression only corrects.
func (c *coder) beginSigns() {
	for class := range c.signs.weights {
		for known, weights := range c.model.Classes[class].Signs {
			for i, w := range weights {
				c.signs.weights[class][known][i] = int32(w) * int32(toInt(!c.useNets))
			}
		}
	}
}

func (c *coder) openSigns() {
	c.signs.class = c.band.class()
	for i, n := range signNeighbours {
		c.signs.offsets[i] = int32(c.near.offset(n))
	}
}

// signLearning is the learning rate as a right shift, for the fast model and beside a net.
var signLearning = [2]int32{6, 8}

// codeSign codes whether a coefficient is negative, adding the regression's logit to a first one.
func (c *coder) codeSign(at int, first rangecoder.Logit, minus bool) (coded bool, residual int32) {
	s, known := &c.signs, toInt(c.contextMap[at] != 0)
	weights := &s.weights[s.class][known]
	sum := weights.Predict(&s.inputs, c.contextMap, at, &s.offsets)
	if c.observer != nil {
		c.observeSign(known, minus)
	}
	minus, residual = c.CodeLogit(first+rangecoder.Logit(sum>>8), minus)
	weights.Learn(&s.inputs, residual, signLearning[toInt(c.useNets)])
	return minus, residual
}
