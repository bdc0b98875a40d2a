package packet1

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/mathext"
)

// How often a round must give the full picture.
const (
	// designDelivery holds at the design loss.
	designDelivery = 0.95
	// ampleDelivery, at the greatest loss, is where more parity stops mattering.
	ampleDelivery = 0.999
)

// delivery returns the probability that at least needed packets of a round arrive,
// if each is lost independently. That is the upper tail of a binomial distribution.
func delivery(needed, round int, loss float64) float64 {
	if needed > round {
		return 0
	}
	return mathext.RegIncBeta(float64(needed), float64(round-needed+1), 1-loss)
}

// delivers has a tolerance so that every processor rounds an exact tie alike.
func delivers(needed, round int, loss, probability float64) bool {
	return delivery(needed, round, loss) > probability-1e-9
}

// dependable returns how many packets of a round arrive with the design's probability, and at least 1.
func dependable(round int, loss float64) int {
	return max(1, sort.Search(round, func(k int) bool { return !delivers(k+1, round, loss, designDelivery) }))
}

// surviving returns how many packets of a round are left when just that share is lost.
func surviving(round int, loss float64) int {
	// The conversion keeps arm64 from fusing, and so from planning differently.
	return max(1, int(math.Ceil(float64(float64(round)*(1-loss))-1e-6)))
}
