package repair

import (
	"math"
	"slices"
)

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

// burstPenalty is the evidence, in nats, that it takes to believe in bursts.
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
			sum += float64(count) * math.Log((1-touched)*flipChance(n.Lone, errors, 8)+touched*flipChance(within, errors, 8))
		}
	}
	return sum
}

// flipChance returns the chance that a binary symmetric channel flips just the given bits of a word.
func flipChance(ber float64, flipped, wordBits int) float64 {
	return math.Pow(ber, float64(flipped)) * math.Pow(1-ber, float64(wordBits-flipped))
}
