// Package palette fits 256 colours to a picture, for the least squared error.
//
// Boxes of colours are split where that saves most (as in Wu's quantizer), and
// then improved by k-means. There is no dithering, which would add error.
package palette

import (
	"cmp"
	"image"
	"image/color"
	"slices"

	"github.com/imgmux/imgmux/internal/sys/parallel"
)

const size = 256

type rgb [3]int32

func pixelAt(m *image.RGBA, x, y int) rgb {
	p := m.Pix[y*m.Stride+4*x:]
	return rgb{int32(p[0]), int32(p[1]), int32(p[2])}
}

func (c rgb) distance(other rgb) int32 {
	r, g, b := c[0]-other[0], c[1]-other[1], c[2]-other[2]
	return r*r + g*g + b*b
}

// Fit returns an opaque picture in 256 colours, exactly if it has no more.
func Fit(m *image.RGBA) *image.Paletted {
	colors, exact := fewColors(m)
	if !exact {
		bins := histogram(m)
		colors = kMeans(split(bins), bins)
	}
	sortByGreen(colors)
	width, height := m.Rect.Dx(), m.Rect.Dy()
	out := image.NewPaletted(image.Rect(0, 0, width, height), nil)
	for _, c := range colors {
		out.Palette = append(out.Palette, color.RGBA{byte(c[0]), byte(c[1]), byte(c[2]), 0xff})
	}
	parallel.Rows(width, height, func(from, to int) {
		index := 0
		for y := from; y < to; y++ {
			for x := range width {
				index = nearest(colors, pixelAt(m, x, y), index)
				out.Pix[y*width+x] = byte(index)
			}
		}
	})
	return out
}

// IsExact reports whether [Fit] would lose nothing.
func IsExact(m *image.RGBA) bool {
	_, exact := fewColors(m)
	return exact
}

func fewColors(m *image.RGBA) (colors []rgb, few bool) {
	seen := map[rgb]bool{}
	for y := range m.Rect.Dy() {
		for x := range m.Rect.Dx() {
			if c := pixelAt(m, x, y); !seen[c] {
				if seen[c], colors = true, append(colors, c); len(colors) > size {
					return nil, false
				}
			}
		}
	}
	return colors, true
}

// A bin of the colour histogram stands for some pixels: their number, and the sums of their samples.
type bin struct {
	count int64
	sums  [3]int64
}

func (g *bin) add(other bin, sign int64) {
	g.count += sign * other.count
	for c, sum := range other.sums {
		g.sums[c] += sign * sum
	}
}

func (g bin) mean() (c rgb) {
	for i, sum := range g.sums {
		c[i] = int32((sum + g.count/2) / g.count)
	}
	return c
}

// energy is |sum|²/count. A split lowers the squared error by as much as it raises this.
func (g bin) energy() (energy float64) {
	for _, sum := range g.sums {
		energy += float64(sum) * float64(sum) / float64(g.count)
	}
	return energy
}

// histogram gathers the pixels that agree in the top 6 bits of each sample.
func histogram(m *image.RGBA) []bin {
	bins := make([]bin, 1<<18)
	for y := range m.Rect.Dy() {
		for x := range m.Rect.Dx() {
			c := pixelAt(m, x, y)
			bins[c[0]>>2<<12|c[1]>>2<<6|c[2]>>2].add(bin{1, [3]int64{int64(c[0]), int64(c[1]), int64(c[2])}}, 1)
		}
	}
	return slices.DeleteFunc(bins, func(g bin) bool { return g.count == 0 })
}

// A box is some bins, with the best place to cut them in two.
type box struct {
	bins         []bin
	whole        bin
	axis, lowest int32 // the upper part has at least this value on this axis
	saving       float64
}

func newBox(bins []bin) box {
	b := box{bins: bins}
	var marginals [3][256]bin
	for _, g := range bins {
		b.whole.add(g, 1)
		for axis, value := range g.mean() {
			marginals[axis][value].add(g, 1)
		}
	}
	for axis := range marginals {
		lower, upper := bin{}, b.whole
		for value, marginal := range &marginals[axis] {
			if lower.count > 0 && marginal.count > 0 {
				if saving := lower.energy() + upper.energy() - b.whole.energy(); saving > b.saving {
					b.axis, b.lowest, b.saving = int32(axis), int32(value), saving
				}
			}
			lower.add(marginal, 1)
			upper.add(marginal, -1)
		}
	}
	return b
}

func split(bins []bin) (colors []rgb) {
	boxes := []box{newBox(bins)}
	for len(boxes) < size {
		slices.SortFunc(boxes, func(a, b box) int { return cmp.Compare(b.saving, a.saving) })
		b, lower := boxes[0], 0
		if b.saving == 0 {
			break
		}
		for i, g := range b.bins {
			if g.mean()[b.axis] < b.lowest {
				b.bins[i], b.bins[lower] = b.bins[lower], g
				lower++
			}
		}
		boxes = append(boxes[1:], newBox(b.bins[:lower]), newBox(b.bins[lower:]))
	}
	for _, b := range boxes {
		colors = append(colors, b.whole.mean())
	}
	return colors
}

// kMeans moves each colour to the mean of the pixels that are nearest to it.
func kMeans(colors []rgb, bins []bin) []rgb {
	const rounds = 8
	for range rounds {
		sortByGreen(colors)
		clusters, index := make([]bin, len(colors)), 0
		for _, g := range bins {
			index = nearest(colors, g.mean(), index)
			clusters[index].add(g, 1)
		}
		for i, cluster := range clusters {
			if cluster.count > 0 {
				colors[i] = cluster.mean()
			}
		}
	}
	return colors
}

func sortByGreen(colors []rgb) {
	slices.SortStableFunc(colors, func(a, b rgb) int { return cmp.Compare(a[1], b[1]) })
}

// nearest searches sorted colours outwards from a guess, until green alone is too far off.
// Of equals it takes the first, so that the guess does not show in the result.
func nearest(colors []rgb, c rgb, guess int) int {
	best, least := guess, c.distance(colors[guess])
	for _, step := range [2]int{-1, 1} {
		for i := guess + step; i >= 0 && i < len(colors); i += step {
			if ahead := (colors[i][1] - c[1]) * int32(step); ahead > 0 && ahead*ahead > least {
				break
			}
			if distance := c.distance(colors[i]); distance < least || distance == least && i < best {
				best, least = i, distance
			}
		}
	}
	return best
}
