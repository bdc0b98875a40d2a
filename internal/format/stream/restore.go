package stream

import (
	"context"
	"image"

	"github.com/imgmux/imgmux/internal/coeff"
	"github.com/imgmux/imgmux/internal/estimate/restore"
)

// tryRestoring restores the encoder's copy of the picture, as the decoder will. It returns
// the mode that says so, and the error that is left. m is the original.
func tryRestoring(ctx context.Context, m image.Image, h header, p *coeff.Picture, plainMSE float64) (mode, float64, error) {
	space := h.axes.Space()
	strength, err := restore.Fit(ctx, p.Planes, space.Split(m), stripsOf(p), restore.Strength(strongest))
	// Fit knows nothing of rounding and clipping, so the pixels have the last word.
	if mse := space.MSE(m, p.Planes); mse < plainMSE {
		return mode(strength), mse, err
	}
	return 0, plainMSE, err
}

// strength says how strongly to restore. Unless more effort is asked for, a
// photograph is restored only if the encoder did so, and gets the PSNR that it foretold.
func (o DecodeOptions) strength(s Shape, m mode) restore.Strength {
	switch {
	case o.Plain || effortFor(s, o.Effort) < Normal:
		return 0
	case m <= strongest:
		return restore.Strength(m)
	case m == drawing || o.Effort >= Normal:
		return cautious
	}
	return 0
}

func stripsOf(p *coeff.Picture) (strips []restore.Strip) {
	for _, s := range p.Strips {
		strips = append(strips, restore.Strip{Top: s.Bounds.Min.Y, Bottom: s.Bounds.Max.Y, Steps: restore.StepsOf(s.Steps[:p.Levels])})
	}
	return strips
}
