package repair

import "math"

// LeastRisk is a BER that keeps repair from ruling out errors in a file that only lost bytes.
const LeastRisk = 1e-8

// Noise is a model of a channel: bits flipped alone, and bursts of random bits.
type Noise struct {
	Lone, Bursts float64 // how many of each there are for a bit sent
	BurstBits    float64 // the mean length of a burst
}

// BER returns the share of wrong bits.
func (n Noise) BER() float64 { return min(0.5, n.Lone+n.Bursts*n.BurstBits/2) }

// Events returns how many lone errors and bursts there are for a bit sent.
func (n Noise) Events() float64 { return n.Lone + n.Bursts }

// InBurst returns the chance that a burst touches a word of the given length.
func (n Noise) InBurst(wordBits int) float64 {
	return -math.Expm1(-n.Bursts * (n.BurstBits + float64(wordBits)))
}

// failure returns the chance that a stretch holds a burst, or at least so many lone errors.
func (n Noise) failure(bits float64, atLeast int) float64 {
	return -math.Expm1(-n.Bursts*bits) + math.Exp(-n.Bursts*bits)*poissonTail(n.Lone*bits, atLeast)
}

// GivenFailure returns the noise to expect in a stretch that holds a burst, or
// at least so many lone errors. At a low BER that is far more than elsewhere.
func (n Noise) GivenFailure(bits float64, atLeast int) Noise {
	// k·P(k) = mean·P(k−1) in Poisson's law, so one error fewer gives the mean.
	chance := n.failure(bits, atLeast)
	n.Lone, n.Bursts = n.Lone*n.failure(bits, atLeast-1)/chance, n.Bursts/chance
	return n
}

// poissonTail returns the chance that a Poisson count is at least k, for a small k.
func poissonTail(mean float64, k int) float64 {
	term, below := math.Exp(-mean), 0.0
	for i := range k {
		below += term
		term *= mean / float64(i+1)
	}
	if below < 0.99 {
		return 1 - below
	}
	tail := 0.0 // summed directly, since 1 − below has lost its digits
	for i := k + 1; term > 1e-9*tail; i++ {
		tail += term
		term *= mean / float64(i)
	}
	return tail
}
