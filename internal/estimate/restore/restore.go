// Package restore is a post-filter, which the manual and the flags call restoration: a small
// convolutional net lowers the quantisation error of a decoded picture.
//
// Quantising leaves each coefficient somewhere in an interval, and the decoder takes a fixed point of it. The
// net estimates the coefficient's mean given its neighbours in all bands and planes instead. It was trained
// for squared error alone, so it removes ringing and mends edges but invents no texture.
// Its arithmetic is in integers, so all machines compute the same pixels.
package restore

import (
	"context"
	"image"

	"github.com/imgmux/imgmux/internal/sys/mem"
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

func (n *net) apply(ctx context.Context, planes []wavelet.Plane, strips []Strip, hints []Bands, strength Strength) error {
	// A correction is held back until the tiles below and beside it have read its pixels unfiltered.
	held := make([]correction, len(cut(0, planes[0].Width))+2)
	var w workspace
	var err error
	for i, t := range tilesOf(planes[0].Width, strips) {
		c := &held[i%len(held)]
		c.addTo(planes, strength)
		if err = n.estimate(ctx, &w, c, planes, hints, t); err != nil {
			break
		}
	}
	for _, c := range held {
		c.addTo(planes, strength)
	}
	return err
}

// Try leaves the planes as they are, and shows a judge what Apply would make of them at each strength
// from 0 to most, a part at a time. Calls for different strengths are concurrent.
func Try(ctx context.Context, planes []wavelet.Plane, strips []Strip, most Strength, judge func(Strength, image.Rectangle, []wavelet.Plane)) error {
	const lines = 16 // which stay in the cache
	var w workspace
	var c correction
	for _, t := range tilesOf(planes[0].Width, strips) {
		if err := trained().estimate(ctx, &w, &c, planes, nil, t); err != nil {
			return err
		}
		parallel.ForWith(int(most)+1, func(restored *[3]wavelet.Plane, strength int) {
			for part := t.area; part.Min.Y < t.area.Max.Y; part.Min.Y += lines {
				part.Max.Y = min(part.Min.Y+lines, t.area.Max.Y)
				for i, p := range planes {
					mirror(&restored[i], p, part)
					for y := range part.Dy() {
						c.addRow(restored[i].Row(y), i, part.Min.Y+y, Strength(strength))
					}
				}
				judge(Strength(strength), part, restored[:len(planes)])
			}
		})
	}
	return nil
}

// A tile is a part of a strip that the net takes at once.
type tile struct {
	area  image.Rectangle
	steps Steps
}

// tilesOf lists the tiles in raster order.
func tilesOf(width int, strips []Strip) (tiles []tile) {
	for _, strip := range joined(strips) {
		if strip.Steps.Unit() == 0 {
			continue // nothing has arrived
		}
		for _, rows := range cut(strip.Top, strip.Bottom) {
			for _, columns := range cut(0, width) {
				tiles = append(tiles, tile{image.Rect(columns[0], rows[0], columns[1], rows[1]), strip.Steps})
			}
		}
	}
	return tiles
}

// A correction is the net's estimate of what an area of a picture lacks. Its planes cover all that the net has seen.
type correction struct {
	area, seen image.Rectangle
	planes     [3]wavelet.Plane
}

func (c *correction) addTo(planes []wavelet.Plane, strength Strength) {
	for i, p := range planes {
		for y := c.area.Min.Y; y < c.area.Max.Y; y++ {
			c.addRow(p.Row(y)[c.area.Min.X:c.area.Max.X], i, y, strength)
		}
	}
}

func (c *correction) addRow(dst []float32, plane, y int, strength Strength) {
	row := c.planes[plane].Row(y - c.seen.Min.Y)[c.area.Min.X-c.seen.Min.X:][:len(dst)]
	simd.Lift(dst, row, row, float32(strength)/float32(2*Full))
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

// estimate puts a tile's correction in c, which is left empty if ctx ends.
func (n *net) estimate(ctx context.Context, w *workspace, c *correction, planes []wavelet.Plane, hints []Bands, t tile) error {
	c.area, c.seen = image.Rectangle{}, surroundings(t.area, planes[0])
	copies := c.planes[:len(planes)]
	parallel.For(len(planes), func(i int) { mirror(&copies[i], planes[i], c.seen) })
	extractFeatures(&w.bands, n[0].head.Inputs, copies, t.steps)
	extractHints(hints, c.seen.Min, t.steps, &w.bands)
	n.correct(ctx, w, copies, t.steps)
	if err := ctx.Err(); err != nil {
		return err
	}
	c.area = t.area
	return nil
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

// mirror copies a part of p, which goes on past its right and lower edges as the wavelet extends it.
func mirror(part *wavelet.Plane, p wavelet.Plane, r image.Rectangle) {
	*part = wavelet.Plane{Pix: reuse(part.Pix, r.Dx()*r.Dy()), Width: r.Dx(), Height: r.Dy(), Stride: r.Dx()}
	for y := range part.Height {
		dst, src := part.Row(y), p.Row(reflect(r.Min.Y+y, p.Height))
		for x := copy(dst, src[r.Min.X:]); x < len(dst); x++ {
			dst[x] = src[reflect(r.Min.X+x, p.Width)]
		}
	}
}

// reuse returns n numbers of any value, in old if that is enough. New memory
// has room to spare, since the first tile lacks two of the margins of later ones.
func reuse[T int16 | float32](old []T, n int) []T {
	if n > cap(old) {
		old = mem.Make[T](n + n/4)
	}
	return old[:n]
}

func reflect(i, length int) int {
	period := max(1, 2*(length-1))
	return min(i%period, period-i%period)
}
