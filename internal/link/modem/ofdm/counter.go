package ofdm

import (
	"math"

	"github.com/imgmux/imgmux/internal/link/modem"
	"github.com/imgmux/imgmux/internal/link/signal"
)

// counters returns the counter's cells of a run that starts with a symbol.
func (e equalised) counters(first int) []modem.Estimate {
	counters := make([]modem.Estimate, len(e.cells))
	for i := range counters {
		counters[i] = e.cells[i][counterAt(first+i)]
	}
	return counters
}

// agreement is 1 on average if the counter is that of the symbol, and else 0.
func agreement(counter modem.Estimate, symbol int) float64 {
	return float64(real(counter.Value * conj(scrambling(symbol, counterAt(symbol)))))
}

// weightOf is the precision of an agreement, where a wrong counter is as much noise.
func weightOf(counter modem.Estimate) float64 {
	return float64(counter.Precision / (1 + counter.Precision))
}

// readCounter returns the number of the first of some symbols, which is known modulo a block.
// Less evidence will do for a number that goes on with a frame, which may be nil.
func readCounter(symbols []heard, a *assembly) (first int, goesOn, ok bool) {
	const (
		// These are in standard deviations of a wrong number's correlation.
		leastAnywhere, leastGoingOn = 5, 3
		// mostSlip is the symbols that may be lost or repeated within one frame.
		mostSlip = block
	)
	counters, energy := equalise(symbols).counters(symbols[0].symbol), 0.0
	for _, c := range counters {
		energy += signal.Power(complex128(c.Value) * complex(weightOf(c), 0))
	}
	best := math.Inf(-1)
	for n := mod(symbols[0].symbol, block) - 2*block; n < MaxSymbols; n += block {
		var sum float64
		for i := max(0, -n); i < len(counters); i++ {
			sum += weightOf(counters[i]) * agreement(counters[i], n+i)
		}
		margin, near := sum/math.Sqrt(energy/2)-leastAnywhere, false
		if a != nil && n < a.symbols && math.Abs(a.latest.advanced(n-a.latest.symbol).at-symbols[0].at) < mostSlip*symbolSamples {
			margin, near = margin+leastAnywhere-leastGoingOn, true
		}
		if margin > best {
			best, first, goesOn = margin, n, near
		}
	}
	return first, goesOn, best > 0
}

// countedRight returns how many of the counters go on from a number. If whole blocks are
// lost, the pilots show no break, and only the counter does.
func countedRight(counters []modem.Estimate, first int) (count int) {
	const leastDrop = 7
	var sum, most float64
	for i, c := range counters {
		if sum += weightOf(c) * (agreement(c, first+i) - 0.5); sum > most {
			count, most = i+1, sum
		}
	}
	if most-sum < leastDrop {
		return len(counters)
	}
	return count
}
