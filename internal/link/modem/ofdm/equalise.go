package ofdm

import (
	"math"
	"math/bits"
	"math/cmplx"
	"slices"

	"github.com/imgmux/imgmux/internal/link/modem"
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

	fft *fourier.CmplxFFT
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
		fft: fourier.NewCmplxFFT(size), reach: int(mostDoppler * SymbolSeconds * float64(size)),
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
	corrections, series := e.corrections(func(k int) float64 { return e.weights[k] }), make([]complex128, e.fft.Len())
	for tap, spectrum := range e.spectra {
		clear(series)
		if slices.Max(e.wiener[tap]) > 0 {
			for t := range corrections {
				series[t] = corrections[t][tap]
			}
			e.fft.Coefficients(series, series)
			for i := range spectrum {
				spectrum[i] = scaled(spectrum[i]+series[mod(i-e.reach, len(series))], e.wiener[tap][i])
			}
			clear(series)
			for i, z := range spectrum {
				series[mod(i-e.reach, len(series))] = scaled(z, 1/float64(len(series)))
			}
			e.fft.Sequence(series, series)
		} else {
			clear(spectrum)
		}
		for t := range e.responses {
			e.responses[t][tap] = series[t]
		}
	}
}

// learn sets the filter from a smoothed periodogram of the estimate and its corrections.
func (e *estimator) learn(weight func(carrier int) float64) {
	corrections, series := e.corrections(weight), make([]complex128, e.fft.Len())
	taper := make([]float64, len(corrections))
	for t := range taper {
		taper[t] = tukey(t, len(taper), timeTaper)
	}
	smoothing := max(2, int(smoothHz*SymbolSeconds*float64(len(series))))
	powers := make([]float64, 2*e.reach+1)
	for tap := range taps {
		clear(series)
		for t := range corrections {
			series[t] = scaled(e.responses[t][tap]+corrections[t][tap], taper[t])
		}
		e.fft.Coefficients(series, series)
		for i := range powers {
			powers[i] = signal.Power(series[mod(i-e.reach, len(series))])
		}
		e.wiener[tap] = movingMean(powers, smoothing)
	}
	// Most places hold only noise, and that passes its median severalfold here and there.
	noise := median(slices.Concat(e.wiener[:]...))
	for _, gains := range e.wiener {
		for i, power := range gains {
			if gains[i] = 0; power > gate*noise {
				gains[i] = 1 - shrink*noise/power
			}
		}
	}
}

var timeTaper, smoothHz, gate, shrink, bandTaper = 0.3, 0.1, 2.5, 2.0, 1.0
var rounds, iterations = 3, 3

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

// steady returns the mean of the values around each, except that an outlier, of so many times that, stands for itself.
func steady(values []float64, reach int, outlier float64) []float64 {
	usual := slices.Clone(values)
	for range 2 {
		for i, mean := range movingMean(usual, reach) {
			usual[i] = min(usual[i], outlier*mean)
		}
	}
	means := movingMean(usual, reach)
	for i, x := range values {
		if x > outlier*means[i] {
			means[i] = x
		}
	}
	return means
}

// noise returns the variance of the residuals, as a product of each symbol's and each carrier's.
func (e *estimator) noise() (bySymbol, byCarrier []float64) {
	powers := make([][pilots]float64, len(e.symbols))
	for t := range powers {
		for i, z := range e.residuals(t) {
			powers[t][i] = signal.Power(z)
		}
	}
	byCarrier = slices.Repeat([]float64{1}, carriers)
	for range 2 {
		bySymbol = make([]float64, len(powers))
		for t := range powers {
			for i, power := range powers[t] {
				bySymbol[t] += power / byCarrier[pilotAt(e.symbols[t].symbol, i)] / pilots
			}
		}
		bySymbol = steady(bySymbol, 14, 2.8)
		// Each carrier starts with one pilot of the usual noise, in case the run is short.
		sums, counts := slices.Repeat([]float64{1}, carriers), slices.Repeat([]float64{1}, carriers)
		for t := range powers {
			for i := 0; i < pilots && bySymbol[t] > 0; i++ {
				k := pilotAt(e.symbols[t].symbol, i)
				sums[k], counts[k] = sums[k]+powers[t][i]/bySymbol[t], counts[k]+1
			}
		}
		for k := range sums {
			sums[k] /= counts[k]
		}
		byCarrier = steady(sums, 5, 1+5/math.Sqrt(counts[0]))
	}
	return bySymbol, byCarrier
}

// fitted returns the share of the pilots' noise that the estimate has taken up.
func (e *estimator) fitted() float64 {
	var sum float64
	for _, gains := range e.wiener {
		for _, gain := range gains {
			sum += gain
		}
	}
	return min(0.5, sum*carriers/body/float64(pilots*e.fft.Len()))
}

// An equalised run has an estimate of each cell, still scrambled.
type equalised struct {
	cells [][carriers]modem.Estimate
	// power and noise are sums over the symbols.
	power, noise float64
}

func equalise(symbols []heard) (out equalised) {
	e := newEstimator(symbols)
	for round := range rounds {
		if round == 0 {
			// The band's edges would spread each echo over all delays.
			e.learn(func(k int) float64 { return tukey(k, carriers, bandTaper) })
		} else {
			e.learn(func(k int) float64 { return e.weights[k] })
		}
		for range iterations {
			e.iterate()
		}
		e.fitFixed()
		_, byCarrier := e.noise()
		for k, noise := range byCarrier {
			e.weights[k] = min(1, 2/noise)
		}
	}
	bySymbol, byCarrier := e.noise()
	fitted := e.fitted()
	out.cells = make([][carriers]modem.Estimate, len(symbols))
	for t := range symbols {
		var power, expected, noise float64
		for k, z := range symbols[t].cells {
			gain, variance := e.fixed[k]*e.responses[t].gainAt(k), bySymbol[t]*byCarrier[k]/(1-fitted)
			power, expected, noise = power+signal.Power(complex128(z)), expected+signal.Power(gain), noise+variance
			// The gain's own error is more noise.
			precision := min(signal.Power(gain)/(variance*(1+fitted)), mostPrecision)
			if precision > leastPrecision {
				out.cells[t][k] = modem.Estimate{Value: complex64(scaled(complex128(z)*cmplx.Conj(gain), 1/signal.Power(gain))), Precision: float32(precision)}
			}
		}
		// In a dropout the residuals say nothing of the noise.
		if power < (expected+noise)/8 {
			clear(out.cells[t][:])
			continue
		}
		out.power, out.noise = out.power+power, out.noise+noise
	}
	return out
}

const leastPrecision, mostPrecision = 1e-4, 1e4
