package noise

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
)

// A Radio is a single-sideband link for sound. The sound fades, is shifted in frequency,
// and gets white Gaussian noise. The radios' own filters and gain control are left out.
type Radio struct {
	// SNR is the sound's mean power over that of the noise in 3 kHz, in dB from −100 to 100.
	// Zeros at the sound's start and end do not count. +Inf adds no noise.
	SNR float64
	// Path is the way through the ionosphere. The zero value does not fade.
	Path HFPath
	// Mistuning raises each frequency by so many Hz at the first sample, and Drift by
	// so many more each second. Both are from −1,000 to 1,000.
	Mistuning, Drift float64
}

// An HFPath is Watterson's model: two rays of equal mean power, each with its own Rayleigh
// fading of Gaussian Doppler spectrum. Its mean gain is 1, though not over each short sound.
type HFPath struct {
	// Delay is that of the second ray in seconds, up to 0.02.
	Delay float64
	// Spread is twice the standard deviation of the Doppler spectrum in Hz, above 0 and up to 50.
	Spread float64
}

// The test conditions of CCIR Recommendation 520.
var (
	GoodPath     = HFPath{Delay: 0.0005, Spread: 0.1}
	ModeratePath = HFPath{Delay: 0.001, Spread: 0.5}
	PoorPath     = HFPath{Delay: 0.002, Spread: 1}
	FlutterPath  = HFPath{Delay: 0.0005, Spread: 10}
)

// noiseBandwidth is that in which an SNR is stated, in Hz.
const noiseBandwidth = 3000

// Transmit returns what is heard of a sound with rate samples a second, from 6,000 to 1,000,000.
// It is as long as the sound, and may pass full scale. The same seed gives the same fades and noise.
func (c Radio) Transmit(samples []float32, rate int, seed uint64) ([]float32, error) {
	if err := c.check(rate); err != nil {
		return nil, err
	}
	power := activePower(samples)
	if !(power <= math.MaxFloat64) {
		return nil, errors.New("a sample is NaN or infinite")
	}
	heard, rng := slices.Clone(samples), newRand(seed)
	if c.Path != (HFPath{}) || c.Mistuning != 0 || c.Drift != 0 {
		c.propagate(heard, samples, rate, rng)
	}
	sigma := math.Sqrt(power * math.Pow(10, -c.SNR/10) * float64(rate) / 2 / noiseBandwidth)
	for i := range heard {
		heard[i] += float32(sigma * rng.NormFloat64())
	}
	return heard, nil
}

func (c Radio) check(rate int) error {
	const leastRate, mostRate, mostShift, mostDelay, mostSpread = 2 * noiseBandwidth, 1_000_000, 1000, 0.02, 50
	switch p := c.Path; {
	case !(math.Abs(c.SNR) <= maxDecibels) && !math.IsInf(c.SNR, 1):
		return fmt.Errorf("the SNR is %g dB; it must be from -%d to %d", c.SNR, maxDecibels, maxDecibels)
	case !(math.Abs(c.Mistuning) <= mostShift):
		return fmt.Errorf("the mistuning is %g Hz; it must be from -%d to %d", c.Mistuning, mostShift, mostShift)
	case !(math.Abs(c.Drift) <= mostShift):
		return fmt.Errorf("the drift is %g Hz a second; it must be from -%d to %d", c.Drift, mostShift, mostShift)
	case !(p.Delay >= 0 && p.Delay <= mostDelay):
		return fmt.Errorf("the path's delay is %g s; it must be from 0 to %g", p.Delay, mostDelay)
	case p != HFPath{} && !(p.Spread > 0 && p.Spread <= mostSpread):
		return fmt.Errorf("the Doppler spread is %g Hz; it must be above 0 and at most %d", p.Spread, mostSpread)
	case rate < leastRate || rate > mostRate:
		return fmt.Errorf("the sound has %d samples a second; it must have from %d to %d", rate, leastRate, mostRate)
	}
	return nil
}

