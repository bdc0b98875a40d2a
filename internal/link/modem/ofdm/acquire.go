package ofdm

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/imgmux/imgmux/internal/link/signal"
)

const (
	blockSamples = block * symbolSamples
	// These are searched: a sound card's error, and mistuning by so many carriers.
	mostClockError, mostShift = 0.006, 11
)

// windows are the blocks over which a signal is sought. Drift needs short ones, and a low SNR long ones.
var windows = []int{1, 2, 5, 14}

// A candidate is a signal that has been found in a window of the history.
type candidate struct {
	lock        // in the middle of the window
	symbols int // of the window
	nats    float64
}

func (c *candidate) first() lock { return c.advanced(-c.symbols / 2) }

// search looks in the windows that end at a sample, and start no earlier than another.
// The cyclic prefix proposes, and the pilots confirm.
func (h *history) search(from, to float64, windows []int) (best candidate, found bool) {
	from = math.Ceil(max(from, h.start, to-float64(slices.Max(windows)*blockSamples)))
	if to = math.Floor(min(to, h.end())); to-from < blockSamples/2 {
		return best, false
	}
	all := correlatePrefix(h.samples[int(from-h.start):int(to-h.start)])
	for _, blocks := range windows {
		skipped := max(0, len(all)-blocks*blockSamples/pooled)
		if c := fold(all[skipped:]); c.nats > best.nats {
			best = c
			best.at += from + float64(skipped*pooled)
		}
		if skipped == 0 {
			break
		}
	}
	return best, best.nats > 0 && h.findPilots(&best)
}

// pooled samples of the correlation with the prefix are summed before it is folded.
const pooled = 4

// A correlation is that of the signal with itself one body later, and a sample less and more for a wrong clock.
type correlation [3]complex64

// correlatePrefix scales each symbol's length to the same power, so that clicks and changes of level do not count.
func correlatePrefix(samples []complex64) []correlation {
	all := make([]correlation, max(0, len(samples)-body-1)/pooled)
	for i := range pooled * len(all) {
		for lag := range all[0] {
			all[i/pooled][lag] += conj(samples[i]) * samples[i+body-1+lag]
		}
	}
	for part := range slices.Chunk(all, symbolSamples/pooled) {
		var power float64
		for _, c := range part {
			power += signal.Power(complex128(c[1])) / float64(len(part))
		}
		for i := 0; i < len(part) && power > 0; i++ {
			for lag, z := range part[i] {
				part[i][lag] = complex64(scaled(complex128(z), 1/math.Sqrt(power)))
			}
		}
	}
	return all
}

// fold sums the correlation over all symbols, for each clock and timing (van de Beek, Sandell and Börjesson).
// That gives the frequency only modulo the spacing. Its nats are those beyond what the best of noise would have.
func fold(all []correlation) (best candidate) {
	const period, width = symbolSamples / pooled, (prefix - crossfade) / pooled
	steps := int(math.Ceil(mostClockError * float64(len(all)) / 2))
	for step := -steps; step <= steps; step++ {
		clock := 1 + mostClockError*float64(step)/float64(steps)
		lag := int(max(0, min(2, math.Round((clock-1)*body)+1)))
		symbols := int(float64(len(all)-period) / (period * clock))
		var sums [period]complex64
		for t := range symbols + 1 {
			for i, c := range all[int(float64(t)*period*clock):][:period] {
				sums[i] += c[lag]
			}
		}
		for i := range sums {
			var sum complex128
			for j := range width {
				sum += complex128(sums[(i+j)%period])
			}
			const neighbours = 1.3 // are correlated, since the band is narrower than the rate
			nats := signal.Power(sum)/(neighbours*width*float64(symbols+1)) - math.Log(period/width*float64(2*steps+1))
			if nats > best.nats {
				at := float64(i*pooled-crossfade) + float64(symbols/2)*symbolSamples*clock
				frequency := cmplx.Phase(sum) / (2 * math.Pi) * basebandRate / float64(body-1+lag)
				best = candidate{lock{at: at, clock: clock, frequency: frequency}, symbols, nats}
			}
		}
	}
	return best
}

// pilotPairs lead from a pilot to its neighbours, in symbols and carriers. Any channel is nearly the same at both.
var pilotPairs = [...]struct{ symbols, carriers int }{{1, pilotStep}, {2, 2*pilotStep - block}, {3, 3*pilotStep - block}}

