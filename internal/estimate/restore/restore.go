// Package restore lowers the error of a decoded picture with a small convolutional net.
//
// Quantising leaves each coefficient somewhere in an interval, and the decoder takes a fixed point of it. The
// net estimates the coefficient's mean given its neighbours in all bands and planes instead. It was trained
// for squared error alone, so it removes ringing and mends edges but invents no texture.
// docs/restoration.md has the method and the gain.
package restore

import (
	"context"
	"image"

	"github.com/imgmux/imgmux/internal/sys/parallel"
	"github.com/imgmux/imgmux/internal/sys/simd"
	"github.com/imgmux/imgmux/wavelet"
)

const (
	// tileSide bounds the memory: the net needs about 90 bytes for each pixel of a tile.
	tileSide = 768
	// margin is how far a tile looks into its neighbours. The net sees further, but heeds little there.
	margin = 32
	// grid is the side of a place of the coarsest level.
	grid = 1 << Levels
)

// A Strip is a run of rows that were quantised alike.
type Strip struct {
	Top, Bottom int
	Steps       Steps
}

// Apply adds the net's correction, times strength, to the strips of a picture's one or three planes.
// The strips run downwards. If ctx ends, some rows are left as they were.
func Apply(ctx context.Context, planes []wavelet.Plane, strips []Strip, strength float32) error {
	var w workspace
	var waiting Correction // the rows below must see these rows as they were decoded
	for _, strip := range strips {
		for _, rows := range cut(strip.Top, strip.Bottom) {
			c, err := w.estimate(ctx, planes, strip.Steps, image.Rect(0, rows[0], planes[0].Width, rows[1]))
			if err != nil {
				return err
			}
			waiting.AddTo(planes, strength)
			waiting = c
		}
	}
	waiting.AddTo(planes, strength)
	return nil
}

// A Correction is the net's estimate of what a part of a picture lacks.
type Correction struct {
	area   image.Rectangle
	planes []wavelet.Plane
}

// Estimate returns the correction that Apply finds for an area that is a whole strip.
// It takes as much memory as the area's samples.
func Estimate(ctx context.Context, planes []wavelet.Plane, steps Steps, area image.Rectangle) (Correction, error) {
	return new(workspace).estimate(ctx, planes, steps, area)
}

// AddTo adds the correction, times strength, to the picture's planes.
func (c Correction) AddTo(planes []wavelet.Plane, strength float32) {
	for i, p := range c.planes {
		for y := range p.Height {
			row := p.Row(y)
			simd.Lift(planes[i].Row(c.area.Min.Y + y)[c.area.Min.X:c.area.Max.X], row, row, strength/2)
		}
	}
}

func (w *workspace) estimate(ctx context.Context, planes []wavelet.Plane, steps Steps, area image.Rectangle) (Correction, error) {
	c := Correction{area: area}
	if steps.Unit() <= 0 {
		return c, nil // nothing has arrived
	}
	for range planes {
		c.planes = append(c.planes, wavelet.NewPlane(area.Dx(), area.Dy()))
	}
	for _, rows := range cut(area.Min.Y, area.Max.Y) {
		for _, columns := range cut(area.Min.X, area.Max.X) {
			tile := image.Rect(columns[0], rows[0], columns[1], rows[1])
			seen := surroundings(tile, planes[0])
			copies := make([]wavelet.Plane, len(planes))
			parallel.For(len(planes), func(i int) { copies[i] = mirrored(planes[i], seen) })
			trained().correct(ctx, w, copies, steps)
			if err := ctx.Err(); err != nil {
				return Correction{}, err
			}
			for i, p := range copies {
				for y := tile.Min.Y; y < tile.Max.Y; y++ {
					copy(c.planes[i].Row(y - area.Min.Y)[tile.Min.X-area.Min.X:],
						p.Row(y - seen.Min.Y)[tile.Min.X-seen.Min.X:][:tile.Dx()])
				}
			}
		}
	}
	return c, nil
}

// cut divides [from, to) evenly into the fewest pieces of at most tileSide.
func cut(from, to int) (pieces [][2]int) {
	for left := (to - from + tileSide - 1) / tileSide; left > 0; left-- {
		end := from + (to-from)/left
		pieces = append(pieces, [2]int{from, end})
		from = end
	}
	return pieces
}

// surroundings adds the margin to a tile, and widens it to the grid so that its bands are the coder's.
func surroundings(tile image.Rectangle, p wavelet.Plane) image.Rectangle {
	r := tile.Inset(-margin).Intersect(image.Rect(0, 0, p.Width, p.Height))
	return image.Rectangle{
		Min: r.Min.Div(grid).Mul(grid),
		Max: r.Max.Add(image.Pt(grid-1, grid-1)).Div(grid).Mul(grid),
	}
}

// mirrored copies a part of p, which goes on past its right and lower edges as the wavelet extends it.
func mirrored(p wavelet.Plane, r image.Rectangle) wavelet.Plane {
	part := wavelet.NewPlane(r.Dx(), r.Dy())
	for y := range part.Height {
		dst, src := part.Row(y), p.Row(reflect(r.Min.Y+y, p.Height))
		for x := copy(dst, src[r.Min.X:]); x < len(dst); x++ {
			dst[x] = src[reflect(r.Min.X+x, p.Width)]
		}
	}
	return part
}

func reflect(i, length int) int {
	period := max(1, 2*(length-1))
	return min(i%period, period-i%period)
}
