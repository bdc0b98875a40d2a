package modem

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/imgmux/imgmux/internal/link/signal"
)

// A Reference is what the receiver knows of one symbol: a pilot, or a decoded layer of it.
type Reference struct {
	At    int32
	Value complex64
	// Interference is the power of the symbol's unknown rest, and 0 for a pilot.
	Interference float32
}

// A Channel is flat, with a carrier frequency offset and a gain that is constant in pieces:
// symbol n arrives times gain·exp(2πj·Frequency·n), plus noise.
type Channel struct {
	Frequency float64 // in cycles a symbol
	Noise     float64 // its variance
	pieces    []piece
}

type piece struct {
	end    int // the symbol after its last
	gain   complex128
	weight float64 // the gain's error has the variance Noise/weight
}

// Fades counts the pieces of constant gain.
func (c *Channel) Fades() int { return len(c.pieces) }

// An observation sums some references for weighted least squares.
type observation struct {
	at          int32
	correlation complex128 // Σ w·y·conj(x)
	weight      float64    // Σ w·|x|²
	energy      float64    // Σ w·|y|²
}

// EstimateChannel takes references in the order of their places. It returns nil unless some pilots arrived.
func EstimateChannel(rx signal.Symbols, references []Reference) *Channel {
	references = slices.DeleteFunc(slices.Clone(references), func(r Reference) bool {
		return int(r.At) >= len(rx) || !signal.Finite(rx[r.At])
	})
	pilots := slices.DeleteFunc(slices.Clone(references), func(r Reference) bool { return r.Interference > 0 })
	const leastPilots = 8
	c := new(Channel)
	var power float64
	for _, p := range pilots {
		power += signal.Power(complex128(rx[p.At])) / float64(len(pilots))
	}
	if len(pilots) < leastPilots || power == 0 {
		return nil
	}
	leastNoise := power * 1e-7 // as of float32, and so that nothing is divided by 0
	c.Noise = max(leastNoise, c.noiseBetween(rx, pilots))
	c.Frequency = findFrequency(c.observe(rx, references, power), c.Noise)
	c.Noise = max(leastNoise, c.noiseBetween(rx, pilots))

	// A few outliers of the interference must not pass for a fade.
	shortest := 1
	if len(pilots) < len(references) {
		shortest = 16
	}
	c.pieces = segment(c.observe(rx, references, power), c.Noise, shortest)
	c.pieces[len(c.pieces)-1].end = math.MaxInt
	if len(pilots) >= 4*len(c.pieces) {
		c.Noise = max(leastNoise, c.noiseAround(rx, pilots))
	}
	return c
}

func (c *Channel) derotate(rx signal.Symbols, at int) complex128 {
	if c.Frequency == 0 {
		return complex128(rx[at])
	}
	return complex128(rx[at]) * cmplx.Rect(1, -2*math.Pi*c.Frequency*float64(at))
}

func (c *Channel) observe(rx signal.Symbols, references []Reference, pilotPower float64) []observation {
	all := make([]observation, len(references))
	for i, r := range references {
		y, x := c.derotate(rx, int(r.At)), complex128(r.Value)
		w := c.Noise / (c.Noise + float64(r.Interference)*pilotPower)
		all[i] = observation{r.At, complex(w, 0) * y * cmplx.Conj(x), w * signal.Power(x), w * signal.Power(y)}
	}
	return all
}

// noiseBetween needs no gain: it takes the median difference of neighbouring pilots, which few changes of gain move.
func (c *Channel) noiseBetween(rx signal.Symbols, pilots []Reference) float64 {
	gainAt := func(p Reference) complex128 { return c.derotate(rx, int(p.At)) / complex128(p.Value) }
	differences := make([]float64, len(pilots)-1)
	for i := range differences {
		differences[i] = signal.Power(gainAt(pilots[i+1])-gainAt(pilots[i])) / 2
	}
	slices.Sort(differences)
	return differences[len(differences)/2] / math.Ln2
}

// noiseAround is the pilots' mean squared residual. Those of over 10 times the first estimate are clicks, or lie in the wrong piece.
func (c *Channel) noiseAround(rx signal.Symbols, pilots []Reference) float64 {
	sum, pieces := 0.0, c.pieces
	for _, p := range pilots {
		for pieces[0].end <= int(p.At) {
			pieces = pieces[1:]
		}
		sum += min(10*c.Noise, signal.Power(c.derotate(rx, int(p.At))-pieces[0].gain*complex128(p.Value)))
	}
	return sum / float64(len(pilots)-len(c.pieces))
}

// Equalise undoes the channel at some places, in rising order. An estimate's noise includes the error of the gain, for a symbol of power 1.
func (c *Channel) Equalise(rx signal.Symbols, places []int32) []Estimate {
	estimates, pieces := make([]Estimate, len(places)), c.pieces
	for i, at := range places {
		for pieces[0].end <= int(at) {
			pieces = pieces[1:]
		}
		p := pieces[0]
		e := Estimate{complex64(c.derotate(rx, int(at)) / p.gain), float32(signal.Power(p.gain) / (c.Noise * (1 + 1/p.weight)))}
		if signal.Finite(e.Value) {
			estimates[i] = e
		}
	}
	return estimates
}

// segment finds the changes of gain by binary segmentation: it splits a piece where that
// raises the likelihood most, for as long as the rise is more than chance would give.
func segment(all []observation, noise float64, shortest int) (pieces []piece) {
	sums := make([]observation, len(all)+1)
	for i, o := range all {
		sums[i+1] = observation{0, sums[i].correlation + o.correlation, sums[i].weight + o.weight, sums[i].energy + o.energy}
	}
	explained := func(from, to int) float64 {
		return signal.Power(sums[to].correlation-sums[from].correlation) / (sums[to].weight - sums[from].weight)
	}
	var split func(from, to int)
	split = func(from, to int) {
		best, most := 0, 0.0
		for at := from + shortest; at <= to-shortest; at++ {
			if e := explained(from, at) + explained(at, to); e > most {
				best, most = at, e
			}
		}
		// Interference grows with the gain, so where there is any, the piece's own residual is the measure.
		variance := noise
		if shortest > 1 {
			variance = (sums[to].energy - sums[from].energy - most) / float64(to-from)
		}
		if best > 0 && most-explained(from, to) > variance*(7+math.Log(float64(to-from))) {
			split(from, best)
			split(best, to)
			return
		}
		weight := sums[to].weight - sums[from].weight
		end := (int(all[to-1].at) + int(all[min(to, len(all)-1)].at) + 1) / 2
		pieces = append(pieces, piece{end, (sums[to].correlation - sums[from].correlation) / complex(weight, 0), weight})
	}
	split(0, len(all))
	return pieces
}