// findPilots completes a candidate with the whole carriers of its mistuning, and with its place in
// the block. It reports whether there are pilots at all. Their products in pairs need no channel.
func (h *history) findPilots(c *candidate) bool {
	const width, leastNats = carriers + 2*mostShift, 26
	spectra := make([][width]complex128, c.symbols)
	for t := range spectra {
		bins := h.spectrum(c.first().advanced(t))
		for i := range spectra[t] {
			// Phases alone, so that no loud carrier or moment decides.
			if z := bins[mod(bin(i-mostShift), body)]; z != 0 {
				spectra[t][i] = scaled(z, 1/math.Sqrt(signal.Power(z)))
			}
		}
	}
	var nats [block][2*mostShift + 1]float64
	for _, pair := range pilotPairs {
		var products [block][width]complex128
		low, high := max(0, -pair.carriers), max(0, pair.carriers)
		for t := range len(spectra) - pair.symbols {
			for i := low; i < width-high; i++ {
				products[t%block][i] += spectra[t+pair.symbols][i+pair.carriers] * cmplx.Conj(spectra[t][i])
			}
		}
		for first := range nats {
			for shift := range nats[first] {
				var sum complex128
				for t := range products {
					for k := pilotAt(first+t, 0); k < carriers-high; k += block {
						if k >= low {
							sum += scaled(products[t][k+shift], real(pilotSigns[k])*real(pilotSigns[k+pair.carriers]))
						}
					}
				}
				nats[first][shift] += signal.Power(sum) / float64(pilots*len(spectra))
			}
		}
	}
	most, found := 0.0, *c
	for first := range nats {
		for shift, n := range nats[first] {
			if n > most {
				most, found.symbol = n, first+c.symbols/2
				found.frequency = c.frequency + float64(shift-mostShift)*spacing/c.clock
			}
		}
	}
	*c = found
	return most >= leastNats
}

// refine finds the clock and the drift at which the channel holds most still, and centres its echoes.
// It returns their profile.
func (h *history) refine(c *candidate) profile {
	const steps = 6
	half := float64(c.symbols) / 2
	// At the window's ends these make 8 samples and 5 Hz.
	clockRange, driftRange := 8/(half*symbolSamples), 5/half
	for range 2 {
		gains := h.gainsOf(c)
		var errors [2]float64 // of the clock and the drift
		for _, zoom := range []float64{1, 1.0 / steps} {
			for i, reach := range []float64{clockRange, driftRange} {
				most, tried := 0.0, errors
				for step, around := -steps, errors[i]; step <= steps; step++ {
					tried[i] = around + zoom*reach*float64(step)/steps
					if s := c.scatter(gains, tried[0], tried[1]).sharpness(); s > most {
						most, errors[i] = s, tried[i]
					}
				}
			}
		}
		c.clock, c.drift = c.clock+errors[0], c.drift+errors[1]
		shift, echoes := c.scatter(gains, errors[0], errors[1]).doppler(new(anyDelay()))
		c.frequency, c.at = c.frequency+shift, c.at+centroid(echoes[:])
		clockRange, driftRange = clockRange/3, driftRange/3
	}
	_, echoes := c.scatter(h.gainsOf(c), 0, 0).doppler(new(anyDelay()))
	return echoes
}

func anyDelay() (p profile) {
	for tap := range p {
		p[tap] = 1
	}
	return p
}

func (h *history) gainsOf(c *candidate) [][pilots]complex128 {
	gains := make([][pilots]complex128, c.symbols)
	for t := range gains {
		symbol := h.demodulate(c.first().advanced(t))
		gains[t] = symbol.gains()
	}
	return gains
}

// scatter returns the scattering function that the window would have with a little more clock and drift.
func (c *candidate) scatter(gains [][pilots]complex128, clock, drift float64) *scattering {
	responses := make([]response, len(gains))
	for t, g := range gains {
		n := t - c.symbols/2
		late := clock * symbolSamples * (float64(n) + 0.5)
		rotation := turn(late*float64(bin(pilotAt(c.symbol+n, 0)))/body - drift*float64(n*(n+1))/2*SymbolSeconds)
		for i, step := 0, turn(late*block/body); i < pilots; i, rotation = i+1, rotation*step {
			g[i] *= rotation
		}
		responses[t] = responseOf(c.symbol+n, g)
	}
	s := new(scattering)
	for part := range slices.Chunk(responses, block) {
		s.add(part)
	}
	return s
}
