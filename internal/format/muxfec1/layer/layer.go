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

	"github.com/imgmux/imgmux/internal/sys/parallel"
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

// A Picture is transformed planes, cut into strips. It shares their memory.
type Picture struct {
	strips []*strip
}

// New cuts one or three planes of one size, each split into levels ≥ 1 dyadic
// levels, into strips of the given number of lines, a multiple of 2^levels.
func New(planes []wavelet.Plane, levels, lines int) *Picture {
	var whole [][]wavelet.Band
	for _, plane := range planes {
		whole = append(whole, wavelet.Transform{Levels: levels}.Bands(plane))
	}
	width, height := planes[0].Width, planes[0].Height
	gains := make([]float32, len(whole[0]))
	for i, b := range whole[0] {
		gains[i] = float32(b.Gain(width, height))
	}
	p := new(Picture)
	for top := 0; top < height; top += lines {
		p.strips = append(p.strips, newStrip(whole, gains, width, top, min(lines, height-top)))
	}
	return p
}

// Decode adds to the planes what each strip's segments hold, the first layer
// first. Any bytes decode, but no Step may be above MaxStep.
func (p *Picture) Decode(ctx context.Context, byStrip [][]Segment) error {
	return parallel.TryWith(ctx, len(p.strips), func(d *decoder, k int) error {
		s := p.strips[k]
		for i, segment := range byStrip[k] {
			s.layers = append(s.layers, d.decode(s, segment, d.spare(i)))
			s.add(s.layers[i])
		}
		d.spares, s.layers = s.layers, nil
		return nil
	})
}
