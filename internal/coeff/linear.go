package coeff

import (
	"encoding/binary"
	"math"

	"github.com/imgmux/imgmux/internal/coeff/tcq"
	"github.com/imgmux/imgmux/internal/sys/mem"
	"github.com/imgmux/imgmux/internal/sys/num"
	"github.com/imgmux/imgmux/internal/sys/simd"
)

// Run mode, as in JPEG-LS: most coefficients are zeros among zeros. A group of them is quiet if its
// predicted magnitudes add up to less than a bound, and then its leading zeros are coded as one run.
// That costs a little rate and saves most of the time.
const groupSize = 8

// quietBounds are those of the fast model and of the nets, which trade less rate for time.
var quietBounds = [2]int{400, 200}

// linearState is the fast model's memory.
type linearState struct {
	// For the band at hand.
	taps                []simd.TapPair
	bias, west, farWest int
	refinedScale        int
	quietBound          int
	// For the row at hand: the weighted sums without the row's own part, and which groups are quiet.
	sums  []uint16
	quiet []bool
}

func (c *coder) openLinear() {
	l, weights := &c.linear, &c.model.Classes[c.band.class()].Magnitudes
	l.bias, l.west, l.farWest = int(weights[0]), int(weights[1]), int(weights[2])
	l.refinedScale = refined*scales + min(c.lastStep, scales-1)
	l.quietBound = quietBounds[toInt(c.useNets)]
	if c.observer != nil && c.observer.Magnitude != nil {
		l.quietBound = 0
	}
	l.taps = l.taps[:0]
	count := 0
	for i, n := range magnitudeNeighbours {
		if weight := weights[3+i]; weight > 0 && c.near.exists[n.source] {
			l.taps = append(l.taps, make([]simd.TapPair, 1-count%2)...)
			pair := &l.taps[count/2]
			pair.Offsets[count%2], pair.Weights[count%2] = int32(c.near.offset(n)), weight
			count++
		}
	}
	l.sums = mem.Resize(l.sums, roundUp(c.band.Width, simd.WeighStep))
	l.quiet = mem.Resize(l.quiet, num.CeilDiv(c.band.Width, groupSize))
}

func (c *coder) weighRow(at int) {
	l := &c.linear
	simd.WeighMagnitudes(l.sums, c.contextMap, at, uint16(l.bias), l.taps)
	l.quiet[len(l.quiet)-1] = false // unless it is a full group
	for g := range c.band.Width / groupSize {
		l.quiet[g] = l.groupSum(g) < l.quietBound && binary.LittleEndian.Uint64(c.contextMap[at+g*groupSize:]) == 0
	}
}

func (l *linearState) groupSum(g int) int {
	s := (*[groupSize]uint16)(l.sums[g*groupSize:])
	return int(s[0]) + int(s[1]) + int(s[2]) + int(s[3]) + int(s[4]) + int(s[5]) + int(s[6]) + int(s[7])
}

// scaleOf quantises a predicted magnitude to a scale parameter: about 4·log₂ sum.
func scaleOf(sum int) int {
	// A float holds such a number exactly, and its top bits are the exponent and the next two binary digits.
	return int(math.Float32bits(float32(int32(min(sum+4, 65535))))>>21) - 4*(127+2)
}

// scaleAt returns the kind and scale of a coefficient, given the magnitudes to its left.
// A refined one's error is about uniform over the last layer's step, whatever its neighbours.
func (c *coder) scaleAt(sum uint16, known byte, west, farWest int) int {
	if known != 0 {
		return c.linear.refinedScale
	}
	return c.zeroKind*scales + scaleOf(int(sum)+c.linear.west*west+c.linear.farWest*farWest)
}

func (c *coder) codeLinearRow(at int) {
	row := c.contextMap[at:][:c.band.Width]
	state, west, farWest := tcq.State(0), 0, 0
	for g, quiet := range c.linear.quiet {
		x, end := g*groupSize, min(len(row), (g+1)*groupSize)
		if quiet {
			zeros := c.codeZeros(g, west)
			state, x = 0, x+zeros
			if zeros > 0 {
				west, farWest = 0, west*toInt(zeros == 1)
			}
		}
		for nonzero := quiet; x < end; x, nonzero = x+1, false {
			signed, scale := int(c.indices[x]), c.scaleAt(c.linear.sums[x], row[x], west, farWest)
			context, index := indexContext(scale, state.Set()), 0
			if c.observer != nil {
				c.observeMagnitude(at+x, state.Level(max(signed, -signed)))
			}
			if nonzero || c.codeInContext(context, signed != 0) {
				index = c.codeLinearIndex(context+1, max(signed, -signed))
				minus, _ := c.codeSign(at+x, 0, signed < 0)
				c.addTerm(at+x, scale, state, index, minus)
			}
			state, west, farWest = state.Next(index), magnitude(row[x]), west
		}
	}
}

// codeZeros codes the run of zeros that starts a quiet group.
func (c *coder) codeZeros(g, west int) int {
	zeros := groupSize
	if c.Writing && !c.allZero[g] {
		for zeros = 0; zeros < groupSize && c.indices[g*groupSize+zeros] == 0; {
			zeros++
		}
	}
	scale := scaleOf(c.linear.groupSum(g) + 2*c.linear.west*west)
	if !c.codeInContext(quietContexts+(2*c.zeroKind+toInt(c.useNets))*scales+scale, zeros < groupSize) {
		return groupSize
	}
	return c.Bits(zeros, 3)
}

func (c *coder) codeLinearIndex(context, index int) int {
	bucket := 0
	for bucket < buckets-1 && c.codeInContext(context+min(bucket, bucketContexts-1), index >= bucketStarts[bucket+1]) {
		bucket++
	}
	return c.codeSuffix(bucket, index)
}
