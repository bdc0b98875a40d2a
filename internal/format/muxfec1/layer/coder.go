package layer

import (
	"encoding/binary"
	"slices"

	"github.com/imgmux/imgmux/internal/sys/simd"
)

const (
	// A group of coefficients is quiet if its sums add up to less than quietSum. Its
	// opening zeros are coded at once, which costs a little rate and saves most of the time.
	groupSize = 8
	quietSum  = 144

	maxEvidence = 127
)

// A coder writes or reads segments, one at a time, and keeps its memory between them.
type coder struct {
	rangeCoder
	quantizer
	signs signPredictor
	// evidence holds, as signed bytes, the level of each coefficient coded so
	// far, or ±ceiling for one that an earlier layer gave a value.
	evidence     []byte
	ceiling      int
	freshKind    int
	refinedScale int
	out          quantized
	spares       []quantized

	// For the band at hand.
	weights *weights
	taps    []simd.TapPair

	// For the row at hand: the weighted sums without the row's own part, the
	// groups that are quiet, and when writing the signed indices.
	sums    []uint16
	quiet   []bool
	indices []int32

	// watch, for training, sees each row before it is written.
	watch func(b *band, y int, scale float32)
}

// spare returns memory that a layer of the last strip no longer needs.
func (c *coder) spare(layer int) quantized {
	if layer < len(c.spares) {
		return c.spares[layer]
	}
	return quantized{}
}

// encode returns the next layer of a strip, in the memory of reuse and data.
func (c *coder) encode(s *strip, step Step, reuse quantized, data []byte) (quantized, []byte) {
	c.begin(s, step, reuse)
	c.start(true, data[:0])
	for i := range s.bands {
		b := &s.bands[i]
		if scale := b.gain / step.size(); c.openBand(s, b, worthCoding(b, scale)) {
			for y := range b.Height {
				at := c.weighRow(b, y)
				c.quantizeRow(b.Row(y), at, scale)
				if c.watch != nil {
					c.watch(b, y, scale)
				}
				c.codeRow(at, b.Width)
			}
		}
		c.out.ends = append(c.out.ends, len(c.out.terms))
	}
	return c.out, c.finish()
}

func (c *coder) decode(s *strip, segment Segment, reuse quantized) quantized {
	c.begin(s, segment.Step, reuse)
	c.start(false, segment.Data)
	for i := range s.bands {
		b := &s.bands[i]
		if c.openBand(s, b, false) {
			for y := range b.Height {
				certain := len(c.out.terms)
				c.codeRow(c.weighRow(b, y), b.Width)
				if segment.Cut && c.consumed > len(segment.Data) {
					c.out.ends = append(c.out.ends, certain)
					c.out.terms = c.out.terms[:certain]
					return c.out
				}
			}
		}
		c.out.ends = append(c.out.ends, len(c.out.terms))
	}
	return c.out
}

func (c *coder) begin(s *strip, step Step, reuse quantized) {
	c.out = quantized{step, reuse.terms[:0], reuse.ends[:0]}
	c.evidence = resize(c.evidence, s.evidenceBytes)
	clear(c.evidence)
	c.signs.reset()
	if c.freshKind = inFirstLayer; len(s.layers) == 0 {
		return
	}
	ratio := int(min(maxEvidence*unit, unit*int64(s.layers[len(s.layers)-1].step.fixed())/int64(step.fixed())))
	c.freshKind, c.refinedScale, c.ceiling = stillZero, refined*scales+scaleOf(ratio), 3*ratio/(4*unit)+1
	for _, l := range slices.Backward(s.layers) { // the first value has the sign of the sum
		for _, t := range l.terms {
			c.evidence[t.at] = byte(c.ceiling * (1 - 2*toInt(t.value < 0)))
		}
	}
}

func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// openBand codes whether a band has any terms, and if so prepares for its rows.
func (c *coder) openBand(s *strip, b *band, coded bool) bool {
	if b.Height == 0 || !c.decide(bandContexts+c.freshKind, coded) {
		return false
	}
	if b.parent != nil {
		c.enlargeParent(b)
	}
	c.weights, c.taps = &trained.Classes[b.class], c.taps[:0]
	count := 0
	for i, n := range magnitudeNeighbours {
		if c.weights.Magnitudes[i] == 0 || b.sources[n.source] == s.blankAt {
			continue
		}
		c.taps = append(c.taps, make([]simd.TapPair, 1-count%2)...)
		pair := &c.taps[count/2]
		pair.Offsets[count%2], pair.Weights[count%2] = int32(b.offset(n)), c.weights.Magnitudes[i]
		count++
	}
	c.signs.openBand(b)
	c.sums = resize(c.sums, roundUp(b.Width, simd.WeighStep))
	c.quiet = resize(c.quiet, roundUp(b.Width, groupSize)/groupSize)
	c.indices = resize(c.indices, b.Width)
	return true
}

func (b *band) offset(n neighbour) int { return b.sources[n.source] - b.at + n.dy*b.stride + n.dx }

// enlargeParent repeats each byte of the parent's evidence in two rows and two columns.
func (c *coder) enlargeParent(b *band) {
	const beside = 4
	width := roundUp(b.Width+2*beside, 8)
	for y := -1; y < b.Height+2; y++ {
		to := c.evidence[b.sources[parent]+y*b.stride-beside:][:width]
		from := c.evidence[b.parent.at+y>>1*b.parent.stride-beside/2:]
		for x := 0; x < len(to); x += 8 {
			v := uint64(binary.LittleEndian.Uint32(from[x/2:]))
			v = (v | v<<16) & 0x0000ffff0000ffff
			v = (v | v<<8) & 0x00ff00ff00ff00ff
			binary.LittleEndian.PutUint64(to[x:], v|v<<8)
		}
	}
}
