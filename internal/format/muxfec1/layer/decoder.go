package layer

import (
	"encoding/binary"
	"slices"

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

// A decoder reads segments, one at a time, and keeps its memory between them.
type decoder struct {
	rangeDecoder
	signs signPredictor
	// levels holds, as signed bytes, the level of each coefficient coded so
	// far, or ±ceiling for one that an earlier layer gave a value.
	levels       []byte
	ceiling      int
	freshKind    int
	refinedScale int
	out          quantized
	spares       []quantized

	// For the band at hand.
	weights *weights
	taps    []simd.TapPair

	// For the row at hand: the weighted sums without the row's own part, and the
	// groups that are quiet.
	sums  []uint16
	quiet []bool
}

// spare returns memory that a layer of the last strip no longer needs.
func (d *decoder) spare(layer int) quantized {
	if layer < len(d.spares) {
		return d.spares[layer]
	}
	return quantized{}
}

func (d *decoder) decode(s *strip, segment Segment, reuse quantized) quantized {
	d.begin(s, segment.Step, reuse)
	d.start(segment.Data)
	for i := range s.bands {
		b := &s.bands[i]
		if d.openBand(s, b) {
			for y := range b.Height {
				certain := len(d.out.terms)
				d.readRow(d.weighRow(b, y), b.Width)
				if segment.Cut && d.consumed > len(segment.Data) {
					d.out.ends = append(d.out.ends, certain)
					d.out.terms = d.out.terms[:certain]
					return d.out
				}
			}
		}
		d.out.ends = append(d.out.ends, len(d.out.terms))
	}
	return d.out
}

func (d *decoder) begin(s *strip, step Step, reuse quantized) {
	d.out = quantized{step, reuse.terms[:0], reuse.ends[:0]}
	d.levels = mem.Resize(d.levels, s.contextBytes)
	clear(d.levels)
	d.signs.reset()
	if d.freshKind = inFirstLayer; len(s.layers) == 0 {
		return
	}
	ratio := int(min(maxContextLevel*unit, unit*int64(s.layers[len(s.layers)-1].step.fixed())/int64(step.fixed())))
	d.freshKind, d.refinedScale, d.ceiling = stillZero, refined*scales+scaleOf(ratio), 3*ratio/(4*unit)+1
	for _, l := range slices.Backward(s.layers) { // the first value has the sign of the sum
		for _, t := range l.terms {
			d.levels[t.at] = byte(d.ceiling * (1 - 2*toInt(t.value < 0)))
		}
	}
}

// openBand reads whether a band has any terms, and if so prepares for its rows.
func (d *decoder) openBand(s *strip, b *band) bool {
	if b.Height == 0 || !d.decide(bandContexts+d.freshKind) {
		return false
	}
	if b.parent != nil {
		d.enlargeParent(b)
	}
	d.weights, d.taps = &trained.Classes[b.class], d.taps[:0]
	count := 0
	for i, n := range magnitudeNeighbours {
		if d.weights.Magnitudes[i] == 0 || b.sources[n.source] == s.blankAt {
			continue
		}
		d.taps = append(d.taps, make([]simd.TapPair, 1-count%2)...)
		pair := &d.taps[count/2]
		pair.Offsets[count%2], pair.Weights[count%2] = int32(b.offset(n)), d.weights.Magnitudes[i]
		count++
	}
	d.signs.openBand(b)
	d.sums = mem.Resize(d.sums, roundUp(b.Width, simd.WeighStep))
	d.quiet = mem.Resize(d.quiet, roundUp(b.Width, groupSize)/groupSize)
	return true
}

func (b *band) offset(n neighbour) int { return b.sources[n.source] - b.at + n.dy*b.stride + n.dx }

// enlargeParent repeats each byte of the parent's context levels in two rows and two columns.
func (d *decoder) enlargeParent(b *band) {
	const beside = 4
	width := roundUp(b.Width+2*beside, 8)
	for y := -1; y < b.Height+2; y++ {
		to := d.levels[b.sources[parent]+y*b.stride-beside:][:width]
		from := d.levels[b.parent.at+y>>1*b.parent.stride-beside/2:]
		for x := 0; x < len(to); x += 8 {
			v := uint64(binary.LittleEndian.Uint32(from[x/2:]))
			v = (v | v<<16) & 0x0000ffff0000ffff
			v = (v | v<<8) & 0x00ff00ff00ff00ff
			binary.LittleEndian.PutUint64(to[x:], v|v<<8)
		}
	}
}
