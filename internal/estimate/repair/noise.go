// Package repair is error concealment, which the manual and the flags call quick repair. It estimates
// the channel, and from that and their context what damaged symbols stood for. docs/repair.md lists the steps.
package repair

import (
	"math"
	"slices"
)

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

// InBurst returns the probability that a burst touches a word of the given length.
func (n Noise) InBurst(wordBits int) float64 {
	return -math.Expm1(-n.Bursts * (n.BurstBits + float64(wordBits)))
}

// failure returns the probability that a stretch holds a burst, or at least so many lone errors.
func (n Noise) failure(bits float64, atLeast int) float64 {
	return -math.Expm1(-n.Bursts*bits) + math.Exp(-n.Bursts*bits)*poissonTail(n.Lone*bits, atLeast)
}

// GivenFailure returns the noise to expect in a stretch that holds a burst, or
// at least so many lone errors. At a low BER that is far more than elsewhere.
func (n Noise) GivenFailure(bits float64, atLeast int) Noise {
	// k·P(k) = mean·P(k−1) in the Poisson distribution, so one error fewer gives the mean.
	p := n.failure(bits, atLeast)
	n.Lone, n.Bursts = n.Lone*n.failure(bits, atLeast-1)/p, n.Bursts/p
	return n
}

// poissonTail returns the probability that a Poisson count is at least k, for a small k.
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

// A Tally gathers what a file shows of the channel that it crossed.
type Tally struct {
	// Known counts the bytes whose true value is known, by their number of wrong bits.
	Known [9]int

	passedBits, passedErrors float64
	failed                   []failures
}

// failures are stretches of about the same length that failed in the same way.
type failures struct {
	count, bits float64
	atLeast     int
}

// AddPassed records a stretch that passed its check once so many bits were corrected.
func (t *Tally) AddPassed(bits float64, errors int) {
	t.passedBits += bits
	t.passedErrors += float64(errors)
}

// AddFailed records a stretch that is only known to hold at least so many errors.
func (t *Tally) AddFailed(bits float64, atLeast int) {
	i := slices.IndexFunc(t.failed, func(f failures) bool { return f.atLeast == atLeast && math.Abs(f.bits-bits) < bits/8 })
	if i < 0 {
		i, t.failed = len(t.failed), append(t.failed, failures{bits: bits, atLeast: atLeast})
	}
	t.failed[i].count++
}

// burstPenalty is the log-likelihood ratio that it takes to believe in bursts.
const burstPenalty = 4

// Noise returns the likeliest channel.
func (t *Tally) Noise() Noise {
	if t.passedErrors == 0 && len(t.failed) == 0 && slices.Max(t.Known[1:]) == 0 {
		return Noise{}
	}
	best, bestScore := t.fit(0, 0)
	bestScore += burstPenalty
	for _, burstBits := range []float64{8, 32, 128, 512} {
		for _, share := range []float64{0.03, 0.2, 0.6, 0.9} {
			if noise, score := t.fit(share, burstBits); score > bestScore {
				best, bestScore = noise, score
			}
		}
	}
	return best
}

// fit finds the likeliest rate of events of which the given share are bursts.
func (t *Tally) fit(share, burstBits float64) (Noise, float64) {
	at := func(logRate float64) Noise {
		rate := math.Exp(logRate)
		return Noise{Lone: (1 - share) * rate, Bursts: share * rate, BurstBits: burstBits}
	}
	low, high := math.Log(1e-12), math.Log(0.5)
	for high-low > 0.002 {
		if middle := (low + high) / 2; t.logLikelihood(at(middle+1e-4)) > t.logLikelihood(at(middle)) {
			low = middle
		} else {
			high = middle
		}
	}
	return at(low), t.logLikelihood(at(low))
}

func (t *Tally) logLikelihood(n Noise) float64 {
	sum := t.passedErrors*math.Log(n.Lone) - n.Events()*t.passedBits
	for _, f := range t.failed {
		sum += f.count * math.Log(n.failure(f.bits, f.atLeast))
	}
	// A burst may cover only part of a byte, and leaves half of that right.
	touched, within := n.InBurst(8), n.BurstBits/(n.BurstBits+8)/2
	for errors, count := range t.Known {
		if count > 0 {
			sum += float64(count) * math.Log((1-touched)*flipProbability(n.Lone, errors, 8)+touched*flipProbability(within, errors, 8))
		}
	}
	return sum
}

// flipProbability returns the probability that a binary symmetric channel flips just the given bits of a word.
func flipProbability(ber float64, flipped, wordBits int) float64 {
	return math.Pow(ber, float64(flipped)) * math.Pow(1-ber, float64(wordBits-flipped))
}
