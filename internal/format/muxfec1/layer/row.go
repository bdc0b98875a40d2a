package layer

import (
	"encoding/binary"

	"github.com/imgmux/imgmux/internal/sys/simd"
)

// weighRow sets sums and quiet, and returns the place of the row's context levels.
func (d *decoder) weighRow(b *band, y int) int {
	at := b.at + y*b.stride
	simd.WeighMagnitudes(d.sums, d.levels, at, uint16(d.weights.Bias), d.taps)
	for g := range b.Width / groupSize {
		d.quiet[g] = d.groupSum(g) < quietSum && binary.LittleEndian.Uint64(d.levels[at+g*groupSize:]) == 0
	}
	if b.Width%groupSize != 0 {
		d.quiet[b.Width/groupSize] = false
	}
	return at
}

func (d *decoder) groupSum(g int) int {
	s := (*[groupSize]uint16)(d.sums[g*groupSize:])
	return int(s[0]) + int(s[1]) + int(s[2]) + int(s[3]) + int(s[4]) + int(s[5]) + int(s[6]) + int(s[7])
}

// In an even state of the trellis, index k stands for the level 2k. In an odd one it
// stands for 2k − 1, and 0 for 0. The parity of each index leads to the next state.
var nextState = [8][2]uint8{{0, 2}, {5, 7}, {1, 3}, {6, 4}, {2, 0}, {4, 6}, {3, 1}, {7, 5}}

// stateSet groups the states whose indices have the same pmf. Runs of zeros rest in state 0.
var stateSet = [8]uint8{0, 1, 2, 1, 2, 1, 2, 1}

func levelOf(index, state int) int { return max(0, 2*index-state&1) }

func magnitude(level byte) int { return max(int(int8(level)), -int(int8(level))) }

// scaleAt returns the kind and scale of a coefficient, given the magnitudes to its left.
func (d *decoder) scaleAt(sum uint16, known byte, west, farWest int) int {
	if known != 0 {
		return d.refinedScale
	}
	return d.freshKind*scales + scaleOf(int(sum)+int(d.weights.West)*west+int(d.weights.FarWest)*farWest)
}

func (d *decoder) readRow(at, width int) {
	row := d.levels[at:][:width]
	state, west, farWest := 0, 0, 0
	for g, quiet := range d.quiet {
		x, end := g*groupSize, min(width, (g+1)*groupSize)
		atLeast := 0
		if quiet {
			zeros := d.readZeros(g, west)
			if state = 0; zeros > 0 {
				west, farWest = 0, west*toInt(zeros == 1)
			}
			x, atLeast = x+zeros, 1
		}
		for ; x < end; x++ {
			set := int(stateSet[state&7])
			scale := d.scaleAt(d.sums[x], row[x], west, farWest)
			context := magnitudeContext(scale, set)
			index := 0
			if atLeast == 1 || d.decide(context) {
				index = d.readIndex(context)
				level := levelOf(index, state)
				value := float32(level) + float32(trained.Shifts[scale][set][min(index, 2)-1])/128
				sign := 1 - 2*toInt(d.readSign(at+x))
				if row[x] == 0 {
					row[x] = byte(sign * min(level, maxContextLevel))
				}
				d.out.terms = append(d.out.terms, term{int32(at + x), float32(sign) * value})
			}
			state, west, farWest, atLeast = int(nextState[state&7][index&1]), magnitude(row[x]), west, 0
		}
	}
}

// readZeros reads how many zeros open a quiet group.
func (d *decoder) readZeros(g, west int) int {
	context := quietContexts + d.freshKind*scales + scaleOf(d.groupSum(g)+2*int(d.weights.West)*west)
	if !d.decide(context) {
		return groupSize
	}
	return d.even(3)
}

// readIndex reads an index above 0: in unary, and past maxUnary in an Exp-Golomb code.
func (d *decoder) readIndex(context int) int {
	for n := 1; n <= maxUnary; n++ {
		if !d.decide(context + min(n, unaryBins-1)) {
			return n
		}
	}
	length := 0
	for length < maxEscape && d.decide(escapeContexts+length) {
		length++
	}
	return maxUnary + 1<<length + d.even(length)
}
