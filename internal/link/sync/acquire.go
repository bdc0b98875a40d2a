package sync

import (
	"cmp"
	"math"
	"slices"

	"github.com/imgmux/imgmux/internal/link/signal"
)

// A PilotSymbol is +1 or −1 at a known place in a frame of complex symbols.
type PilotSymbol struct {
	At       int
	Negative bool
}

// A Peak is a place at which a frame of symbols may start.
type Peak struct {
	Start int
	// Nats is minus the logarithm of the probability that noise correlates as well.
	Nats float64
}

// coherentPilots are summed with their phases. Such groups add only their energies,
// so a frequency offset or a fade between them does no harm.
const coherentPilots = 16

// Acquire returns the starts in [from, to) whose metric reaches leastNats, the best first.
// The pilots must not fall before rx. A frame may end before the last of them.
func Acquire(rx signal.Symbols, pilots []PilotSymbol, from, to int, leastNats float64) (peaks []Peak) {
	count := max(0, to-from)
	correlations, energies := make([]complex128, count), make([]float64, count)
	sums, best := make([]float64, count), make([]float64, count)
	groups := 0.0
	for group := range slices.Chunk(pilots, coherentPilots) {
		clear(correlations)
		clear(energies)
		for _, p := range group {
			addPilot(correlations, energies, rx[min(from+p.At, len(rx)):min(to+p.At, len(rx))], p.Negative)
		}
		groups++
		for i, c := range correlations {
			// In Gaussian noise of any power, this is exponential with mean 1.
			if coherence := signal.Power(c) / (energies[i] * coherentPilots); coherence > 0 {
				sums[i] -= (coherentPilots - 1) * math.Log(1-min(coherence, 0.999))
			}
			// That is the Chernoff bound of the sum, and for one group the exact tail.
			if sums[i] > groups+leastNats/2 {
				best[i] = max(best[i], sums[i]-groups-(groups-1)*math.Log(sums[i]/groups))
			}
		}
	}
	for i, nats := range best {
		if nats >= leastNats {
			peaks = append(peaks, Peak{from + i, nats})
		}
	}
	slices.SortStableFunc(peaks, func(a, b Peak) int { return cmp.Compare(b.Nats, a.Nats) })
	return peaks
}

func addPilot(correlations []complex128, energies []float64, rx signal.Symbols, negative bool) {
	for i, z := range rx {
		if !signal.Finite(z) {
			continue
		}
		if negative {
			z = -z
		}
		correlations[i] += complex128(z)
		energies[i] += signal.Power(complex128(z))
	}
}
