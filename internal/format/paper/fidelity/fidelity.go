// Package fidelity tells the PSNR of a file of the paper's schemes without decoding it.
// Their encoder may overwrite the picture, so a sample is put aside first: all of a
// small picture, and tiles of a large one.
package fidelity

import (
	"context"
	"image"
	"math"

	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/format/paper"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/imgmux/imgmux/internal/sys/num"
	"github.com/imgmux/imgmux/internal/sys/parallel"
	"github.com/imgmux/imgmux/metrics"
)

const (
	tileSide = 5 * paper.BlockSide
	tiles    = 144
	// margin is left out of a tile's error, since a cut edge is harder to code than the picture.
	margin = 12
	// mostWholePixels is the largest picture that is measured exactly.
	mostWholePixels = 2_100_000
)

// A Sample is a copy of some parts of a picture, all of one size.
type Sample struct {
	parts    []image.Image
	measured image.Rectangle // in each part
}

// Take samples a picture of package imagefile.
func Take(m image.Image) *Sample {
	size := m.Bounds().Size()
	if int64(size.X)*int64(size.Y) <= mostWholePixels {
		whole := image.Rectangle{Max: size}
		return &Sample{[]image.Image{imagefile.Crop(m, whole)}, whole}
	}
	tile := image.Pt(min(tileSide, size.X), min(tileSide, size.Y))
	inset := image.Pt(min(margin, size.X-tile.X), min(margin, size.Y-tile.Y))
	s := &Sample{measured: image.Rectangle{inset, tile.Sub(inset)}}
	for i := range tiles {
		// A Fibonacci lattice covers the picture evenly, and does not alias with its patterns.
		_, across := math.Modf(float64(i) * math.Phi)
		corner := image.Pt(place(across, size.X-tile.X), place((float64(i)+0.5)/tiles, size.Y-tile.Y))
		s.parts = append(s.parts, imagefile.Crop(m, image.Rectangle{corner, corner.Add(tile)}))
	}
	return s
}

// place returns a share of room, rounded down to the grid of blocks.
func place(share float64, room int) int {
	return int(share*float64(room/paper.BlockSide+1)) * paper.BlockSide
}

// Exact reports whether the sample is the whole picture.
func (s *Sample) Exact() bool { return len(s.parts) == 1 }

// PSNR returns what the undamaged file gives, in dB over all samples.
func (s *Sample) PSNR(ctx context.Context, data []byte) (float64, error) {
	framed, err := frame.Open(signal.Received{Bytes: data})
	if err != nil {
		return 0, err
	}
	file, err := paper.Open(framed, math.MaxInt64)
	if err != nil {
		return 0, err
	}
	mses := make([]float64, len(s.parts))
	err = parallel.Try(ctx, len(s.parts), func(i int) (err error) {
		part := s.parts[i]
		if !file.Color {
			part = imagefile.Gray(part)
		}
		mses[i], err = metrics.MSE(s.inner(part), s.inner(file.RoundTrip(part)))
		return err
	})
	var sum float64
	for _, e := range mses {
		sum += e
	}
	return num.PSNR(sum / float64(len(mses))), err
}

func (s *Sample) inner(part image.Image) image.Image {
	return part.(interface {
		SubImage(image.Rectangle) image.Image
	}).SubImage(s.measured)
}
