package coeff

import (
	"context"

	"github.com/imgmux/imgmux/internal/coeff/rangecoder"
	"github.com/imgmux/imgmux/internal/coeff/tcq"
	"github.com/imgmux/imgmux/internal/sys/mem"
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
	spareTerms [MaxStops + 1][]term

	// For the layer at hand.
	strip     *strip
	out       layer
	gauge     gauge
	freshKind int
	// lastStep is the evidence of one step of the layer before, or 0.
	lastStep int
	evidence []byte
	totals   []int32 // for the nets, the sum of each coefficient's terms, at the place of its evidence
	// chances holds each context's chance of a 0, in units of 2^−32.
	chances [Contexts]uint32
	opened  []bool // for each band so far, whether it has rows

	// For the band at hand.
	band *band
	near neighbourhood

	linear linearState
	nets   netState
	signs  signState
	quantizer
}

// An encoder may end a strip before any row, and so fits any budget. Saying so has the probability 2^−endRarity.
const endRarity = 11

func goesOn(c *rangecoder.Coder, on bool) bool { return c.Code(rangecoder.One>>endRarity, on) }

// codeLayer codes a strip's next layer into c.out, after the decision that there is one.
// It reports whether the strip goes on.
func (c *coder) codeLayer(ctx context.Context, s *strip, step Step) bool {
	c.beginLayer(s, Step(c.Bits(int(step), stepBits)))
	for i := range s.bands {
		c.band = &s.bands[i]
		open := c.openBand()
		if c.Lost {
			return false
		}
		if c.out.ends = append(c.out.ends, len(c.out.terms)); !open {
			continue
		}
		for y := range c.band.Height {
			if c.Writing {
				c.mark(i, endRarity)
				c.rowPrice = bitPrice * c.steering.steer(c.marks, y)
			}
			if !goesOn(&c.Coder, true) || c.Lost || ctx.Err() != nil {
				c.out.whole = !c.Lost
				return false
			}
			if c.codeRow(y); c.Lost {
				c.out.terms = c.out.terms[:c.out.ends[i]]
				return false
			}
			c.out.ends[i] = len(c.out.terms)
		}
	}
	c.out.whole = true
	return true
}

func (c *coder) beginLayer(s *strip, step Step) {
	c.strip, c.gauge, c.opened = s, gaugeOf(step), c.opened[:0]
	c.out = layer{step: step, terms: c.out.terms[:0]}
	c.freshKind, c.lastStep = inFirstLayer, 0
	if n := len(s.layers); n > 0 {
		c.freshKind, c.lastStep = stillZero, int(c.gauge.evidence(int32(s.layers[n-1].step.fixed()/16)))
	}
	c.gatherEvidence()
	for i, chance := range &c.model.Chances {
		c.chances[i] = uint32(chance) << 16
	}
	c.beginSigns()
	if c.useNets {
		c.beginNets()
	}
}

// openBand codes whether the band has any terms, and if so prepares for its rows.
func (c *coder) openBand() bool {
	b, parent := c.band, c.strip.parent(c.band)
	context := c.freshKind*2 + min(b.plane, 1)
	if context *= 3; parent >= 0 {
		context += 1 + toInt(c.opened[parent])
	}
	context = 2*context + toInt(len(c.opened) > 0 && c.opened[len(c.opened)-1])
	open := b.Height > 0 && c.decide(bandContexts+context, c.Writing && c.worthCoding())
	if c.opened = append(c.opened, open); !open {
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
		c.countGain(y, at, c.out.terms[first:])
	}
}

// adaptation moves a chance 1/64 of the way towards each decision.
const adaptation = 6

// decide codes a bit in one of the Contexts.
func (c *coder) decide(context int, bit bool) bool {
	if c.observer != nil {
		c.observer.Decisions[context][toInt(bit)]++
	}
	chance := c.chances[context]
	if c.Code(chance>>16|1, bit) {
		c.chances[context] = chance - chance>>adaptation
		return true
	}
	c.chances[context] = chance + ^chance>>adaptation
	return false
}

// codePlace codes an index within its bucket.
func (c *coder) codePlace(bucket, index int) int {
	if start := bucketStarts[bucket]; placeBits(bucket) > 0 {
		return start + c.Bits(index-start, placeBits(bucket))
	}
	return bucket + 1
}

// maxTerm is far above any true term, and keeps the sum of a strip's layers within 32 bits.
const maxTerm = 1 << 26

// put records a coefficient that is not zero.
func (c *coder) put(at, scale int, state tcq.State, index int, minus bool) {
	kind, level := shiftKind(scale, state.Set(), index), state.Level(index)
	if c.observer != nil {
		c.observeLevel(at, kind, level)
	}
	in128ths := int64(level<<7 + int(c.model.Shifts[kind]))
	value := int32(min(maxTerm, in128ths*int64(c.out.step.fixed())>>11))
	if minus {
		value = -value
	}
	t := term{int32(at), value}
	c.out.terms = append(c.out.terms, t)
	c.note(t)
}
