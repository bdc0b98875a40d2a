package paper

import (
	"context"
	"image"
	"math"

	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/internal/sys/num"
	"github.com/imgmux/imgmux/internal/sys/parallel"
	"github.com/imgmux/imgmux/metrics"
)

const (
	// blockSide is the most pixels, across or down, that one coefficient stands for.
	blockSide = 16
	tileSide  = 5 * blockSide
	tiles     = 144
	// margin is left out of a tile's error, since a cut edge is harder to code than the picture.
	margin = 12
	// mostWholePixels is the largest picture that is measured exactly.
	mostWholePixels = 2_100_000
)

// A sample gives the PSNR of a file without decoding it. The encoder may overwrite the
// picture, so it is copied first: all of a small picture, and equal tiles of a large one.
type sample struct {
	parts    []image.Image
	measured image.Rectangle // in each part
}

func takeSample(m image.Image) *sample {
	size := m.Bounds().Size()
	if int64(size.X)*int64(size.Y) <= mostWholePixels {
		whole := image.Rectangle{Max: size}
		return &sample{[]image.Image{color.Copy(m, whole)}, whole}
	}
	tile := image.Pt(min(tileSide, size.X), min(tileSide, size.Y))
	inset := image.Pt(min(margin, size.X-tile.X), min(margin, size.Y-tile.Y))
	s := &sample{measured: image.Rectangle{inset, tile.Sub(inset)}}
	for i := range tiles {
		// A Fibonacci lattice covers the picture evenly, and does not alias with its patterns.
		_, across := math.Modf(float64(i) * math.Phi)
		corner := image.Pt(place(across, size.X-tile.X), place((float64(i)+0.5)/tiles, size.Y-tile.Y))
		s.parts = append(s.parts, color.Copy(m, image.Rectangle{corner, corner.Add(tile)}))
	}
	return s
}

// place returns a share of room, rounded down to the grid of blocks.
func place(share float64, room int) int {
	return int(share*float64(room/blockSide+1)) * blockSide
}

// psnr returns what the undamaged file gives.
func (s *sample) psnr(ctx context.Context, p *picture) (float64, error) {
	mses := make([]float64, len(s.parts))
	err := parallel.Try(ctx, len(s.parts), func(i int) (err error) {
		mses[i], err = metrics.MSE(s.inner(s.parts[i]), s.inner(p.roundTrip(s.parts[i])))
		return err
	})
	var sum float64
	for _, e := range mses {
		sum += e
	}
	return num.PSNR(sum / float64(len(mses))), err
}

func (s *sample) inner(part image.Image) image.Image {
	return part.(interface {
		SubImage(image.Rectangle) image.Image
	}).SubImage(s.measured)
}

// roundTrip returns what the quantisers make of the picture, or of a part
// of it that starts at a multiple of blockSide.
func (p *picture) roundTrip(part image.Image) image.Image {
	planes := color.YCbCr420.Split(part)
	var w workspace
	for i, plane := range planes {
		p.transform.Forward(plane)
		for _, view := range p.transform.Bands(plane) {
			b := p.bandAt(i, view)
			for y := 0; b != nil && y < view.Height; y++ {
				run := w.run(view.Width)
				b.quantizer.Quantize(run, view.Row(y))
				b.quantizer.Reconstruct(view.Row(y), run)
			}
		}
		p.transform.Inverse(plane)
	}
	return color.YCbCr420.Join(planes)
}
