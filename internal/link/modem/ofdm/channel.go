package ofdm

import (
	"math"
	"math/bits"
	"math/cmplx"
	"slices"

	"github.com/imgmux/imgmux/internal/link/signal"
	"gonum.org/v1/gonum/dsp/fourier"
)

// An estimator finds the channel of a run of symbols from their pilots. It is a two-dimensional
// Wiener filter whose scattering function is measured, so a still channel is averaged over the
// whole run and a fading one is followed. Landweber's iteration takes it to the run's and the band's edges.
type estimator struct {
	symbols   []heard
	responses []response
	// fixed multiplies the responses' gains. It is what has longer echoes and holds still, such as a room.
	fixed [carriers]complex128
	// weights, up to 1, keep noisy carriers out.
	weights [carriers]float64

	size int // of the FFT along time
	// These are by tap and by Doppler bin. A spectrum is that of the responses, extended cyclically.
	spectra [taps][]complex128
	wiener  [taps][]float64
	reach   int // bins within mostDoppler
}

func newEstimator(symbols []heard) *estimator {
	const gap = block // between the run's end and its start
	size := 1 << bits.Len(uint(len(symbols)+gap))
	e := &estimator{
		symbols: symbols, responses: make([]response, len(symbols)),
		size: size, reach: int(mostDoppler * SymbolSeconds * float64(size)),
	}
	for tap := range taps {
		e.spectra[tap], e.wiener[tap] = make([]complex128, 2*e.reach+1), make([]float64, 2*e.reach+1)
	}
	for k := range carriers {
		e.fixed[k], e.weights[k] = 1, 1
	}
	return e
}

// residuals returns what the estimate leaves unexplained of a symbol's pilots.
func (e *estimator) residuals(t int) [pilots]complex128 {
	gains := e.symbols[t].gains()
	for i := range gains {
		k := pilotAt(e.symbols[t].symbol, i)
		gains[i] -= e.fixed[k] * e.responses[t].gainAt(k)
	}
	return gains
}

// corrections returns the responses that would explain the residuals, each carrier's times a weight.
func (e *estimator) corrections(weight func(carrier int) float64) []response {
	var factors [carriers]complex128
	for k := range factors {
		factors[k] = scaled(cmplx.Conj(e.fixed[k]), weight(k)*block/body/max(1, signal.Power(e.fixed[k])))
	}
	all := make([]response, len(e.symbols))
	for t := range all {
		residuals := e.residuals(t)
		for i := range residuals {
			residuals[i] *= factors[pilotAt(e.symbols[t].symbol, i)]
		}
		all[t] = responseOf(e.symbols[t].symbol, residuals)
	}
	return all
}

// iterate takes one step towards the Wiener estimate.
func (e *estimator) iterate() {
	corrections, series := e.corrections(e.weight), make([]complex128, e.size)
	for tap, spectrum := range e.spectra {
		clear(series)
		if slices.Max(e.wiener[tap]) > 0 {
			for t := range corrections {
				series[t] = corrections[t][tap]
			}
			fourier.CoefficientsRadix2(series)
			for i := range spectrum {
				spectrum[i] = scaled(spectrum[i]+series[mod(i-e.reach, len(series))], e.wiener[tap][i])
			}
			clear(series)
			for i, z := range spectrum {
				series[mod(i-e.reach, len(series))] = scaled(z, 1/float64(len(series)))
			}
			fourier.SequenceRadix2(series)
		} else {
			clear(spectrum)
		}
		for t := range e.responses {
			e.responses[t][tap] = series[t]
		}
	}
}

