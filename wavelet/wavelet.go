// Package wavelet is the two-dimensional CDF 9/7 wavelet transform, computed in
// place by lifting with whole-sample symmetric extension, for any size from 1×1.
//
// The filters are scaled to a DC gain of √2, which makes the transform nearly
// orthonormal. Every machine computes the same bits.
package wavelet

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/imgmux/imgmux/internal/sys/mem"
)

// A Plane is a rectangle of samples. Row y starts at Pix[y*Stride].
// A Stride of 0 stands for Width: each row follows the one before.
type Plane struct {
	Pix                   []float32
	Width, Height, Stride int
}

// NewPlane returns a Plane of zeros.
func NewPlane(width, height int) Plane {
	return Plane{Pix: mem.Make[float32](width * height), Width: width, Height: height, Stride: width}
}

// Row returns the samples of row y.
func (p Plane) Row(y int) []float32 {
	if p.Width == 0 {
		return nil
	}
	return slices.Clip(p.Pix)[y*cmp.Or(p.Stride, p.Width):][:p.Width]
}

// Samples returns a copy of the rows, one after another.
func (p Plane) Samples() []float32 {
	samples := make([]float32, 0, p.Width*p.Height)
	for y := range p.Height {
		samples = append(samples, p.Row(y)...)
	}
	return samples
}

// SetSamples undoes [Plane.Samples]. Like copy, it stops where either runs out.
func (p Plane) SetSamples(samples []float32) {
	for y := range p.Height {
		samples = samples[copy(p.Row(y), samples):]
	}
}

// checked returns p with its Stride spelled out. It panics if the rows overlap or
// leave Pix, which a transform would otherwise notice half-way, or never.
func (p Plane) checked() Plane {
	p.Stride = cmp.Or(p.Stride, p.Width)
	if p.Width == 0 || p.Height == 0 {
		return p
	}
	if p.Width < 0 || p.Height < 0 || len(p.Pix) < p.Width ||
		p.Height > 1 && (p.Stride < p.Width || (len(p.Pix)-p.Width)/p.Stride < p.Height-1) {
		panic(fmt.Sprintf("wavelet: %d samples do not hold a Plane of %d×%d with a Stride of %d", len(p.Pix), p.Width, p.Height, p.Stride))
	}
	return p
}

// quadrants returns where a split leaves LL, HL, LH and HH. The low half of
// each row moves to its left; rows stay where they are, the low ones even.
func (p Plane) quadrants() [4]Plane {
	lowWidth := (p.Width + 1) / 2
	var quadrants [4]Plane
	for i := range quadrants {
		highX, highY := i&1, i>>1
		q := Plane{Width: (p.Width + 1 - highX) / 2, Height: (p.Height + 1 - highY) / 2}
		if q.Height > 1 {
			q.Stride = 2 * p.Stride
		}
		if p.Pix != nil && q.Width > 0 && q.Height > 0 {
			q.Pix = p.Pix[highY*p.Stride+highX*lowWidth:]
		}
		quadrants[i] = q
	}
	return quadrants
}

// A Transform says which bands are split, and how often.
type Transform struct {
	Levels int
	// Packet splits all four bands again, giving 4^Levels bands.
	// Otherwise only the low band is, giving 3·Levels + 1: the dyadic split.
	Packet bool
}

// A Band is one subband of a transformed Plane and shares its memory.
// In a small Plane it may be empty.
type Band struct {
	Plane
	// Level is the number of splits that led to it.
	Level int
	// X and Y have a bit for each of those splits, the first in the highest place:
	// 1 for the high-pass filter, along rows in X and along columns in Y. They are
	// also the band's place in the customary picture of 2^Level by 2^Level bands.
	X, Y int
}

// Forward replaces the samples of p by its subbands, which [Transform.Bands] finds.
// It panics, before it changes anything, if p's rows overlap or do not fit in Pix.
func (t Transform) Forward(p Plane) { t.walk(Band{Plane: p.checked()}, split, nil, nil) }

// Inverse undoes Forward.
func (t Transform) Inverse(p Plane) { t.walk(Band{Plane: p.checked()}, nil, nil, merge) }

// Bands lists the subbands of p, the lowest first: the four bands of a split
// stand in the order LL, HL, LH, HH, each replaced by its own if it is split.
// With a nil p.Pix it gives their sizes alone.
func (t Transform) Bands(p Plane) []Band {
	if p.Pix != nil {
		p = p.checked()
	}
	var bands []Band
	t.walk(Band{Plane: p}, nil, func(b Band) { bands = append(bands, b) }, nil)
	return bands
}

func (t Transform) walk(b Band, before func(Plane), leaf func(Band), after func(Plane)) {
	if b.Level >= t.Levels || !t.Packet && b.X|b.Y != 0 {
		if leaf != nil {
			leaf(b)
		}
		return
	}
	if before != nil {
		before(b.Plane)
	}
	for i, q := range b.quadrants() {
		t.walk(Band{Plane: q, Level: b.Level + 1, X: 2*b.X + i&1, Y: 2*b.Y + i>>1}, before, leaf, after)
	}
	if after != nil {
		after(b.Plane)
	}
}

// Gain returns the root of the energy that a coefficient of 1 in the middle of
// the band adds to a picture of the given size. It is 1 for an empty band.
func (b Band) Gain(width, height int) float64 {
	return math.Sqrt(impulseEnergy(width, b.Level, b.X) * impulseEnergy(height, b.Level, b.Y))
}

func impulseEnergy(length, level, filters int) float64 {
	if length>>level > 16 {
		length = 16 << level // the response does not reach further
	}
	line := NewPlane(length, 1)
	path := []Plane{line}
	for i := range level {
		path = append(path, path[i].quadrants()[filters>>(level-1-i)&1])
	}
	band := path[level]
	if band.Width == 0 {
		return 1
	}
	band.Pix[band.Width/2] = 1
	for i := level - 1; i >= 0; i-- {
		merge(path[i])
	}
	energy := 0.0
	for _, v := range line.Pix {
		energy += float64(float64(v) * float64(v))
	}
	return energy
}
