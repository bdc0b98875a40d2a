package stream

import (
	"context"
	"image"

	"github.com/imgmux/imgmux/internal/coeff"
	"github.com/imgmux/imgmux/internal/estimate/restore"
	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/link/signal"
)

// A Decoded is a picture, and how much of it arrived.
type Decoded struct {
	Image  image.Image
	Levels int
	Strips []Strip
	Used   int // bytes that no hole spoiled, without the headers
}

// Decode makes a picture of any bytes. It does not use those in the holes, nor what depends
// on them. The caller has held the shape to its limits, and the only error is the context's.
func Decode(ctx context.Context, s Shape, data []byte, holes []signal.Span, o format.DecodeOptions) (*Decoded, error) {
	all := received{data, holes}
	h, body := readHeader(s, all.prefix()), received{}
	if len(all.prefix()) >= headerBytes(s) {
		body = all.part(headerBytes(s), len(data))
	}
	var exact []byte
	if h.mode == drawing {
		body, exact = splitDrawing(body)
	}
	p, err := coeff.Decode(ctx, s, body.data, body.holes)
	if err != nil {
		return nil, err
	}
	top, err := exactRows(ctx, s, exact)
	if err != nil {
		return nil, err
	}
	if strength := postFilter(o, s, h.mode); strength > 0 && top.Bounds().Dy() < s.Height {
		if err := restore.Apply(ctx, p.Planes, stripsOf(p), strength); err != nil {
			return nil, err
		}
	}
	d := &Decoded{h.axes.Space().Join(p.Planes), p.Levels, p.Strips, p.Used + len(exact)}
	if h.mode == drawing {
		d.overlay(top)
	}
	return d, nil
}

// received is some bytes, and the ranges of them that are not to be trusted.
type received struct {
	data  []byte
	holes []signal.Span
}

// prefix returns the bytes before the first hole.
func (r received) prefix() []byte {
	return r.data[:signal.Span{To: len(r.data)}.Intact(r.holes).To]
}

// part returns as much of [from, to) as there is.
func (r received) part(from, to int) (p received) {
	to = min(to, len(r.data))
	if from >= to {
		return p
	}
	p.data = r.data[from:to]
	for _, hole := range r.holes {
		if first, end := max(hole.From, from), min(hole.To, to); first < end {
			p.holes = append(p.holes, signal.Span{From: first - from, To: end - from})
		}
	}
	return p
}

// postFilter says how strongly to restore. Unless Normal effort or more is asked for,
// a photograph is restored only if the encoder did so, and gets the PSNR that the encoder reported.
func postFilter(o format.DecodeOptions, s Shape, m mode) restore.Strength {
	switch {
	case o.Plain || effortFor(s, o.Effort) < Normal:
		return 0
	case m <= strongest:
		return restore.Strength(m)
	case m == drawing || o.Effort >= Normal:
		return defaultStrength
	}
	return 0
}

func stripsOf(p *coeff.Picture) (strips []restore.Strip) {
	for _, s := range p.Strips {
		strips = append(strips, restore.Strip{Top: s.Bounds.Min.Y, Bottom: s.Bounds.Max.Y, Steps: restore.StepsOf(s.Steps[:p.Levels])})
	}
	return strips
}
