package hybrid

import (
	"image"
	"math"
	"slices"

	"github.com/imgmux/imgmux/internal/estimate/restore"
	"github.com/imgmux/imgmux/internal/link/modem"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/wavelet"
)

// analyse returns the subbands of m less a base, which may be nil.
func analyse(space color.Space, m, base image.Image) (planes []wavelet.Plane, bands []wavelet.Band) {
	planes = space.Split(m)
	// Strip by strip, so that the base is never held as planes too.
	const stripLines = 64
	for top := 0; base != nil && top < planes[0].Height; top += stripLines {
		for i, strip := range space.Split(color.Copy(base, color.ShapeOf(base).Lines(top, top+stripLines))) {
			for y := range strip.Height {
				row := planes[i].Row(top + y)
				for x, b := range strip.Row(y) {
					row[x] -= b
				}
			}
		}
	}
	for _, plane := range planes {
		transform.Forward(plane)
		bands = append(bands, transform.Bands(plane)...)
	}
	return planes, bands
}

// gather returns the analogue values that are sent.
func (v *varianceMap) gather(bands []wavelet.Band) []float32 {
	laws, values := v.laws(), make([]float32, 0, v.starts()[len(v.grids)])
	for i, band := range bands {
		v.grids[i].each(v.threshold, func(x, y, level int) {
			values = append(values, laws[level+topmost].amplitude*band.Row(y)[x])
		})
	}
	return values
}

// superpose adds values to the symbols' I and Q in turn, and starts again if they run out.
func superpose(symbols signal.Symbols, values []float32) {
	for i := 0; i < len(symbols) && len(values) > 0; i++ {
		symbols[i] += complex(values[2*i%len(values)], values[(2*i+1)%len(values)])
	}
}

// A measurement is an analogue value in noise of the variance 1/precision. It is held
// times its precision, so that copies add up as in maximum-ratio combining.
type measurement struct{ weighted, precision float32 }

// measure undoes superpose for so many values.
func measure(symbols []modem.Estimate, count int) []measurement {
	all := make([]measurement, count)
	for i := 0; i < len(symbols) && count > 0; i++ {
		precision := 2 * symbols[i].Precision // each dimension has half of the noise
		for j, value := range [2]float32{real(symbols[i].Value), imag(symbols[i].Value)} {
			m := &all[(2*i+j)%count]
			m.weighted += precision * value
			m.precision += precision
		}
	}
	return all
}

// of returns the measurement of what was sent times an amplitude.
func (m measurement) of(amplitude float32) measurement {
	return measurement{m.weighted * amplitude, m.precision * amplitude * amplitude}
}

// posterior is the linear minimum mean squared error (LMMSE) estimate for a prior variance.
func (m measurement) posterior(variance float32) (mean, errorVariance float32) {
	errorVariance = variance / (1 + variance*m.precision)
	return errorVariance * m.weighted, errorVariance
}

// estimateBand adds the detail to a band, and returns the energy of the error that it expects in what was sent.
// It takes one step of expectation-maximisation for a Gaussian scale mixture: a level
// is only a guess at the variance, and the coefficients nearby say where the energy lies.
func (v *varianceMap) estimateBand(g *grid, laws []law, measured []measurement, band wavelet.Band, h bandHints) (errorEnergy float64) {
	each := func(use func(x, y int, variance float32, m measurement)) {
		rest := measured
		g.each(v.threshold, func(x, y, level int) {
			law := laws[level+topmost]
			use(x, y, law.variance, rest[0].of(law.amplitude))
			rest = rest[1:]
		})
	}
	// excess is a coefficient's expected energy over its level's variance, less 1.
	excess := wavelet.NewPlane(band.Width, band.Height)
	each(func(x, y int, variance float32, m measurement) {
		mean, errorVariance := m.posterior(variance)
		excess.Row(y)[x] = (mean*mean+errorVariance)/variance - 1
	})
	blur(excess)
	if !h.doubt.IsEmpty() {
		g.each(-topmost, func(x, y, level int) { h.set(x, y, 0, laws[level+topmost].variance, laws[level+topmost].variance) })
	}
	each(func(x, y int, variance float32, m measurement) {
		ratio := 1 + excess.Row(y)[x]
		variance *= ratio * root(max(0, ratio))
		mean, errorVariance := m.posterior(variance)
		band.Row(y)[x] += mean
		errorEnergy += float64(errorVariance)
		h.set(x, y, mean, variance, errorVariance)
	})
	return errorEnergy
}

func root(x float32) float32 { return float32(math.Sqrt(float64(x))) }

// bandHints are one band's part of the post-filter's hints. Those that it does not take are empty.
type bandHints struct{ detail, spread, doubt restore.Hint }

func hintsOf(all *restore.Hints, plane int, band wavelet.Band) (h bandHints) {
	if all.Doubt != nil {
		h.doubt = all.Doubt[plane].Of(band)
	}
	if plane == 0 {
		h.detail, h.spread = all.Detail.Of(band), all.Spread.Of(band)
	}
	return h
}

func (h *bandHints) set(x, y int, mean, priorVariance, errorVariance float32) {
	h.doubt.Set(x, y, root(errorVariance))
	h.detail.Set(x, y, mean)
	h.spread.Set(x, y, root(priorVariance))
}

// blur is a separable Gaussian filter with a deviation of about 1.2, and zeros beyond the edges.
func blur(p wavelet.Plane) {
	const centre, near, far = 0.34, 0.235, 0.085
	zeros, padded := make([]float32, p.Width), make([]float32, p.Width+4)
	for y := range p.Height {
		row := p.Row(y)
		copy(padded[2:], row)
		for x := range row {
			row[x] = centre*padded[x+2] + near*(padded[x+1]+padded[x+3]) + far*(padded[x]+padded[x+4])
		}
	}
	below := func(y int) []float32 {
		if y >= p.Height {
			return zeros
		}
		return p.Row(y)
	}
	above, twoAbove := slices.Clone(zeros), slices.Clone(zeros)
	for y := range p.Height {
		row, next, afterNext := p.Row(y), below(y+1), below(y+2)
		for x, old := range row {
			row[x] = centre*old + near*(above[x]+next[x]) + far*(twoAbove[x]+afterNext[x])
			twoAbove[x], above[x] = above[x], old
		}
	}
}

// linearError returns the squared error that an LMMSE estimate leaves of count
// values with that energy, which are measured with a precision and taken to have a variance.
func linearError(energy, count, variance, precision float64) float64 {
	shrink := 1 / (1 + variance*precision)
	return (energy + count*variance*variance*precision) * shrink * shrink
}
