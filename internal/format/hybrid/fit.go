package hybrid

import (
	"math"

	"github.com/imgmux/imgmux/internal/sys/rangecoder"
	"github.com/imgmux/imgmux/wavelet"
)

// This file is the sender's choice of a variance map, which is no part of the format.

// leastVariance is hidden by rounding to pixels.
const leastVariance = 0.01

// floorShiftFor puts the floor of the activity at about a fifth of the base's error.
func floorShiftFor(basePSNR float64) int {
	return int(max(0, min(1<<floorBits-1, (89-basePSNR)/6)))
}

// A histogram has the coefficients of each level, from −topmost on.
type histogram [2*topmost + 1]struct {
	count  int
	energy float64
}

// threshold returns the least level that no more than so many coefficients reach.
func (h *histogram) threshold(most int) int {
	i := len(h)
	for ; i > 0 && h[i-1].count <= most; i-- {
		most -= h[i-1].count
	}
	return i - topmost
}

// fit chooses the best map of at most so many bytes, and sends as many coefficients as there are
// real dimensions, each at a mean power. It returns their levels, or nil if no map is that short.
func (v *varianceMap) fit(bands []wavelet.Band, bytes, dimensions int, power float64) *histogram {
	v.variance = scaleOf(max(leastVariance, 0.85*v.weakestSent(bands, dimensions)))
	if !v.quantiseWithin(bands, bytes) {
		return nil
	}
	h := new(histogram)
	for i, band := range bands {
		v.grids[i].each(-topmost, func(x, y, level int) {
			c := band.Row(y)[x]
			h[level+topmost].count++
			h[level+topmost].energy += float64(c * c)
		})
	}
	v.threshold = max(h.threshold(dimensions), int(octave*math.Log2(leastVariance/v.variance.value())), -topmost)
	var unsent, samples, sent float64
	for i, bin := range h {
		if samples += float64(bin.count); i-topmost < v.threshold {
			unsent += bin.energy
		}
	}
	v.unsent, v.gain = scaleOf(unsent/samples), scaleOf(1)
	if values := v.gather(bands); len(values) > 0 {
		for i := range dimensions { // the first values may be sent once more than the others
			sent += float64(values[i%len(values)] * values[i%len(values)])
		}
		v.gain = scaleOf(power * float64(dimensions) / sent)
	}
	return h
}

// quantiseWithin is rate control. It reports whether the offsets fit.
func (v *varianceMap) quantiseWithin(bands []wavelet.Band, bytes int) bool {
	// So many degrees of coarseness halve the bytes, and then the tiles grow. The largest go on to ever fewer.
	const halving, coarsest = 16, 111
	fullness := func(coarseness int) float64 {
		size := min(coarseness/halving, 1<<tileShiftBits-1)
		degree := coarseness - halving*size
		v.cut(leastTileShift + size)
		v.step = min(1<<stepBits-1, [...]int{72, 40, 28, 28}[size]*(8+degree)/8)
		c := rangecoder.NewWriter()
		v.code(&c, v.quantiser(bands, math.Exp2(float64(degree)/9)))
		const spare = 2 // for the floor, and whatever the plain numbers come to be
		return float64(len(c.Finish())+spare) / float64(max(1, bytes))
	}
	tooFine, fitting := -1, coarsest+1
	for tries, next := 1.0, halving/2; tooFine+1 < fitting; tries++ {
		full := fullness(next)
		move := int(max(tries, halving*math.Abs(math.Log2(full))))
		switch {
		case full > 1:
			tooFine, next = next, min(next+move, fitting-1)
		case full < 0.97 && next > tooFine+1:
			fitting, next = next, max(next-move, tooFine+1)
		default:
			return true
		}
	}
	return fitting <= coarsest && fullness(fitting) <= 1
}

// weakestSent returns the variance of the last of the strongest small tiles that so many dimensions hold.
func (v *varianceMap) weakestSent(bands []wavelet.Band, dimensions int) float64 {
	v.cut(leastTileShift)
	h := new(histogram)
	for i, band := range bands {
		g := &v.grids[i]
		for t := range g.tiles {
			r, energy := g.bounds(t%g.across, t/g.across), float32(0)
			for y := r.Min.Y; y < r.Max.Y; y++ {
				for _, c := range band.Row(y)[r.Min.X:r.Max.X] {
					energy += c * c
				}
			}
			level := octave * math.Log2(float64(energy)/float64(r.Dx()*r.Dy()))
			h[topmost+int(max(-topmost, min(topmost, level)))].count += r.Dx() * r.Dy()
		}
	}
	return math.Exp2(float64(h.threshold(dimensions)) / octave)
}

// quantiser minimises cost + λ·bits, in units of the variance of level 0, from which on coefficients are taken to be sent.
// One with the energy e costs e if it is not sent. If it is sent for a deviation σ, it costs
// k·e/σ in power, k·σ in noise, and 1 − 2k for its dimension, so that level 0 breaks even.
func (v *varianceMap) quantiser(bands []wavelet.Band, lambda float64) quantiser {
	const k = 0.35
	var levels [topmost + 2]struct{ saved, spent float32 } // from level −1 on
	for level := range topmost + 1 {
		l, sigma := &levels[level+1], math.Exp2(float64(level)/octave/2)
		l.saved, l.spent = float32((1-k/sigma)/v.variance.value()), float32(k*sigma+1-2*k)
	}
	return func(band, x, y, predicted int, m stepModel) (best int) {
		g, b := &v.grids[band], &bands[band]
		r, peak := g.bounds(x, y), int(g.at(x, y).peak)
		cost := func(steps int) float64 {
			offset, sum := predicted+steps*v.step, float32(0)
			for y := r.Min.Y; y < r.Max.Y && offset+peak >= 0; y++ {
				row := b.Pix[y*b.Stride+r.Min.X:][:r.Dx()]
				for x, activity := range g.activity.numbers[y*b.Width+r.Min.X:][:len(row)] {
					l := &levels[max(0, min(topmost, offset+int(activity))+1)]
					sum += l.spent - l.saved*row[x]*row[x]
				}
			}
			return float64(sum) + lambda*m.bits(steps)
		}
		least := cost(0)
		search := func(steps, direction int) {
			for last := math.Inf(1); max(steps, -steps) <= mostSteps; steps += direction {
				c := cost(steps)
				if c > last {
					return
				}
				if last = c; c < least {
					best, least = steps, c
				}
			}
		}
		// Upwards, it starts where some coefficient is sent.
		search(1+max(0, -predicted-peak)/v.step, 1)
		if predicted+peak >= 0 {
			search(-1, -1)
		}
		return best
	}
}

// forecast returns the mean squared error that the detail leaves in so many dimensions, by the noise of a symbol.
func (v *varianceMap) forecast(h *histogram, dimensions int) func(noise float64) float64 {
	laws, first := v.laws(), v.threshold+topmost
	var sent, samples float64
	for i, bin := range h {
		if samples += float64(bin.count); i >= first {
			sent += float64(bin.count)
		}
	}
	return func(noise float64) (sum float64) {
		for i, law := range laws {
			precision := 0.0
			if i >= first {
				precision = float64(dimensions) / max(1, sent) * float64(law.amplitude*law.amplitude) * 2 / noise
			}
			sum += linearError(h[i].energy, float64(h[i].count), float64(law.variance), precision)
		}
		return sum / samples
	}
}
