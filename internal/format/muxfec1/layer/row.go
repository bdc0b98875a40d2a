package layer

import (
	"encoding/binary"
	"math/bits"

	"github.com/imgmux/imgmux/internal/sys/simd"
)

// weighRow sets sums and quiet, and returns the place of the row's evidence.
func (c *coder) weighRow(b *band, y int) int {
	at := b.at + y*b.stride
	simd.WeighMagnitudes(c.sums, c.evidence, at, uint16(c.weights.Bias), c.taps)
	for g := range b.Width / groupSize {
		c.quiet[g] = c.groupSum(g) < quietSum && binary.LittleEndian.Uint64(c.evidence[at+g*groupSize:]) == 0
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
			context := magnitudeContext(scale, set)
			index := 0
			if atLeast == 1 || c.decide(context, signed != 0) {
				index = c.codeIndex(context, max(signed, -signed))
				level := levelOf(index, state)
				value := float32(level) + float32(trained.Shifts[scale][set][min(index, 2)-1])/128
				sign := 1 - 2*toInt(c.codeSign(at+x, signed < 0))
				if row[x] == 0 {
					row[x] = byte(sign * min(level, maxEvidence))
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