// learn sets the filter, up to a Doppler shift in Hz, from a smoothed periodogram of the estimate and its corrections.
func (e *estimator) learn(weight func(carrier int) float64, doppler float64) {
	const timeTaper, smoothingHz = 0.15, 0.15
	corrections, series := e.corrections(weight), make([]complex128, e.size)
	taper := make([]float64, len(corrections))
	for t := range taper {
		taper[t] = tukey(t, len(taper), timeTaper)
	}
	smoothing := max(2, int(smoothingHz*SymbolSeconds*float64(len(series))))
	powers := make([]float64, 2*e.reach+1)
	for tap := range taps {
		clear(series)
		for t := range corrections {
			series[t] = scaled(e.responses[t][tap]+corrections[t][tap], taper[t])
		}
		fourier.CoefficientsRadix2(series)
		for i := range powers {
			powers[i] = signal.Power(series[mod(i-e.reach, len(series))])
		}
		e.wiener[tap] = movingMean(powers, smoothing)
	}
	// Most places hold only noise, and that passes its median severalfold here and there.
	const gate, shrink = 3, 2.2
	noise := median(slices.Concat(e.wiener[:]...))
	for _, gains := range e.wiener {
		for i, power := range gains {
			if gains[i] = 0; power > gate*noise && math.Abs(float64(i-e.reach)) <= doppler*SymbolSeconds*float64(len(series)) {
				gains[i] = 1 - shrink*noise/power
			}
		}
	}
}

// tukey is a window whose ends together have a share of its length.
func tukey(i, length int, share float64) float64 {
	edge := (float64(min(i, length-1-i)) + 0.5) / (share * float64(length) / 2)
	return (1 - math.Cos(math.Pi*min(1, edge))) / 2
}

func movingMean(values []float64, reach int) []float64 {
	means := make([]float64, len(values))
	for i := range means {
		around := values[max(0, i-reach):min(len(values), i+reach+1)]
		for _, x := range around {
			means[i] += x / float64(len(around))
		}
	}
	return means
}

// fitFixed corrects each carrier by the mean of its residuals, as far as that is more than noise.
func (e *estimator) fitFixed() {
	var correlations [carriers]complex128
	var energies, noises, counts [carriers]float64
	for t := range e.symbols {
		for i, gain := range e.symbols[t].gains() {
			k := pilotAt(e.symbols[t].symbol, i)
			smooth := e.responses[t].gainAt(k)
			correlations[k] += (gain - smooth) * cmplx.Conj(smooth)
			energies[k] += signal.Power(smooth)
			noises[k] += signal.Power(gain - smooth)
			counts[k]++
		}
	}
	var ratios [carriers]float64 // of what the mean explains to what it would of noise
	for k := range ratios {
		if explained := signal.Power(correlations[k]) / energies[k]; counts[k] > 2 && noises[k] > explained {
			ratios[k] = explained / (noises[k] - explained) * (counts[k] - 2)
		}
	}
	for k, ratio := range steady(ratios[:], 12, 7) {
		if e.fixed[k] = 1; ratio > 1.3 {
			e.fixed[k] += scaled(correlations[k], (1-1/ratio)/energies[k])
		}
	}
}

// fitted returns the share of the pilots' noise that the estimate has taken up. Iterating adds half to the filter's own.
func (e *estimator) fitted() float64 {
	var sum float64
	for _, gains := range e.wiener {
		for _, gain := range gains {
			sum += gain
		}
	}
	return min(0.5, 1.5*sum*carriers/body/float64(pilots*e.size))
}

func estimateChannel(symbols []heard) *estimator {
	// Long echoes have aliases at multiples of the blocks' rate, so the fixed part must take them first.
	still := newEstimator(symbols)
	still.fit(0.5/(block*SymbolSeconds), 2)
	e := newEstimator(symbols)
	e.fixed, e.weights = still.fixed, still.weights
	e.fit(mostDoppler, 3)
	return e
}

// fit learns the filter anew from each estimate, which sharpens it, and alternates with the rest of the model.
func (e *estimator) fit(doppler float64, rounds int) {
	const iterations, bandTaper = 3, 0.7
	// Until there is an estimate to go on beyond them, the band's edges would spread each echo over all delays.
	weight := func(k int) float64 { return e.weight(k) * tukey(k, carriers, bandTaper) }
	for round := range rounds {
		e.learn(weight, doppler)
		for range iterations {
			e.iterate()
		}
		if weight = e.weight; round > 0 {
			e.fitFixed()
			_, byCarrier := e.noise()
			for k, noise := range byCarrier {
				e.weights[k] = min(1, 2/noise)
			}
		}
	}
}

func (e *estimator) weight(carrier int) float64 { return e.weights[carrier] }
