// Package restore is a post-filter, which the manual and the flags call restoration: a small
// convolutional net lowers the quantisation error of a decoded picture.
//
// Quantising leaves each coefficient somewhere in an interval, and the decoder takes a fixed point of it. The
// net estimates the coefficient's mean given its neighbours in all bands and planes instead. It was trained
// for squared error alone, so it removes ringing and mends edges but invents no texture.
// docs/restoration.md has the method and the gain.
package restore

import (
	"context"
	"image"
	"math"

	"github.com/imgmux/imgmux/internal/sys/parallel"
	"github.com/imgmux/imgmux/internal/sys/simd"
	"github.com/imgmux/imgmux/wavelet"
)

const (
	// tileSide bounds the memory: the net needs about 90 bytes for each pixel of a tile.
	tileSide = 768
	// margin is how far a tile looks into its neighbours. The receptive field is wider, but its rim has little weight.
	margin = 32
	// grid is the side of a place of the coarsest level.
	grid = 1 << Levels
)

// A Strip is a run of rows that were quantised alike.
type Strip struct {
	Top, Bottom int
	Steps       Steps
}

// A Strength is the share of the net's correction that is applied, in eighths.
type Strength int

// Full is the strength that the net was trained for.
const Full Strength = 8

// Apply restores a picture's one or three planes, whose strips run downwards. If ctx ends, some rows are left as they were.
func Apply(ctx context.Context, planes []wavelet.Plane, strips []Strip, strength Strength) error {
	return trained().apply(ctx, planes, strips, nil, strength)
}

func (n *net) apply(ctx context.Context, planes []wavelet.Plane, strips []Strip, hints []wavelet.Plane, strength Strength) error {
	var waiting correction // held back, since the next tiles read these rows unfiltered
	err := n.eachCorrection(ctx, planes, strips, hints, func(c correction) {
		waiting.addTo(planes, strength)
		waiting = c
	})
	waiting.addTo(planes, strength)
	return err
}

// Fit is Apply with the strength, from 0 to most, that brings the planes nearest to the original.
// It takes as much memory again as the planes.
func Fit(ctx context.Context, planes, original []wavelet.Plane, strips []Strip, most Strength) (Strength, error) {
	var all []correction
	var along, energy float64
	err := trained().eachCorrection(ctx, planes, strips, nil, func(c correction) {
		all = append(all, c)
		for i, p := range c.planes {
			for y := range p.Height {
				a, e := project(p.Row(y), planes[i].Row(c.area.Min.Y+y), original[i].Row(c.area.Min.Y+y))
				along, energy = along+float64(a), energy+float64(e)
			}
		}
	})
	if err != nil || along <= 0 || energy == 0 {
		return 0, err
	}
	strength := Strength(min(float64(most), math.Round(along/energy*float64(Full))))
	for _, c := range all {
		c.addTo(planes, strength)
	}
	return strength, nil
}

// project returns the products of a row's correction with its error, and with itself.
func project(correction, decoded, original []float32) (along, energy float32) {
	for x, c := range correction {
		along += float32(c * (original[x] - decoded[x]))
		energy += float32(c * c)
	}
	return along, energy
}

// A correction is the net's estimate of what a part of a picture lacks.
type correction struct {
	area   image.Rectangle
	planes []wavelet.Plane
}

func (c correction) addTo(planes []wavelet.Plane, strength Strength) {
	for i, p := range c.planes {
		for y := range p.Height {
			dst, row := planes[i].Row(c.area.Min.Y + y)[c.area.Min.X:c.area.Max.X], p.Row(y)
			simd.Lift(dst, row, row, float32(strength)/float32(2*Full))
		}
	}
}

// eachCorrection goes down the picture by rows of tiles.
func (n *net) eachCorrection(ctx context.Context, planes []wavelet.Plane, strips []Strip, hints []wavelet.Plane, use func(correction)) error {
	var w workspace
	for _, strip := range joined(strips) {
		if strip.Steps.Unit() == 0 {
			continue // nothing has arrived
		}
		for _, rows := range cut(strip.Top, strip.Bottom) {
			c, err := n.estimate(ctx, &w, planes, hints, strip.Steps, image.Rect(0, rows[0], planes[0].Width, rows[1]))
			if err != nil {
				return err
			}
			use(c)
		}
	}
	return nil
}

// joined makes one strip of neighbours with nearly the same steps, which saves their margins.
func joined(strips []Strip) (all []Strip) {
	for _, s := range strips {
		if last := len(all) - 1; last >= 0 && all[last].Bottom == s.Top && all[last].Steps.near(s.Steps) {
			all[last].Bottom = s.Bottom
		} else {
			all = append(all, s)
		}
	}
	return all
}

// estimate takes an area no higher than a tile.
func (n *net) estimate(ctx context.Context, w *workspace, planes, hints []wavelet.Plane, steps Steps, area image.Rectangle) (correction, error) {
	c := correction{area: area}
	for range planes {
		c.planes = append(c.planes, wavelet.NewPlane(area.Dx(), area.Dy()))
	}
	for _, columns := range cut(area.Min.X, area.Max.X) {
		tile := image.Rect(columns[0], area.Min.Y, columns[1], area.Max.Y)
		seen := surroundings(tile, planes[0])
		copies := make([]wavelet.Plane, len(planes))
		parallel.For(len(planes), func(i int) { copies[i] = mirrored(planes[i], seen) })
		extractFeatures(&w.bands, n[0].head.Inputs, copies, steps)
		extractHints(hints, seen.Min, steps, &w.bands)
		n.correct(ctx, w, copies, steps)
		if err := ctx.Err(); err != nil {
			return correction{}, err
		}
		for i, p := range copies {
			for y := tile.Min.Y; y < tile.Max.Y; y++ {
				copy(c.planes[i].Row(y - area.Min.Y)[tile.Min.X-area.Min.X:],
					p.Row(y - seen.Min.Y)[tile.Min.X-seen.Min.X:][:tile.Dx()])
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
