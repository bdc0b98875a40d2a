package stream

import (
	"context"
	"encoding/binary"
	"image"

	"github.com/imgmux/imgmux/internal/coeff"
	"github.com/imgmux/imgmux/internal/coeff/palette"
	"github.com/imgmux/imgmux/internal/estimate/restore"
	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/color"
)

// A Decoded is a picture, and how much of it arrived.
type Decoded struct {
	Image  image.Image
	Space  color.Space // in which it was coded
	Levels int
	Strips []Strip
	Used   int  // bytes that no hole spoiled, without the headers
	Exact  bool // the samples match the checksum of a lossless stream
}

// Decode makes a picture of any bytes. It does not use those in the holes, nor what depends
// on them. The caller has held the shape to its limits, and the only error is the context's.
func Decode(ctx context.Context, s Shape, data []byte, holes []signal.Span, o format.DecodeOptions) (*Decoded, error) {
	h, body, exact := parse(s, data, holes)
	p, err := coeff.Decode(ctx, s, data[body.From:body.To], holesFrom(holes, body.From))
	if err != nil {
		return nil, err
	}
	top, rows, err := palette.Decode(ctx, s, exact)
	if err != nil {
		return nil, err
	}
	if strength := postFilter(o, s, h.mode); strength > 0 && rows < s.Height {
		if err := restore.Apply(ctx, p.Planes, stripsOf(p), strength); err != nil {
			return nil, err
		}
	}
	d := &Decoded{Image: h.axes.Space().JoinOver(p.Planes), Space: h.axes.Space(), Levels: p.Levels, Strips: p.Strips, Used: p.Used + len(exact)}
	if h.mode == drawing {
		d.overlay(top, rows)
	}
	return d, nil
}

// holesFrom counts the holes from a later start.
func holesFrom(holes []signal.Span, start int) (moved []signal.Span) {
	for _, hole := range holes {
		moved = append(moved, signal.Span{From: max(hole.From-start, 0), To: max(hole.To-start, 0)})
	}
	return moved
}

// parse returns where the coefficients lie, and a drawing's exact code up to its first hole.
// Both are empty unless all that stands before them is intact.
func parse(s Shape, data []byte, holes []signal.Span) (h header, body signal.Span, exact []byte) {
	intactFrom := func(from int) []byte { return data[from:signal.Span{From: from, To: len(data)}.Intact(holes).To] }
	head, start := intactFrom(0), headerBytes(s)
	h = readHeader(s, head)
	switch {
	case h.mode != drawing && len(head) >= start:
		body = signal.Span{From: start, To: len(data)}
	case h.mode == drawing && len(head) >= start+lengthBytes:
		body.From = start + lengthBytes
		body.To = min(len(data), body.From+int(binary.BigEndian.Uint16(head[start:])))
		exact = intactFrom(body.To)
	}
	return h, body, exact
}

// Restores reports whether the options allow the post-filter for a picture of that size.
func Restores(s Shape, o format.DecodeOptions) bool {
	return !o.Plain && effortFor(s, o.Effort) >= Normal
}

// AsEncoded returns the options that restore a stream if its encoder did, whatever its size.
func AsEncoded(s Shape, data []byte) format.DecodeOptions {
	return format.DecodeOptions{Effort: Normal, Plain: readHeader(s, data).mode > strongest}
}

// largestRestoredDrawing is part of the format, since a drawing's mode does not say whether to restore it.
const largestRestoredDrawing = 2_100_000

// postFilter says how strongly to restore. Unless Normal effort or more is asked for,
// a photograph is restored only if the encoder did so, and gets the PSNR that the encoder reported.
func postFilter(o format.DecodeOptions, s Shape, m mode) restore.Strength {
	switch {
	case !Restores(s, o):
		return 0
	case m <= strongest:
		return restore.Strength(m)
	case m == drawing && s.Pixels() <= largestRestoredDrawing || o.Effort >= Normal:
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
