package ofdm

import (
	"math"
	"math/cmplx"

	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/sys/parallel"
	"gonum.org/v1/gonum/dsp/fourier"
)

const (
	// Rate is that of the sound that Modulate makes, which every sound card plays as it is.
	Rate = 48000
	up   = Rate / basebandRate
	// crest is the envelope's peak power over its mean: 7.2 dB. A transmitter must leave room for it.
	crest = 5.22
	// Distortion is the power of the error that limiting the peaks adds, over the mean.
	Distortion = 0.0014
	// peakLevel is 3 dB below full scale.
	peakLevel = 0.7
)

// Samples returns the length of a frame's sound.
func Samples(symbols int) int { return up * (symbols*symbolSamples + crossfade) }

// Modulate returns the sound of a frame. The data fill its symbols, and the header's word repeats through it.
// Their amplitudes are relative to the pilots'.
func Modulate(header, data signal.Symbols) signal.Sound {
	symbols := layOut(header, data)
	var energy float64
	for i := range symbols {
		for _, z := range symbols[i] {
			energy += signal.Power(complex128(z))
		}
	}
	limit := math.Sqrt(crest * energy / float64(len(symbols)))

	sound := make([]float32, Samples(len(symbols)))
	// Neighbours overlap, so the even symbols go first and then the odd.
	for parity := range 2 {
		parallel.Ranges((len(symbols)+1-parity)/2, 32, func(from, to int) {
			limiter, s := newLimiter(), newSynthesiser(up)
			for i := from; i < to; i++ {
				t := 2*i + parity
				limiter.cancelPeaks(&symbols[t], limit)
				addSymbol(sound, up*t*symbolSamples, s.envelope(&symbols[t]), peakLevel/limit)
			}
		})
	}
	return signal.Sound{Rate: Rate, Samples: sound}
}

func layOut(header, data signal.Symbols) []cells {
	symbols, sent := make([]cells, len(data)/DataCells), 0
	for t := range symbols {
		for k, role := range roles(t) {
			cell := &symbols[t][k]
			switch role {
			case pilotCell:
				*cell = complex64(pilotSigns[k])
			case counterCell:
				*cell = scrambling(t, k)
			case headerCell:
				*cell = scrambling(t, k) * header[sent%len(header)]
				sent++
			case dataCell:
				*cell, data = scrambling(t, k)*data[0], data[1:]
			}
		}
	}
	return symbols
}

// A synthesiser makes a symbol's body at a multiple of the baseband's rate.
type synthesiser struct {
	fft     *fourier.CmplxFFT
	samples []complex128
}

func newSynthesiser(oversampling int) synthesiser {
	return synthesiser{fourier.NewCmplxFFT(oversampling * body), make([]complex128, oversampling*body)}
}

// envelope is valid until the next call.
func (s synthesiser) envelope(c *cells) []complex128 {
	clear(s.samples)
	for k, z := range c {
		s.samples[mod(bin(k), len(s.samples))] = complex128(z)
	}
	return s.fft.Sequence(s.samples, s.samples)
}

// A limiter does peak cancellation: it subtracts from each peak the pulse of least energy
// that the carriers can make. Unlike clipping, that puts nothing outside the band.
type limiter struct {
	synthesiser
	pulse []complex128
}

func newLimiter() limiter {
	const oversampling = 4
	var flat cells
	for k := range flat {
		flat[k] = 1.0 / carriers
	}
	return limiter{newSynthesiser(oversampling), newSynthesiser(oversampling).envelope(&flat)}
}

func (l limiter) cancelPeaks(c *cells, limit float64) {
	const mostPeaks, tolerance = 200, 1.005
	envelope := l.envelope(c)
	for range mostPeaks {
		at, peak := 0, 0.0
		for i, z := range envelope {
			if power := signal.Power(z); power > peak {
				at, peak = i, power
			}
		}
		if peak <= limit*limit*tolerance {
			return
		}
		excess := scaled(envelope[at], 1-limit/cmplx.Abs(envelope[at]))
		for i, z := range l.pulse {
			envelope[(at+i)%len(envelope)] -= excess * z
		}
		step := turn(-float64(at) / float64(len(envelope)))
		share := scaled(excess, 1.0/carriers) * turn(-float64(bin(0)*at)/float64(len(envelope)))
		for k := range c {
			c[k] -= complex64(share)
			share *= step
		}
	}
}

// carrierWave is a period of the centre frequency.
var carrierWave = func() (wave [Rate / centre]complex128) {
	for i := range wave {
		wave[i] = turn(float64(i) / float64(len(wave)))
	}
	return wave
}()

// addSymbol extends a body cyclically both ways, fades it in and out, and moves it up to the centre.
func addSymbol(sound []float32, start int, envelope []complex128, gain float64) {
	const length, fade = up * (symbolSamples + crossfade), up * crossfade
	for i := range length {
		x := gain * real(envelope[(i+up*(body-prefix))%len(envelope)]*carrierWave[(start+i)%len(carrierWave)])
		if edge := min(i, length-1-i); edge < fade {
			x *= (1 - math.Cos(math.Pi*(float64(edge)+0.5)/float64(fade))) / 2
		}
		sound[start+i] += float32(x)
	}
}
