package ofdm

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/imgmux/imgmux/internal/link/modem"
	"github.com/imgmux/imgmux/internal/link/signal"
)

// An equalised run has an estimate of each cell, still scrambled.
type equalised struct {
	cells [][carriers]modem.Estimate
	// power and noise are sums over the symbols.
	power, noise float64
}

// equalise weights each cell by its gain and its noise, so that fades and interference cost only what they hit.
func equalise(symbols []heard) (out equalised) {
	const leastPrecision, mostPrecision = 1e-4, 1e4
	e := estimateChannel(symbols)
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
