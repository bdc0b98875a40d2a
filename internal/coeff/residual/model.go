package residual

import (
	"context"

	"github.com/imgmux/imgmux/internal/coeff/logreg"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/internal/sys/rangecoder"
)

// A coder writes or reads one strip. When reading it ignores the samples that it is given.
type coder struct {
	rangecoder.Coder
	picture color.Samples
	levels  *Levels
	base    Base
	planes  [3]plane
	// The combs' teeth. Blue has a set for each difference of red from green.
	red  teeth
	blue [256]teeth
}

// margin columns stand on each side of a row, so that no neighbour is out of bounds.
const margin = 2

// A window is three rows, from the top.
type window [3][]int32

func newWindow(width int) (w window) {
	for i := range w {
		w[i] = make([]int32, width+2*margin)
	}
	return w
}

func (w *window) slide() { w[0], w[1], w[2] = w[1], w[2], w[0] }

// A plane holds what is known of one channel. All but the ranks are in 16ths of a rank.
// Those that the picture lacks stay zero.
type plane struct {
	// These have the row at hand last. A residual is a sample less its base, and less
	// the earlier planes' mean residual. A miss is the magnitude of its prediction's error.
	ranks, residuals, misses window
	// These have it in the middle. guide is the base, less green's in the later planes.
	base, guide window

	// Two normalised LMS filters predict the residual, and the scale of that prediction's error.
	meanWeights  [2]logreg.Vector
	scaleWeights logreg.Vector
	// flatHolds is the probability, in units of 2⁻¹⁶, that a sample equals neighbours that are all equal.
	flatHolds uint32
	comb      comb
}

func newPlane(width int) plane {
	const one = 1 << 20
	return plane{
		ranks: newWindow(width), residuals: newWindow(width), misses: newWindow(width), base: newWindow(width), guide: newWindow(width),
		meanWeights:  [2]logreg.Vector{{one / 2, one / 2, -one / 8, 12: one / 4, one / 4, one / 4, one / 4}},
		scaleWeights: logreg.Vector{one / 16, one / 8, one / 8, one / 16, one / 16, one / 16, one / 16, one / 32, one / 8},
	}
}

// codeStrip returns the line at which it stopped.
func (c *coder) codeStrip(ctx context.Context, top, bottom int) int {
	order, width := channels(c.picture.Shape), c.picture.Width
	for i := range c.planes {
		c.planes[i] = newPlane(width)
	}
	c.loadBase(order, top-1)
	c.loadBase(order, top)
	values := make([]int32, width)
	for y := top; y < bottom; y++ {
		c.loadBase(order, y+1)
		for i, channel := range order {
			p := &c.planes[i]
			p.ranks.slide()
			p.residuals.slide()
			p.misses.slide()
			if c.Writing {
				c.levels.readRanks(p.ranks[2][margin:][:width], c.picture, channel, y)
			}
			c.codeRow(i)
		}
		if c.Overrun || ctx.Err() != nil {
			return y
		}
		for i := 0; i < len(order) && !c.Writing; i++ {
			for x, rank := range c.planes[i].ranks[2][margin:][:width] {
				values[x] = c.levels.values[rank]
			}
			c.picture.SetRow(values, order[i], y)
		}
	}
	return bottom
}

// loadBase slides a row of the base in. Past the picture's edges, the last samples repeat.
func (c *coder) loadBase(order []int, y int) {
	width, y := c.picture.Width, max(0, min(y, c.picture.Height-1))
	for i, channel := range order {
		p, source := &c.planes[i], c.base[channel][y*width:][:width]
		p.base.slide()
		p.guide.slide()
		base, guide, green := p.base[2], p.guide[2], c.planes[0].base[2]
		for x := range base {
			base[x] = c.levels.rankOf(source[max(0, min(x-margin, width-1))])
			guide[x] = base[x] - green[x]*int32(min(i, 1))
		}
	}
}

// A span is a row around the sample at hand, which is number 2.
type span = [2*margin + 1]int32

const (
	// leastScale, in 256ths, lets a sure sample cost a hundredth of a bit.
	leastScale = 20
	mostScale  = 1 << 23
	mostMiss   = 1 << 18
	// sureFlat is the flatHolds from which on a flat area is coded by a flag. The base rings there, and would mislead.
	sureFlat = rangecoder.One * 15 / 16
)

