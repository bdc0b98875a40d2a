// Package srgb converts pictures to sRGB from the colour space that their file states.
//
// The intent is relative colorimetric, with black point compensation. Colours outside sRGB are clipped.
package srgb

import (
	"encoding/binary"
	"errors"
	"math"
	"sync"

	"github.com/imgmux/imgmux/internal/sys/parallel"
)

// A transform takes samples, from 0 to 1, to linear sRGB, which it does not clip.
type transform func(r, g, b float64) (float64, float64, float64)

// encode is sRGB's transfer function, from linear light to a sample.
func encode(light float64) float64 {
	if light <= 0.0031308 {
		return 12.92 * light
	}
	return 1.055*math.Pow(light, 1/2.4) - 0.055
}

// decode undoes encode.
func decode(sample float64) float64 {
	if sample <= 0.04045 {
		return sample / 12.92
	}
	return math.Pow((sample+0.055)/1.055, 2.4)
}

func (t transform) grey(x float64) float64 {
	_, light, _ := t(x, x, x)
	return light
}

// matches compares two transforms on a coarse grid, in linear light.
func (t transform) matches(other transform, slack float64) bool {
	const side = 6
	for i := range side * side * side {
		r, g, b := float64(i/side/side)/(side-1), float64(i/side%side)/(side-1), float64(i%side)/(side-1)
		r1, g1, b1 := t(r, g, b)
		r2, g2, b2 := other(r, g, b)
		if !(max(math.Abs(r1-r2), math.Abs(g1-g2), math.Abs(b1-b2)) <= slack) {
			return false
		}
	}
	return true
}

// isSRGB allows for the ways in which the many sRGB profiles round their numbers.
func (t transform) isSRGB() bool {
	for v := range 256 {
		if grey := float64(v) / 255; math.Abs(encode(t.grey(grey))-grey) > 2.0/255 {
			return false
		}
	}
	return t.matches(func(r, g, b float64) (float64, float64, float64) { return decode(r), decode(g), decode(b) }, 0.01)
}

const (
	gridSide = 33                               // the usual size of a 3-D look-up table
	diagonal = gridSide*gridSide + gridSide + 1 // from a cell's first corner to its last
	white    = 1 << 16                          // linear light's 1 in a table
	cell     = 1 << 12                          // the distance between the grid's points
)

// A table is a transform in integers: a shaper curve, and then a matrix or else a grid.
type table struct {
	// shaper gives each sample's light for the matrix, or its place on an axis of the grid.
	shaper []int32
	// mix has the matrix's entries beside the diagonal, by row. The rows add up to 1, so grey stays grey.
	mix  [3][2]int64
	grid [][3]int32 // by red, green and blue
}

// tabulate takes samples of 1 or 2 bytes. It returns nil if t changes nothing.
func (t transform) tabulate(sampleBytes int) (*table, error) {
	if t.isSRGB() {
		return nil, nil
	}
	if r, g, b := t(1, 1, 1); !(t.grey(0) < 0.1 && min(r, g, b) > 0.5 && max(r, g, b) < 2) {
		return nil, errors.New("it is damaged or of a rare kind, in which white is not white")
	}
	lut := &table{shaper: make([]int32, 1<<(8*sampleBytes))}
	if !lut.fitMatrix(t) {
		lut.sampleGrid(t)
	}
	return lut, nil
}

func fixed(light float64) int32 { return int32(math.Round(min(max(light, -4), 4) * white)) }

// fitMatrix reports whether t is one curve and a matrix, as it is for nearly all cameras and phones.
func (lut *table) fitMatrix(t transform) bool {
	_, rToG, rToB := t(1, 0, 0)
	gToR, _, gToB := t(0, 1, 0)
	bToR, bToG, _ := t(0, 0, 1)
	for i, entry := range []float64{gToR, bToR, rToG, bToG, rToB, gToB} {
		lut.mix[i/2][i%2] = int64(fixed(entry))
	}
	for v := range lut.shaper {
		lut.shaper[v] = fixed(t.grey(float64(v) / float64(len(lut.shaper)-1)))
	}
	return t.matches(func(r, g, b float64) (float64, float64, float64) {
		outR, outG, outB := lut.multiply(fixed(t.grey(r)), fixed(t.grey(g)), fixed(t.grey(b)))
		return float64(outR) / white, float64(outG) / white, float64(outB) / white
	}, 0.0005)
}

