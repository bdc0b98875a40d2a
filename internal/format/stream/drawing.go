package stream

import (
	"context"
	"image"
	"math"
	"slices"

	"github.com/imgmux/imgmux/internal/coeff/palette"
	"github.com/imgmux/imgmux/internal/coeff/residual"
	"github.com/imgmux/imgmux/internal/picture/color"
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
	o.MustFill = false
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

// overlay lays the pixels of exact rows over the coarse picture.
func (d *Decoded) overlay(top []byte, rows int) {
	switch m := d.Image.(type) {
	case *image.RGBA:
		copy(m.Pix, top)
	case *image.Gray:
		copy(m.Pix, top)
	}
	d.addLayer([]residual.Strip{{Exact: rows, Bottom: d.Image.Bounds().Dy()}})
}

// addLayer counts exact rows as a further layer.
func (d *Decoded) addLayer(exact []residual.Strip) {
	for i := range d.Strips {
		s := &d.Strips[i]
		lacks := func(e residual.Strip) bool { return max(e.Exact, s.Bounds.Min.Y) < min(e.Bottom, s.Bounds.Max.Y) }
		if s.Layers++; !slices.ContainsFunc(exact, lacks) {
			s.WholeLayers = s.Layers
		}
	}
}
