// Package layer decodes the wavelet coefficients of a picture in layers, each of
// which refines what the ones before it left over. A layer is cut into one
// segment for each strip of lines, and a strip needs no other.
//
// Coefficients have 8-state trellis-coded quantisation (Marcellin and Fischer)
// and are range-coded, in contexts chosen by a weighted sum of the magnitudes
// around them. docs/spec/mux-fec-1.md specifies it.
package layer

import (
	"context"

	"github.com/imgmux/imgmux/internal/sys/num"
	"github.com/imgmux/imgmux/internal/sys/parallel"
	"github.com/imgmux/imgmux/internal/sys/simd"
	"github.com/imgmux/imgmux/wavelet"
)

// A Segment is one layer of one strip.
type Segment struct {
	Step Step
	// Data is followed by endless zeros, unless Cut is set.
	Data []byte
	// Cut says that Data is only the start, of which as much is used as is certain.
	Cut bool
}

// A Step is the distance between a quantiser's levels, in 256ths of an octave above 1.
type Step int

// MaxStep leaves every coefficient zero.
const MaxStep Step = 20 << 8

// fixed returns the distance in 256ths.
func (s Step) fixed() int { return (256 + int(s&255)) << (s >> 8) }

func (s Step) size() float32 { return float32(s.fixed()) / 256 }

// Decode adds each strip's segments, the first layer first, to one or three planes of one size.
// Those are split into levels ≥ 1 dyadic levels, and a strip's lines are a multiple of 2^levels.
// Any bytes decode, but no Step may be above MaxStep.
func Decode(ctx context.Context, planes []wavelet.Plane, levels, lines int, byStrip [][]Segment) error {
	var whole [][]wavelet.Band
	for _, plane := range planes {
		whole = append(whole, wavelet.Transform{Levels: levels}.Bands(plane))
	}
	width, height := planes[0].Width, planes[0].Height
	var gains []float32
	for _, b := range whole[0] {
		gains = append(gains, float32(b.Gain(width, height)))
	}
	return parallel.TryWith(ctx, len(byStrip), func(d *decoder, k int) error {
		d.openStrip(newStrip(whole, gains, width, k*lines, min(lines, height-k*lines)))
		for i, segment := range byStrip[k] {
			if i > 0 {
				d.refine(byStrip[k][i-1].Step, segment.Step)
			}
			d.readSegment(segment)
		}
		return nil
	})
}

// A strip is the rows of all bands that belong to some lines of the picture. The decoder
// keeps a context level, a byte, for each of their coefficients, all in one slice.
type strip struct {
	bands  []band // in the order of coding: by band, and within it by plane
	planes int
	// Beside the bands, that slice has a place that stays zero, and one for an enlarged parent.
	blankAt, parentAt, contextBytes int
}

type band struct {
	wavelet.Plane
	number, plane, class int
	gain                 float32
	// at is the place of the first coefficient's context level. The bands of a level share a stride.
	at, stride int
}

func newStrip(whole [][]wavelet.Band, gains []float32, width, top, lines int) strip {
	// Zeros surround a band's context levels, so that no neighbour is out of bounds.
	const marginRows, marginColumns = 3, 8
	s := strip{planes: len(whole)}
	reserve := func(level int) (at, stride int) {
		stride = roundUp((width-1)>>level + 1 + 2*marginColumns)
		at = s.contextBytes + marginRows*stride + marginColumns
		s.contextBytes += ((lines-1)>>level + 1 + 2*marginRows) * stride
		return at, stride
	}
	for number, gain := range gains {
		for plane := range whole {
			w := whole[plane][number]
			b := band{Plane: rowsOf(w, top, lines), number: number, plane: plane, class: classOf(w, plane), gain: gain}
			b.at, b.stride = reserve(w.Level)
			s.bands = append(s.bands, b)
		}
	}
	s.blankAt, _ = reserve(1)
	s.parentAt, _ = reserve(1)
	s.contextBytes += 2 * simd.WeighStep
	return s
}

func roundUp(width int) int { return num.CeilDiv(width, simd.WeighStep) * simd.WeighStep }

func rowsOf(b wavelet.Band, top, lines int) wavelet.Plane {
	from, to := top>>b.Level, min(b.Height, (top+lines-1)>>b.Level+1)
	if b.Width == 0 || from >= to {
		return wavelet.Plane{}
	}
	return wavelet.Plane{Pix: b.Pix[from*b.Stride:], Width: b.Width, Height: to - from, Stride: b.Stride}
}

func (s *strip) band(number, plane int) *band { return &s.bands[number*s.planes+plane] }

// offset returns how far a neighbour's context level lies from that of a coefficient of b.
// If b has no such neighbour, it lies among zeros.
func (s *strip) offset(b *band, n neighbour) (offset int, exists bool) {
	at := s.blankAt
	switch {
	case n.source == self:
		at = b.at
	case n.source == parent && b.number > 3:
		at = s.parentAt
	case (n.source == sibling || n.source == sibling+1) && b.number > 0:
		first := b.number - (b.number-1)%3
		at = s.band(first+(b.number+n.source-sibling)%3, b.plane).at
	case n.source >= otherPlane && s.planes > 1:
		at = s.band(b.number, (b.plane+1+n.source-otherPlane)%3).at
	}
	return at - b.at + n.dy*b.stride + n.dx, at != s.blankAt
}