// activePower returns the mean power from the first sample that is not zero to the last.
func activePower(samples []float32) float64 {
	first, last, energy := -1, -1, 0.0
	for i, x := range samples {
		if x != 0 {
			if first < 0 {
				first = i
			}
			last, energy = i, energy+float64(x)*float64(x)
		}
	}
	return energy / float64(last-first+1)
}

// propagate fades and mistunes the analytic signal of sent, and keeps the real part. It makes
// that signal and its delayed copy by overlap-save, so the delay need not be whole samples.
func (c Radio) propagate(heard, sent []float32, rate int, rng *rand.Rand) {
	size := 1 << bits.Len(uint(rate/2))
	margin := size / 8
	direct, late, delay := make([]complex128, size), make([]complex128, size), make([]complex128, size/2+1)
	for k := range delay {
		delay[k] = cmplx.Rect(1, -2*math.Pi*c.Path.Delay*float64(rate)*float64(k)/float64(size))
	}
	var first, second fading
	if c.Path.Spread > 0 {
		seconds := float64(len(sent)) / float64(rate)
		first, second = newFading(c.Path.Spread, seconds, rng), newFading(c.Path.Spread, seconds, rng)
	}
	for start := -margin; start+margin < len(sent); start += size - 2*margin {
		analyticSpectrum(direct, sent, start)
		if c.Path.Spread > 0 {
			clear(late)
			for k, turn := range delay {
				late[k] = direct[k] * turn
			}
			fourier.SequenceRadix2(late)
		}
		fourier.SequenceRadix2(direct)
		for i := margin; i < min(size-margin, len(sent)-start); i++ {
			z, t := direct[i], float64(start+i)/float64(rate)
			if c.Path.Spread > 0 {
				z = first.at(t)*z + second.at(t)*late[i]
			}
			heard[start+i] = float32(real(z * cmplx.Rect(1, 2*math.Pi*(c.Mistuning+c.Drift*t/2)*t)))
		}
	}
}

// analyticSpectrum fills spectrum with the positive frequencies of the block of samples at
// start, scaled for the inverse FFT. Silence lies around the samples.
func analyticSpectrum(spectrum []complex128, samples []float32, start int) {
	size := len(spectrum)
	clear(spectrum)
	for i := max(0, -start); i < min(size, len(samples)-start); i++ {
		spectrum[i] = complex(float64(samples[start+i])*2/float64(size), 0)
	}
	fourier.CoefficientsRadix2(spectrum)
	spectrum[0] /= 2
	spectrum[size/2] /= 2
	clear(spectrum[size/2+1:])
}

// A fading is the complex gain of one ray, of mean power 1/2, sampled often enough to interpolate.
type fading struct {
	gains []complex128
	rate  float64
}

// newFading passes white noise through a Gaussian filter, whose response is exp(−(π·spread·t)²).
func newFading(spread, seconds float64, rng *rand.Rand) fading {
	const oversampling = 64
	var taps [2*oversampling + 1]float64
	var energy float64
	for k := range taps {
		x := math.Pi * float64(k-oversampling) / oversampling
		taps[k] = math.Exp(-x * x)
		energy += taps[k] * taps[k]
	}
	f := fading{rate: oversampling * spread}
	f.gains = make([]complex128, int(seconds*f.rate)+2)
	white, sigma := make([]complex128, len(f.gains)+len(taps)), math.Sqrt(0.25/energy)
	for i := range white {
		white[i] = complex(sigma*rng.NormFloat64(), sigma*rng.NormFloat64())
	}
	for i := range f.gains {
		for k, tap := range taps {
			f.gains[i] += complex(tap, 0) * white[i+k]
		}
	}
	return f
}

func (f fading) at(seconds float64) complex128 {
	i := int(seconds * f.rate)
	return f.gains[i] + complex(seconds*f.rate-float64(i), 0)*(f.gains[i+1]-f.gains[i])
}
