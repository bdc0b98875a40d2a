package layer

import (
	"encoding/binary"

	"github.com/imgmux/imgmux/internal/coeff/tcq"
	"github.com/imgmux/imgmux/internal/sys/mem"
	"github.com/imgmux/imgmux/internal/sys/simd"
)

const (
	// A group of coefficients is quiet if its sums add up to less than quietSum. Its
	// opening zeros are coded at once, which costs a little rate and saves most of the time.
	groupSize = 8
	quietSum  = 144

	maxContextLevel = 127
)

// A decoder reads strips, one at a time, and keeps its memory between them.
type decoder struct {
	strip
	rangeDecoder
	signs signPredictor

	levels      []byte  // the context levels, signed
	significant []int32 // the places of those that are not 0
	// For the layer at hand: the kind of a coefficient that has no value yet, and the scale of the others.
	freshKind, refinedScale int

	// For the band at hand.
	weights *weights
	taps    []simd.TapPair
	sums    []uint16 // of a row, without the row's own part
}

func (d *decoder) openStrip(s strip) {
	d.strip, d.significant, d.freshKind = s, d.significant[:0], inFirstLayer
	d.levels = mem.Resize(d.levels, s.contextBytes)
	clear(d.levels)
}

// refine goes on to a later layer, in whose contexts all values of the earlier ones count alike.
func (d *decoder) refine(last, next Step) {
	ratio := int(min(maxContextLevel*unit, unit*int64(last.fixed())/int64(next.fixed())))
	d.freshKind, d.refinedScale = stillZero, refined*scales+scaleOf(ratio)
	level := int8(3*ratio/(4*unit) + 1)
	for _, at := range d.significant {
		sign := int8(d.levels[at])>>7 | 1
		d.levels[at] = byte(sign * level)
	}
}

func (d *decoder) readSegment(s Segment) {
	d.start(s.Data)
	d.signs.reset()
	var before []float32
	for i := range d.bands {
		b := &d.bands[i]
		if b.Height == 0 || !d.decide(bandContexts+d.freshKind) {
			continue
		}
		d.openBand(b)
		for y := range b.Height {
			if s.Cut {
				before = append(before[:0], b.Row(y)...)
			}
			d.readRow(b.Row(y), b.at+y*b.stride, s.Step.size()/b.gain)
			if s.Cut && d.consumed > len(s.Data) {
				copy(b.Row(y), before)
				return
			}
		}
	}
}

func (d *decoder) openBand(b *band) {
	if b.number > 3 {
		d.enlargeParent(b, d.band(b.number-3, b.plane))
	}
	d.weights, d.taps = &trained.Classes[b.class], d.taps[:0]
	count := 0
	for i, n := range magnitudeNeighbours {
		if offset, exists := d.offset(b, n); exists && d.weights.Magnitudes[i] != 0 {
			d.taps = append(d.taps, make([]simd.TapPair, 1-count%2)...)
			pair := &d.taps[count/2]
			pair.Offsets[count%2], pair.Weights[count%2] = int32(offset), d.weights.Magnitudes[i]
			count++
		}
	}
	d.signs.weights = &d.signs.byClass[b.class]
	for i, n := range signNeighbours {
		d.signs.offsets[i], _ = d.offset(b, n)
	}
	d.sums = mem.Resize(d.sums, roundUp(b.Width))
}

// enlargeParent repeats each of the parent's context levels in two rows and two columns, eight bytes at a time.
func (d *decoder) enlargeParent(b, parent *band) {
	const beside = 4
	for y := -1; y < b.Height+2; y++ {
		to := d.levels[d.parentAt+y*b.stride-beside:]
		from := d.levels[parent.at+y>>1*parent.stride-beside/2:]
		for x := 0; x < b.Width+2*beside; x += 8 {
			v := uint64(binary.LittleEndian.Uint32(from[x/2:]))
			v = (v | v<<16) & 0x0000ffff0000ffff
			v = (v | v<<8) & 0x00ff00ff00ff00ff
			binary.LittleEndian.PutUint64(to[x:], v|v<<8)
		}
	}
}

func magnitude(level byte) int { return max(int(int8(level)), -int(int8(level))) }

// readRow adds to a row of coefficients, whose context levels start at the given place.
func (d *decoder) readRow(row []float32, at int, step float32) {
	simd.WeighMagnitudes(d.sums, d.levels, at, uint16(d.weights.Bias), d.taps)
	levels := d.levels[at:][:len(row)]
	var state tcq.State
	var west, farWest int
	for x := 0; x < len(row); {
		end, nonzero := min(len(row), x+groupSize), false
		if sum := d.groupSum(x); sum < quietSum && end-x == groupSize && binary.LittleEndian.Uint64(levels[x:]) == 0 {
			zeros := d.readZeros(sum, west)
			if state = 0; zeros > 0 {
				west, farWest = 0, west*toInt(zeros == 1)
			}
			x, nonzero = x+zeros, true
		}
		for ; x < end; x++ {
			scale := d.refinedScale
			if levels[x] == 0 {
				scale = d.freshKind*scales + scaleOf(int(d.sums[x])+int(d.weights.West)*west+int(d.weights.FarWest)*farWest)
			}
			context, index := (scale*tcq.Sets+state.Set())*unaryBins, 0
			if nonzero || d.decide(context) {
				index = d.readIndex(context)
				level := state.Level(index)
				value := float32(level) + float32(trained.Shifts[scale][state.Set()][min(index, 2)-1])/128
				sign := 1 - 2*toInt(d.readSign(at+x))
				if levels[x] == 0 {
					levels[x] = byte(sign * min(level, maxContextLevel))
					d.significant = append(d.significant, int32(at+x))
				}
				row[x] += float32(step * (float32(sign) * value))
			}
			state, west, farWest, nonzero = state.Next(index), magnitude(levels[x]), west, false
		}
	}
}

func (d *decoder) groupSum(x int) int {
	s := (*[groupSize]uint16)(d.sums[x:])
	return int(s[0]) + int(s[1]) + int(s[2]) + int(s[3]) + int(s[4]) + int(s[5]) + int(s[6]) + int(s[7])
}

// readZeros reads how many zeros open a quiet group.
func (d *decoder) readZeros(sum, west int) int {
	if !d.decide(quietContexts + d.freshKind*scales + scaleOf(sum+2*int(d.weights.West)*west)) {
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
