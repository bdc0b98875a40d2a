package jpegfec

import (
	"context"
	"image"
	"image/color"
	"math"
	"slices"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/imagefile/ycbcr"
	"github.com/imgmux/imgmux/internal/sys/parallel"
)

const midGray = 128

// A canvas gathers the tiles: Y, and for colour Cb and Cr at half the size.
type canvas []*image.Gray

func newCanvas(h header) canvas {
	plane := func(size image.Point) *image.Gray {
		return &image.Gray{Pix: slices.Repeat([]uint8{midGray}, size.X*size.Y), Stride: size.X, Rect: image.Rectangle{Max: size}}
	}
	if !h.Color {
		return canvas{plane(h.size())}
	}
	half := h.size().Add(image.Pt(1, 1)).Div(2)
	return canvas{plane(h.size()), plane(half), plane(half)}
}

func row(plane *image.Gray, y int) []uint8 { return plane.Pix[y*plane.Stride:][:plane.Stride] }

// paint makes the picture from the tiles whose scans lie outside the lost spans of a stream.
// It adds them, as segments, to the damage that the channel decoder saw.
func (h header) paint(ctx context.Context, tiles []image.Rectangle, stream []byte, lost []signal.Span, damage format.Damage, plain bool) (*format.Decoded, error) {
	scans, canvas := findScans(stream, lost, len(tiles)), newCanvas(h)
	segments := make([]format.Segment, len(tiles))
	err := parallel.Try(ctx, len(tiles), func(i int) error {
		segments[i] = format.Segment{Bounds: tiles[i], State: format.Lost}
		if scans[i] == nil {
			return nil
		}
		if m, err := decodeScan(scans[i], tiles[i].Size(), h.Color, h.qualityOf(i)); err == nil {
			canvas.paste(m, tiles[i])
			segments[i].State = format.Intact
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if !plain {
		canvas.conceal(segments, h.Mean)
	}
	damage.Segments = segments
	damage.Found = damage.Found || damage.LostSegments() > 0
	return &format.Decoded{Image: canvas.picture(), Info: format.Info{Shape: h.shape()}, Damage: damage}, nil
}

// inPlane returns where a part of the picture lies in a plane.
func inPlane(plane int, r image.Rectangle) image.Rectangle {
	if plane == 0 {
		return r
	}
	return image.Rect(r.Min.X/2, r.Min.Y/2, (r.Max.X+1)/2, (r.Max.Y+1)/2)
}

// paste takes a tile from package jpeg.
func (c canvas) paste(tile image.Image, at image.Rectangle) {
	pasteRows := func(plane int, pix []uint8, stride int) {
		r := inPlane(plane, at)
		for y := range r.Dy() {
			copy(row(c[plane], r.Min.Y+y)[r.Min.X:r.Max.X], pix[y*stride:])
		}
	}
	switch m := tile.(type) {
	case *image.Gray:
		pasteRows(0, m.Pix, m.Stride)
	case *image.YCbCr:
		pasteRows(0, m.Y, m.YStride)
		pasteRows(1, m.Cb, m.CStride)
		pasteRows(2, m.Cr, m.CStride)
	}
}

// conceal fills each run of lost tiles, one above the other.
func (c canvas) conceal(tiles []format.Segment, mean [3]uint8) {
	runs := map[int]image.Rectangle{} // those not yet ended, by their left edge
	for _, tile := range tiles {
		left := tile.Bounds.Min.X
		if tile.State == format.Lost {
			runs[left] = runs[left].Union(tile.Bounds)
		}
		if tile.State != format.Lost || tile.Bounds.Max.Y == c[0].Rect.Max.Y {
			for p, plane := range c {
				bridge(plane, inPlane(p, runs[left]), float64(mean[p]))
			}
			delete(runs, left)
		}
	}
}

// bridge estimates a gap from the rows just outside it, taking each
// column for a Gauss-Markov process: near an edge it follows the edge, and far
// from both it returns to the mean.
func bridge(plane *image.Gray, gap image.Rectangle, mean float64) {
	from, to, height := gap.Min.Y, gap.Max.Y, plane.Rect.Dy()
	reach := float64(height) / 5 // rows over which the correlation falls to 1/e
	above, below := row(plane, max(from-1, 0)), row(plane, min(to, height-1))
	for y := from; y < to; y++ {
		var a, b float64 // correlations with the two edges, where they exist
		if from > 0 {
			a = math.Exp(-float64(y-from+1) / reach)
		}
		if to < height {
			b = math.Exp(-float64(to-y) / reach)
		}
		a, b = a*(1-b*b)/(1-a*a*b*b), b*(1-a*a)/(1-a*a*b*b)
		out := row(plane, y)
		for x := gap.Min.X; x < gap.Max.X; x++ {
			out[x] = uint8(mean + a*(float64(above[x])-mean) + b*(float64(below[x])-mean) + 0.5)
		}
	}
}

// picture interpolates the chroma as libjpeg does; image.YCbCr would only repeat it.
func (c canvas) picture() image.Image {
	if len(c) == 1 {
		return c[0]
	}
	var planes []ycbcr.Plane
	for i, factor := range []int{2, 1, 1} {
		planes = append(planes, ycbcr.Plane{Pix: c[i].Pix, Stride: c[i].Stride, H: factor, V: factor})
	}
	// Stored trials were scored with the rounding of package color, which ycbcr.Full does not share.
	out := ycbcr.Interleave(c[0].Rect.Dx(), c[0].Rect.Dy(), planes, nil)
	parallel.Rows(out.Rect.Dx(), out.Rect.Dy(), func(from, to int) {
		for pixel := range slices.Chunk(out.Pix[from*out.Stride:to*out.Stride], 4) {
			pixel[0], pixel[1], pixel[2] = color.YCbCrToRGB(pixel[0], pixel[1], pixel[2])
		}
	})
	return out
}
