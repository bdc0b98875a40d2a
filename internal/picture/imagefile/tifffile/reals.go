package tifffile

import (
	"encoding/binary"
	"image"
	"math"
	"strconv"
	"strings"
	"sync/atomic"

	"github.com/imgmux/imgmux/internal/sys/mem"
)

// Reals are samples that no type of package image can hold: floating-point,
// signed or wider than 16 bits. As an image.Image they have only their bounds.
type Reals struct {
	image.Rectangle
	// Samples has Channels for each pixel: 1 or 3 colours, and then perhaps alpha from 0 to 1.
	Samples          []float32
	Colors, Channels int
	// NoData is the value that GDAL's tag declares for gaps, or NaN.
	NoData float32
	// Rounded says that float32 does not hold every sample exactly.
	Rounded atomic.Bool
}

func (p *Page) holdsReals() bool { return p.format != unsigned || p.Bits > 16 }

func (p *Page) newReals() *Reals {
	r := &Reals{Rectangle: image.Rect(0, 0, p.Width, p.Height), Colors: p.colors, Channels: p.colors + min(p.alpha, 1)}
	r.Samples = mem.Make[float32](p.Width * p.Height * r.Channels)
	noData, err := strconv.ParseFloat(strings.Trim(string(p.bytes(tagGDALNoData, 64)), "\x00 "), 64)
	if r.NoData = float32(noData); err != nil {
		r.NoData = float32(math.NaN())
	}
	return r
}

// realRows returns a function that stores a block's rows of so many columns.
func (p *Page) realRows(r *Reals, columns, plane int) storeRow {
	perPixel, size := p.samples/p.planes, p.Bits/8
	words := make([]uint64, columns*perPixel)
	return func(packed []byte, first int) {
		byteStep, sampleStep, bigEndian := 1, size, p.order == binary.BigEndian
		// This predictor sorts a row's bytes by significance, and then stores their differences (TIFF Technical Note 3).
		if p.predictor == floatingPoint {
			byteStep, sampleStep, bigEndian = len(packed)/size, 1, true
			for i := perPixel; i < len(packed); i++ {
				packed[i] += packed[i-perPixel]
			}
		}
		at := 0
		if !bigEndian {
			at, byteStep = size-1, -1
		}
		for i := range words {
			var word uint64
			for b := range size {
				word = word<<8 | uint64(packed[at+i*sampleStep+b*byteStep])
			}
			if p.predictor == horizontal && i >= perPixel {
				word += words[i-perPixel]
			}
			words[i] = word
		}
		rounded := false
		for i := range min(perPixel, r.Channels-plane) {
			for x := range columns {
				v := p.number(words[x*perPixel+i])
				r.Samples[(first+x)*r.Channels+plane+i] = float32(v)
				rounded = rounded || float64(float32(v)) != v
			}
		}
		if rounded {
			r.Rounded.Store(true)
		}
	}
}

// number interprets the low bits of a word.
func (p *Page) number(word uint64) float64 {
	switch spare := 64 - p.Bits; {
	case p.format == unsigned:
		return float64(word << spare >> spare)
	case p.format == signed:
		return float64(int64(word<<spare) >> spare)
	case p.Bits == 64:
		return math.Float64frombits(word)
	case p.Bits == 32:
		return float64(math.Float32frombits(uint32(word)))
	}
	// IEEE 754 binary16.
	sign, exponent, fraction := 1-float64(word>>14&2), int(word>>10&31), float64(word&1023)
	switch {
	case exponent == 31:
		return math.NaN() // or infinite, which is no data either
	case exponent == 0:
		return sign * math.Ldexp(fraction, -24)
	}
	return sign * math.Ldexp(1024+fraction, exponent-25)
}

func (r *Reals) divideByAlpha() {
	for pixel := r.Samples; len(pixel) > 0; pixel = pixel[r.Channels:] {
		for c := 0; c < r.Colors && pixel[r.Colors] > 0; c++ {
			pixel[c] /= pixel[r.Colors]
		}
	}
}
