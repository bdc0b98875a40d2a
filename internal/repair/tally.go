package repair

import "math"

// A Tally gathers what a file shows of the bit error rate.
type Tally struct {
	bits, errors float64
	failed       []failure
}

type failure struct {
	bits    float64
	atLeast int
}

// Add records bits whose errors were counted.
func (t *Tally) Add(bits, errors float64) {
	t.bits += bits
	t.errors += errors
}

// AddFailed records bits that are only known to hold at least so many errors.
func (t *Tally) AddFailed(bits float64, atLeast int) {
	t.bits += bits
	t.failed = append(t.failed, failure{bits, atLeast})
}

// BER returns the likeliest bit error rate: the one at which the errors seen
// and those to be expected in the failed stretches add up to that rate.
func (t *Tally) BER() float64 {
	if t.errors == 0 && len(t.failed) == 0 {
		return 0
	}
	low, high := 1e-12, 0.5
	for range 30 {
		ber, errors := math.Sqrt(low*high), t.errors
		for _, f := range t.failed {
			errors += ExpectedErrors(ber*f.bits, f.atLeast)
		}
		if errors > ber*t.bits {
			low = ber
		} else {
			high = ber
		}
	}
	return high
}

// ExpectedErrors returns the mean of a Poisson count that is known to be at least atLeast.
func ExpectedErrors(mean float64, atLeast int) float64 {
	if mean > 30 {
		return mean
	}
	term, sum, weighted := 1.0, 0.0, 0.0
	for k := float64(atLeast); term > 1e-9; k++ {
		sum += term
		weighted += k * term
		term *= mean / (k + 1)
	}
	return weighted / sum
}