func (lut *table) multiply(r, g, b int32) (int32, int32, int32) {
	rg, gb, br := int64(r-g), int64(g-b), int64(b-r)
	return r + int32((lut.mix[0][1]*br-lut.mix[0][0]*rg)>>16),
		g + int32((lut.mix[1][0]*rg-lut.mix[1][1]*gb)>>16),
		b + int32((lut.mix[2][1]*gb-lut.mix[2][0]*br)>>16)
}

// sampleGrid also bends the shaper, which fitMatrix has filled, so that light rises linearly within a cell.
func (lut *table) sampleGrid(t transform) {
	const last = gridSide - 1
	lut.grid = make([][3]int32, gridSide*gridSide*gridSide)
	for i := range lut.grid {
		r, g, b := t(float64(i/gridSide/gridSide)/last, float64(i/gridSide%gridSide)/last, float64(i%gridSide)/last)
		if max(r, g, b)-min(r, g, b) < g/500 { // grey must stay grey, whatever a profile lost in rounding
			r, b = g, g
		}
		lut.grid[i] = [3]int32{fixed(r), fixed(g), fixed(b)}
	}
	for v, light := range lut.shaper {
		x := float64(v) / float64(len(lut.shaper)-1)
		i := min(int(x*last), last-1)
		low, high := lut.grid[i*diagonal][1], lut.grid[(i+1)*diagonal][1]
		fraction := float64(light-low) / float64(high-low)
		if !(fraction >= 0 && fraction <= 1) { // where the curve is flat or falls
			fraction = x*last - float64(i)
		}
		lut.shaper[v] = int32(i*cell + min(int(fraction*cell+0.5), cell-1))
	}
}

// encoded tabulates encode, in 16 bits.
var encoded = sync.OnceValue(func() *[white + 1]uint16 {
	samples := new([white + 1]uint16)
	for light := range samples {
		samples[light] = uint16(math.Round(math.MaxUint16 * encode(float64(light)/white)))
	}
	return samples
})

func (lut *table) apply(pix []byte, colors, sampleBytes int) {
	samples := encoded()
	sample := func(light int32) uint16 { return samples[min(max(light, 0), white)] }
	pixelBytes, green, blue := 4*sampleBytes, sampleBytes, 2*sampleBytes
	if colors == 1 {
		pixelBytes, green, blue = sampleBytes, 0, 0
	}
	be := binary.BigEndian
	parallel.Ranges(len(pix)/pixelBytes, 1<<16, func(from, to int) {
		for i := from; i < to; i++ {
			p := pix[i*pixelBytes:][:pixelBytes]
			if sampleBytes == 1 {
				r, g, b := lut.light(uint16(p[0]), uint16(p[green]), uint16(p[blue]))
				p[0], p[green], p[blue] = roundTo8(sample(r)), roundTo8(sample(g)), roundTo8(sample(b))
				continue
			}
			r, g, b := lut.light(be.Uint16(p), be.Uint16(p[green:]), be.Uint16(p[blue:]))
			be.PutUint16(p, sample(r))
			be.PutUint16(p[green:], sample(g))
			be.PutUint16(p[blue:], sample(b))
		}
	})
}

func (lut *table) light(r, g, b uint16) (int32, int32, int32) {
	if lut.grid == nil {
		return lut.multiply(lut.shaper[r], lut.shaper[g], lut.shaper[b])
	}
	return lut.interpolate(lut.shaper[r], lut.shaper[g], lut.shaper[b])
}

func roundTo8(v uint16) byte { return byte((uint32(v) + 128) / 257) }

// interpolate is tetrahedral interpolation: it walks from a cell's first corner
// to its last along the axes, the one with the largest fraction first.
func (lut *table) interpolate(r, g, b int32) (int32, int32, int32) {
	// An axis is its fraction and its stride in one number, so that sorting takes no branch.
	x, y, z := r&(cell-1)<<16|gridSide*gridSide, g&(cell-1)<<16|gridSide, b&(cell-1)<<16|1
	first, third := max(x, y, z), min(x, y, z)
	second := x + y + z - first - third

	corners := lut.grid[(uint32(r)/cell*gridSide+uint32(g)/cell)*gridSide+uint32(b)/cell:]
	p0, p1 := &corners[0], &corners[uint16(first)]
	p2, p3 := &corners[uint16(first+second)], &corners[diagonal]
	w0, w1, w2, w3 := cell-first>>16, first>>16-second>>16, second>>16-third>>16, third>>16
	mix := func(i int) int32 { return (w0*p0[i] + w1*p1[i] + w2*p2[i] + w3*p3[i] + cell/2) / cell }
	return mix(0), mix(1), mix(2)
}
