package stream

import (
	"context"
	"image"
	"math"
	"slices"

	"github.com/imgmux/imgmux/internal/coeff/palette"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/internal/sys/mem"
)

const (
	// lengthBytes holds the length of a drawing's coarse picture.
	lengthBytes  = 2
	leastPreview = 24
	mostPreview  = 1<<(8*lengthBytes) - 1
)

// encodeDrawing returns nil unless m fits the budget exactly, behind a coarse picture.
func encodeDrawing(ctx context.Context, m image.Image, h header, o Options) (*Encoded, error) {
	h.mode = drawing
	head := h.bytes(color.ShapeOf(m))
	start := len(head) + lengthBytes
	exact, err := palette.Encode(ctx, m, o.Bytes-start-leastPreview)
	if exact == nil {
		return nil, err
	}
	o.Bytes = start + min(previewBytes(len(exact), start, o.TruncationPoints), o.Bytes-start-len(exact))
	e, _, err := encodeWavelet(ctx, m, h, start, o)
	if err != nil {
		return nil, err
	}
	e.Data = slices.Concat(head, []byte{byte(len(e.Data) >> 8), byte(len(e.Data))}, e.Data, exact)
	e.PSNR = math.Inf(1)
	return e, nil
}

// previewBytes is a quarter of the exact picture's bytes. If the two do not fit before the first
// truncation point, which the carrier protects best, the preview fills that prefix, up to the exact one's size.
func previewBytes(exact, start int, points []TruncationPoint) int {
	bytes := max(leastPreview, exact/4)
	if len(points) > 0 && start+bytes+exact > points[0].Bytes {
		bytes = max(bytes, min(points[0].Bytes-start, exact))
	}
	return min(bytes, mostPreview)
}

// splitDrawing takes what follows the header.
func splitDrawing(r received) (preview received, exact []byte) {
	length := r.prefix()
	if len(length) < lengthBytes {
		return received{}, nil
	}
	end := lengthBytes + int(length[0])<<8 + int(length[1])
	return r.part(lengthBytes, end), r.part(end, len(r.data)).prefix()
}

// exactRows returns the top of a drawing, as far as its code has arrived.
func exactRows(ctx context.Context, s Shape, code []byte) (image.Image, error) {
	if len(code) == 0 {
		return image.Rectangle{}, nil
	}
	var m interface {
		image.Image
		SubImage(image.Rectangle) image.Image
	}
	if s.Color {
		m = mem.NewRGBA(s.Width, s.Height)
	} else {
		m = mem.NewGray(s.Width, s.Height)
	}
	rows, err := palette.Decode(ctx, m, code)
	return m.SubImage(image.Rect(0, 0, s.Width, rows)), err
}

// overlay lays exact rows over the coarse picture, and counts them as a further layer.
func (d *Decoded) overlay(top image.Image) {
	switch m := top.(type) {
	case *image.RGBA:
		copy(d.Image.(*image.RGBA).Pix, m.Pix[:m.Stride*m.Rect.Dy()])
	case *image.Gray:
		copy(d.Image.(*image.Gray).Pix, m.Pix[:m.Stride*m.Rect.Dy()])
	}
	for i := range d.Strips {
		s := &d.Strips[i]
		if s.Layers++; s.Bounds.In(top.Bounds()) {
			s.WholeLayers = s.Layers
		}
	}
}
