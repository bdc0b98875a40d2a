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

// isSRGB allows for the ways in which the many sRGB profiles round their numbers.
func (t transform) isSRGB() bool {
	const side, lightSlack, sampleSlack = 6, 0.01, 2.0 / 255
	for i := range side * side * side {
		r, g, b := float64(i/side/side)/(side-1), float64(i/side%side)/(side-1), float64(i%side)/(side-1)
		outR, outG, outB := t(r, g, b)
		if !(max(math.Abs(outR-decode(r)), math.Abs(outG-decode(g)), math.Abs(outB-decode(b))) <= lightSlack) {
			return false
		}
		grey := float64(i) / (side * side * side)
		if math.Abs(encode(t.grey(grey))-grey) > sampleSlack {
			return false
		}
	}
	return true
}

const (
	gridSide = 33      // the usual size of a 3-D look-up table
	white    = 1 << 16 // linear light's 1 in that table
	cell     = 1 << 12 // the distance between its points
)

// A table is a transform sampled on a grid, with a shaper curve in front.
type table struct {
	grid [][3]int32 // by red, green and blue
	// shaper gives each sample's place on an axis, so that light rises linearly
	// within a cell. That makes interpolation exact for a curve and a matrix.
	shaper []int32
}

// tabulate takes samples of 1 or 2 bytes. It returns nil if t changes nothing.
func (t transform) tabulate(sampleBytes int) (*table, error) {
	if t.isSRGB() {
		return nil, nil
	}
	if r, g, b := t(1, 1, 1); !(t.grey(0) < 0.1 && min(r, g, b) > 0.5 && max(r, g, b) < 2) {
		return nil, errors.New("it is damaged or of a rare kind, in which white is not white")
	}
	const last = gridSide - 1
	lut := &table{make([][3]int32, gridSide*gridSide*gridSide), make([]int32, 1<<(8*sampleBytes))}
	for i := range lut.grid {
		r, g, b := t(float64(i/gridSide/gridSide)/last, float64(i/gridSide%gridSide)/last, float64(i%gridSide)/last)
		if max(r, g, b)-min(r, g, b) < g/500 { // grey must stay grey, whatever a profile lost in rounding
			r, b = g, g
		}
		for channel, light := range [3]float64{r, g, b} {
			lut.grid[i][channel] = int32(math.Round(min(max(light, -4), 4) * white))
		}
	}
	var nodes [gridSide]float64
	for i := range nodes {
		nodes[i] = t.grey(float64(i) / last)
	}
	for v := range lut.shaper {
		x := float64(v) / float64(len(lut.shaper)-1)
		i := min(int(x*last), last-1)
		fraction := (t.grey(x) - nodes[i]) / (nodes[i+1] - nodes[i])
		if !(fraction >= 0 && fraction <= 1) { // where the curve is flat or falls
			fraction = x*last - float64(i)
		}
		lut.shaper[v] = int32(i*cell + min(int(fraction*cell+0.5), cell-1))
	}
	return lut, nil
}

// encoded tabulates encode, in 16 bits.
var encoded = sync.OnceValue(func() *[white + 1]uint16 {
	samples := new([white + 1]uint16)
	for light := range samples {
		samples[light] = uint16(math.Round(math.MaxUint16 * encode(float64(light)/white)))
	}
	return samples
})

func (t *table) apply(pix []byte, colors, sampleBytes int) {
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
				r, g, b := t.interpolate(t.shaper[p[0]], t.shaper[p[green]], t.shaper[p[blue]])
				p[0], p[green], p[blue] = roundTo8(sample(r)), roundTo8(sample(g)), roundTo8(sample(b))
				continue
			}
			r, g, b := t.interpolate(t.shaper[be.Uint16(p)], t.shaper[be.Uint16(p[green:])], t.shaper[be.Uint16(p[blue:])])
			be.PutUint16(p, sample(r))
			be.PutUint16(p[green:], sample(g))
			be.PutUint16(p[blue:], sample(b))
		}
	})
}

func roundTo8(v uint16) byte { return byte((uint32(v) + 128) / 257) }

// interpolate is tetrahedral interpolation: it walks from a cell's first corner
// to its last along the axes, the one with the largest fraction first.
func (t *table) interpolate(r, g, b int32) (int32, int32, int32) {
	// An axis is its fraction and its stride in one number, so that sorting takes no branch.
	x, y, z := r&(cell-1)<<16|gridSide*gridSide, g&(cell-1)<<16|gridSide, b&(cell-1)<<16|1
	first, third := max(x, y, z), min(x, y, z)
	second := x + y + z - first - third

	corners := t.grid[(uint32(r)/cell*gridSide+uint32(g)/cell)*gridSide+uint32(b)/cell:]
	p0, p1 := &corners[0], &corners[uint16(first)]
	p2, p3 := &corners[uint16(first+second)], &corners[gridSide*gridSide+gridSide+1]
	w0, w1, w2, w3 := cell-first>>16, first>>16-second>>16, second>>16-third>>16, third>>16
	mix := func(i int) int32 { return (w0*p0[i] + w1*p1[i] + w2*p2[i] + w3*p3[i] + cell/2) / cell }
	return mix(0), mix(1), mix(2)
}
