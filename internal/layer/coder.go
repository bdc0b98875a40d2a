package layer

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/imgmux/imgmux/internal/simd"
)

var T = []float64{80, 1.7, 0.37, 1.0, 1.1, 0.5, 3, 0, 0, 0}

const (
	// A group of coefficients whose sums add up to less than quietSum shares one flag.
	groupSize = 8
	// signReach bounds the evidence of one neighbour about a sign.
)

// A coder writes or reads segments, one at a time, and keeps its memory between them.
type coder struct {
	rangeCoder
	trellis
	// evidence holds, as signed bytes, the level of each coefficient coded so
	// far, or ±ceiling for one that an earlier layer gave a value.
	evidence     []byte
	ceiling      int
	freshKind    int
	refinedScale int
	out          quantized
	spares       []quantized

	// For the band at hand.
	weights     *weights
	taps        []simd.TapPair
	signOffsets [len(signNeighbours)]int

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
	if c.freshKind = inFirstLayer; len(s.layers) == 0 {
		return
	}
	ratio := int(min(127*unit, unit*int64(s.layers[len(s.layers)-1].step.fixed())/int64(step.fixed())))
	c.freshKind, c.refinedScale, c.ceiling = stillZero, refined*scales+scaleOf(ratio), min(127,int(float64(ratio)*T[3]/unit)+1)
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
	for i, n := range signNeighbours {
		c.signOffsets[i] = b.offset(n)
	}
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

// weighRow sets sums and quiet, and returns the place of the row's evidence.
func (c *coder) weighRow(b *band, y int) int {
	at := b.at + y*b.stride
	simd.WeighMagnitudes(c.sums, c.evidence, at, uint16(c.weights.Bias), c.taps)
	for g := range b.Width / groupSize {
		c.quiet[g] = c.groupSum(g) < int(T[0])*2 && binary.LittleEndian.Uint64(c.evidence[at+g*groupSize:]) == 0
	}
	if b.Width%groupSize != 0 {
		c.quiet[b.Width/groupSize] = false
	}
	return at
}

func (c *coder) groupSum(g int) int {
	s := (*[groupSize]uint16)(c.sums[g*groupSize:])
	return int(s[0]) + int(s[1]) + int(s[2]) + int(s[3]) + int(s[4]) + int(s[5]) + int(s[6]) + int(s[7])
}

func magnitude(evidence byte) int { return max(int(int8(evidence)), -int(int8(evidence))) }

// scaleAt returns the kind and scale of a coefficient, given the magnitudes to its left.
func (c *coder) scaleAt(sum uint16, known byte, west, farWest int) int {
	if known != 0 {
		return c.refinedScale
	}
	return c.freshKind*scales + scaleOf(int(sum)+int(c.weights.West)*west+int(c.weights.FarWest)*farWest)
}

func (c *coder) codeRow(at, width int) {
	row := c.evidence[at:][:width]
	state, west, farWest := 0, 0, 0
	for g, quiet := range c.quiet {
		x, end := g*groupSize, min(width, (g+1)*groupSize)
		atLeast := 0
		if quiet {
			zeros := c.codeZeros(g, west)
			if state = 0; zeros > 0 {
				west, farWest = 0, west*toInt(zeros == 1)
			}
			x, atLeast = x+zeros, 1
		}
		for ; x < end; x++ {
			signed, set := int(c.indices[x]), int(stateSet[state&7])
			scale := c.scaleAt(c.sums[x], row[x], west, farWest)
			context := (scale*stateSets + set) * unaryBins
			index := 0
			if atLeast == 1 || c.decide(context, signed != 0) {
				index = c.codeIndex(context, max(signed, -signed))
				level := 2*index - state&1
				value := float32(level) + float32(trained.Shifts[scale][set][min(index, 2)-1])/128
				sign := 1 - 2*toInt(c.codeSign(at+x, signed < 0))
				if row[x] == 0 {
					row[x] = byte(sign * min(level, 127))
				}
				c.out.terms = append(c.out.terms, term{int32(at + x), float32(sign) * value})
			}
			state, west, farWest, atLeast = int(nextState[state&7][index&1]), magnitude(row[x]), west, 0
		}
	}
}

// codeZeros codes how many zeros open a quiet group.
func (c *coder) codeZeros(g, west int) int {
	zeros := groupSize
	if c.writing && !c.silent[g] {
		for zeros = 0; zeros < groupSize && c.indices[g*groupSize+zeros] == 0; {
			zeros++
		}
	}
	context := quietContexts + c.freshKind*scales + scaleOf(c.groupSum(g)+2*int(c.weights.West)*west)
	if !c.decide(context, zeros < groupSize) {
		return groupSize
	}
	return c.even(zeros, 3)
}

// codeIndex codes an index above 0: in unary, and past maxUnary in an Exp-Golomb code.
func (c *coder) codeIndex(context, index int) int {
	for n := 1; n <= maxUnary; n++ {
		if !c.decide(context+min(n, unaryBins-1), index > n) {
			return n
		}
	}
	rest, length := index-maxUnary, 0
	for length < maxEscape && c.decide(escapeContexts+length, bits.Len(uint(rest)) > length+1) {
		length++
	}
	return maxUnary + 1<<length + c.even(rest, length)
}

// codeSign codes whether a sign goes against what the signs around it predict.
func (c *coder) codeSign(at int, negative bool) bool {
	if known := int8(c.evidence[at]); known != 0 {
		return c.decide(signContexts+signScales, negative != (known < 0)) != (known < 0)
	}
	vote := 0
	for i, offset := range &c.signOffsets {
		vote += int(c.weights.Signs[i]) * int(signEvidence[c.evidence[at+offset]])
	}
	return c.decide(signContexts+min(max(vote, -vote)>>6, signScales-1), negative != (vote < 0)) != (vote < 0)
}

// signEvidence grows more slowly than a level, which makes a better vote.
var signEvidence = func() (table [256]int8) {
	for i := range table {
		m := magnitude(byte(i))
		table[i] = int8(min(m+min(m, 2), 6+m/3, 10) * (1 - i>>7*2))
	}
	return table
}()
