package coeff

import (
	"context"

	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/internal/sys/parallel"
	"github.com/imgmux/imgmux/internal/sys/rangecoder"
	"github.com/imgmux/imgmux/wavelet"
)

// Decode returns the picture that data holds. A hole ends the strips that it touches. Any
// bytes decode, so the only error is the context's. The caller has held the shape to its limits.
func Decode(ctx context.Context, shape color.Shape, data []byte, holes []signal.Span) (*Picture, error) {
	return decodeAs(ctx, shape, data, holes, false)
}

// DecodeFixed is Decode that gives Picture.Fixed.
func DecodeFixed(ctx context.Context, shape color.Shape, data []byte, holes []signal.Span) (*Picture, error) {
	return decodeAs(ctx, shape, data, holes, true)
}

func decodeAs(ctx context.Context, shape color.Shape, data []byte, holes []signal.Span, fixed bool) (*Picture, error) {
	layout, coded := readLayout(shape.Height, data, holes)
	planes := make([]wavelet.Plane, shape.Planes())
	for i := range planes {
		planes[i] = wavelet.NewPlane(shape.Width, shape.Height)
	}
	strips := newStrips(planes, levelsFor(shape, layout.stripLines), layout.stripLines)
	parallel.ForWith(len(strips), func(c *coder, k int) {
		c.model, c.useNets = trained(layout.useNets), layout.useNets
		c.decodeStrip(ctx, strips[k], coded[k], fixed)
	})
	p := new(Picture)
	for _, strip := range coded {
		p.Used += len(strip)
	}
	return p, p.assemble(ctx, planes, strips, fixed)
}

func (c *coder) decodeStrip(ctx context.Context, s *strip, data []byte, fixed bool) {
	c.Coder = rangecoder.NewReader(data)
	for more := true; more && len(s.layers) <= MaxTruncationPoints && codeHasLayer(&c.Coder, false) && !c.Overrun; {
		c.out.terms = c.spareTerms[len(s.layers)]
		more = c.codeLayer(ctx, s, 0)
		if len(c.out.ends) > 0 {
			s.layers = append(s.layers, c.out)
			s.add(&c.out, 1, fixed)
		}
	}
	for i := range s.layers {
		c.spareTerms[i], s.layers[i].terms = s.layers[i].terms, nil
	}
}

// assemble turns the strips' coefficients into samples.
func (p *Picture) assemble(ctx context.Context, planes []wavelet.Plane, strips []*strip, fixed bool) (err error) {
	p.Levels = strips[0].levels()
	for _, s := range strips {
		p.Strips = append(p.Strips, s.describe())
	}
	if fixed {
		p.Fixed, err = synthesize(ctx, planes, p.Levels)
		return err
	}
	p.Planes = planes
	return eachPlane(ctx, planes, wavelet.Transform{Levels: p.Levels}.Inverse)
}

func eachPlane(ctx context.Context, planes []wavelet.Plane, transform func(wavelet.Plane)) error {
	for _, p := range planes {
		if ctx.Err() == nil {
			transform(p)
		}
	}
	return ctx.Err()
}