func (c *coder) codeRow(i int) {
	p, last := &c.planes[i], int32(len(c.levels.values)-1)
	var in [2]logreg.Vector
	sizes := logreg.Vector{16}
	for x := range c.picture.Width {
		ranks, residuals, misses := (*span)(p.ranks[2][x:]), (*span)(p.residuals[2][x:]), (*span)(p.misses[2][x:])
		offset := p.base[1][x+margin]
		if i > 0 { // plane 1's residual is relative to plane 0's already
			offset += c.planes[0].residuals[2][x+margin] + c.planes[1].residuals[2][x+margin]*int32(i-1)>>1
		}

		west, above := ranks[1], (*span)(p.ranks[1][x:])
		flat := west == above[1] && west == above[2] && west == above[3] &&
			(i == 0 || c.planes[i-1].ranks[2][x+margin] == c.planes[i-1].ranks[2][x+margin-1])
		if flat && p.flatHolds >= sureFlat && !c.Code(p.flatHolds, ranks[2] != west) {
			ranks[2], residuals[2], misses[2] = west, west<<4-offset, 0
			p.learnFlat(true)
			continue
		}

		c.gather(&in, &sizes, i, x)
		sum0, norm0 := p.meanWeights[0].Dot(&in[0])
		sum1, norm1 := p.meanWeights[1].Dot(&in[1])
		sum, sizesNorm := p.scaleWeights.Dot(&sizes)
		d := newStudent(offset+(sum0+sum1+2048)>>12, max(leastScale, min(mostScale, sum>>8)), last)

		green := c.planes[0].ranks[2][x+margin]
		teeth := [3]*teeth{nil, &c.red, &c.blue[uint8(c.planes[1].ranks[2][x+margin]-green)]}
		p.comb.weigh(d, teeth[i], green)
		rank := c.codeRank(d, &p.comb, ranks[2])
		p.comb.learn(rank)
		// A hot pixel says little about its neighbours, so they see it nearer than it is.
		miss := max(-d.scale-256, min(d.scale+256, rank<<4-d.mean))
		ranks[2], residuals[2], misses[2] = rank, d.mean+miss-offset, min(mostMiss, max(miss, -miss))
		if flat {
			p.learnFlat(rank == west)
		}

		// Clipping the error keeps an edge from undoing what the filter has learnt.
		bound, norm := d.scale>>3+4, int64(norm0+norm1+d.scale+d.scale>>1+64)
		step := int32(int64(max(-bound, min(bound, miss))) << 36 / (norm * norm))
		p.meanWeights[0].Learn(&in[0], step, 16)
		p.meanWeights[1].Learn(&in[1], step, 16)
		step = int32(d.gradient(rank) * int64(d.scale) << 15 / (int64(sizesNorm)*int64(sizesNorm) + 1024))
		p.scaleWeights.Learn(&sizes, step, 11)
	}
}

// codeRank is a binary search that gallops away from the mean. Each decision is whether the rank is split or more.
func (c *coder) codeRank(d student, comb *comb, rank int32) int32 {
	low, high, from, to := int32(0), d.last, int64(0), comb.below(d, d.last+1)
	for split, quarters := max(1, min(high, d.mean>>4+1)), max(4, d.scale>>6); low < high; quarters = min(quarters+quarters/2, 1<<18) {
		at := comb.below(d, split)
		if c.Code(uint32(max(1, uint64(at-from)*rangecoder.One/uint64(to-from))), rank >= split) {
			low, from = split, at
			split = min(split+quarters>>2, (low+high+1)>>1)
		} else {
			high, to = split-1, at
			split = max(split-quarters>>2, (low+high+1)>>1)
		}
	}
	return low
}

func (p *plane) learnFlat(held bool) {
	if held {
		p.flatHolds += (rangecoder.One - 1 - p.flatHolds) >> 6
	} else {
		p.flatHolds -= p.flatHolds >> 6
	}
}

// gather sets the inputs of both filters. Those of planes that are still to come stay zero.
func (c *coder) gather(in *[2]logreg.Vector, sizes *logreg.Vector, i, x int) {
	p := &c.planes[i]
	r0, r1, r2 := (*span)(p.residuals[2][x:]), (*span)(p.residuals[1][x:]), (*span)(p.residuals[0][x:])
	up, g, down := (*span)(p.guide[0][x:]), (*span)(p.guide[1][x:]), (*span)(p.guide[2][x:])
	a, b := &in[0], &in[1]
	a[0], a[1], a[2], a[3], a[4], a[5] = r0[1], r1[2], r1[1], r1[3], r0[0], r2[2]
	a[6], a[7], a[8], a[9], a[10], a[11] = r1[0], r1[4], r2[1], r2[3], r2[0], r2[4]
	a[12], a[13], a[14], a[15] = g[1]-g[2], g[3]-g[2], up[2]-g[2], down[2]-g[2]
	b[0], b[1], b[2], b[3] = up[1]-g[2], up[3]-g[2], down[1]-g[2], down[3]-g[2]

	m0, m1, m2 := (*span)(p.misses[2][x:]), (*span)(p.misses[1][x:]), (*span)(p.misses[0][x:])
	sizes[1], sizes[2], sizes[3], sizes[4] = m0[1], m1[2], m1[1]+m1[3], m0[0]+m2[2]
	sizes[5], sizes[6], sizes[7] = m1[0]+m1[4], m2[1]+m2[3], m2[0]+m2[4]
	sizes[8] = (max(a[12], -a[12]) + max(a[13], -a[13]) + max(a[14], -a[14]) + max(a[15], -a[15])) >> 3

	for k := range i {
		q, b := &c.planes[k], (*[6]int32)(b[4+6*k:])
		r0, r1, m0, m1 := (*span)(q.residuals[2][x:]), (*span)(q.residuals[1][x:]), (*span)(q.misses[2][x:]), (*span)(q.misses[1][x:])
		b[0], b[1], b[2], b[3], b[4], b[5] = r0[2], r0[1], r0[3], r1[1], r1[2], r1[3]
		sizes[9+2*k], sizes[10+2*k] = m0[2], (m0[1]+m0[3]+m1[2]+m1[3])>>2
	}
}
