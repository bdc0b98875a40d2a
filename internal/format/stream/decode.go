package stream

import (
	"context"
	"image"

	"github.com/imgmux/imgmux/internal/coeff"
	"github.com/imgmux/imgmux/internal/link/signal"
)

// DecodeOptions steer Decode.
type DecodeOptions struct {
	// Plain turns restoration off.
	Plain  bool
	Effort int
}

// A Decoded is a picture, and how much of it arrived.
type Decoded struct {
	Image  image.Image
	Levels int
	Strips []Strip
}

// Decode makes a picture of any bytes. It does not use those in the holes, nor what depends
// on them. The caller has held the shape to its limits, and the only error is the context's.
func Decode(ctx context.Context, s Shape, data []byte, holes []signal.Span, o DecodeOptions) (*Decoded, error) {
	start := headerBytes(s)
	var later []signal.Span
	for _, hole := range holes {
		// A hole in the header reaches into the coefficients' own, which ends them all.
		if hole.Len() > 0 {
			later = append(later, signal.Span{From: max(0, hole.From-start), To: max(1, hole.To-start)})
		}
	}
	if len(data) < start {
		data = make([]byte, start)
	}
	p, err := coeff.Decode(ctx, s, data[start:], later)
	if err != nil {
		return nil, err
	}
	return &Decoded{readHeader(s, data).axes.Space().Join(p.Planes), p.Levels, p.Strips}, nil
}
