package ofdm

import (
	"math/cmplx"
	"slices"
	"sync"

	"github.com/imgmux/imgmux/internal/link/signal"
)

// The pilots sample without aliases a channel whose echoes lie within these limits.
const (
	mostDelay   = 18  // either way, in samples: 4.5 ms
	mostDoppler = 1.9 // either way, in Hz
	taps        = 2*mostDelay + 1

	dopplerSteps = 10 // either way
	dopplers     = 2*dopplerSteps + 1
)

// A response is the channel's impulse response during one symbol.
type response [taps]complex128

// tapTurns holds what each tap adds to each carrier's gain.
var tapTurns = sync.OnceValue(func() *[carriers]response {
	var turns [carriers]response
	for k := range turns {
		for tap := range turns[k] {
			turns[k][tap] = turn(-float64(bin(k)*(tap-mostDelay)) / body)
		}
	}
	return &turns
})

// responseOf is the matched filter for the gains at a symbol's pilots. It repeats every 3.4 ms,
// but those aliases turn quickly from one symbol to the next.
func responseOf(symbol int, gains [pilots]complex128) (r response) {
	turns := tapTurns()
	for i, gain := range gains {
		for tap, z := range &turns[pilotAt(symbol, i)] {
			r[tap] += gain * cmplx.Conj(z)
		}
	}
	return r
}

// gainAt returns the response's transfer function at a carrier.
func (r *response) gainAt(carrier int) (gain complex128) {
	for tap, z := range &tapTurns()[carrier] {
		gain += r[tap] * z
	}
	return gain
}

// A scattering function is the channel's power by Doppler shift and delay.
type scattering [dopplers][taps]float64

// add adds the periodogram of up to a block's responses.
func (s *scattering) add(responses []response) {
	for d := range s {
		var sum response
		rotation, step := complex128(1), turn(-dopplerOf(float64(d))*SymbolSeconds)
		for t := range responses {
			for tap, z := range &responses[t] {
				sum[tap] += z * rotation
			}
			rotation *= step
		}
		for tap, z := range sum {
			s[d][tap] += signal.Power(z)
		}
	}
}

func dopplerOf(index float64) float64 { return (index - dopplerSteps) * mostDoppler / dopplerSteps }

// sharpness is the greater, the fewer the places in which the power lies.
func (s *scattering) sharpness() (sum float64) {
	for d := range s {
		for _, power := range &s[d] {
			sum += power * power
		}
	}
	return sum
}

// A profile is a power delay profile.
type profile [taps]float64

// doppler returns the shift in Hz of the echoes at a profile's delays, and their own profile, whose sum is 1 or 0.
func (s *scattering) doppler(expected *profile) (shift float64, found profile) {
	var spectrum [dopplers]float64
	for d := range s {
		for tap, power := range &s[d] {
			spectrum[d] += power * expected[tap]
		}
	}
	keepAbove(spectrum[:], slices.Max(spectrum[:])/2)
	for d, weight := range spectrum {
		for tap, power := range &s[d] {
			found[tap] += power * weight
		}
	}
	sorted := found
	keepAbove(found[:], min(2*median(sorted[:]), slices.Max(found[:])/2))
	return dopplerOf(dopplerSteps + centroid(spectrum[:])), found
}

// keepAbove takes a floor off some powers, and scales what is left to the sum 1.
func keepAbove(powers []float64, floor float64) {
	var sum float64
	for i := range powers {
		powers[i] = max(0, powers[i]-floor)
		sum += powers[i]
	}
	for i := 0; i < len(powers) && sum > 0; i++ {
		powers[i] /= sum
	}
}

// centroid is counted from the middle of weights whose sum is 1.
func centroid(weights []float64) (sum float64) {
	for i, weight := range weights {
		sum += weight * float64(i-len(weights)/2)
	}
	return sum
}

// lag returns by how much p is later than a reference, up to a sample. Unlike
// the centroid, that holds still while one echo fades and another grows.
func (p *profile) lag(reference *profile) float64 {
	var early, prompt, late float64
	for tap := 1; tap < taps-1; tap++ {
		early, prompt, late = early+reference[tap]*p[tap-1], prompt+reference[tap]*p[tap], late+reference[tap]*p[tap+1]
	}
	if curvature := max(2*prompt-early-late, (early+late)/4); curvature > 0 {
		return max(-1, min(1, (late-early)/(2*curvature)))
	}
	return 0
}
