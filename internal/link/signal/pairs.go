package signal

import "math"

// A soft form may have one of these added, if its samples are pairs of I and Q. QPSK's phase is ambiguous
// by quarter turns, and I and Q may be swapped: with inversion, three readings and the plain one cover all eight cases.
const (
	ComplexBPSK   Form = (iota + 1) << pairingShift // a bit for each pair, at any phase
	TurnedQPSK                                      // by a quarter
	SwappedQPSK                                     // Q comes first
	ConjugateQPSK                                   // Q is inverted

	pairingShift = 4
)

var pairings = [...]struct{ suffix, description string }{
	ComplexBPSK >> pairingShift:   {"-complex", " in complex pairs"},
	TurnedQPSK >> pairingShift:    {"-turned", " of QPSK, turned by 90°"},
	SwappedQPSK >> pairingShift:   {"-swapped", " of QPSK, with I and Q swapped"},
	ConjugateQPSK >> pairingShift: {"-conjugate", " of QPSK, with Q inverted"},
}

func (f Form) base() Form    { return f & (1<<pairingShift - 1) }
func (f Form) pairing() Form { return f - f.base() }

// bitsTogether is how many bits are decided at once.
func (f Form) bitsTogether() int {
	if f.pairing() == TurnedQPSK || f.pairing() == SwappedQPSK {
		return 2
	}
	return 1
}

// restoreQPSK puts pairs back as they were sent, in place.
func (f Form) restoreQPSK(samples []float32) {
	for n := 0; n+1 < len(samples); n += 2 {
		switch i, q := samples[n], samples[n+1]; f.pairing() {
		case TurnedQPSK:
			samples[n], samples[n+1] = q, -i
		case SwappedQPSK:
			samples[n], samples[n+1] = q, i
		case ConjugateQPSK:
			samples[n+1] = -q
		}
	}
}

// An axis is the direction of BPSK's 0 in the complex plane, as a weighted sum of symbols.
type axis struct{ i, q float64 }

// add counts a symbol with its bit taken off. All weigh about the same, so that loud noise is soon forgotten.
func (a *axis) add(i, q float32, bit byte) {
	if size := math.Abs(float64(i)) + math.Abs(float64(q)); size > 0 && size <= math.MaxFloat64 {
		weight := float64(1-2*int(bit)) / size
		a.i, a.q = a.i+weight*float64(i), a.q+weight*float64(q)
	}
}

// track is decision-directed carrier recovery. It returns the symbol's bit.
func (a *axis) track(i, q float32) (bit byte) {
	const memory = 1 - 1.0/32
	if a.i*float64(i)+a.q*float64(q) < 0 {
		bit = 1
	}
	a.i, a.q = memory*a.i, memory*a.q
	a.add(i, q, bit)
	return bit
}

// project returns a real sample for each pair. Block by block, the phase is that of
// the tracker's decisions, so that the samples have their polarity.
func project(pairs []float32, bitAt func(n int) byte) []float32 {
	const block = 64
	samples := make([]float32, len(pairs)/2)
	for from := 0; from < len(samples); from += block {
		to := min(from+block, len(samples))
		var a axis
		for n := max(0, to-block); n < to; n++ {
			a.add(pairs[2*n], pairs[2*n+1], bitAt(n))
		}
		length := max(math.Hypot(a.i, a.q), 1e-9)
		for n := from; n < to; n++ {
			samples[n] = float32((a.i*float64(pairs[2*n]) + a.q*float64(pairs[2*n+1])) / length)
		}
	}
	return samples
}
