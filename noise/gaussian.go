package noise

import (
	"fmt"
	"math"
)

// maxDecibels keeps the samples well inside the range of a float32.
const maxDecibels = 100

// An AWGN channel sends bit 0 as +1 and bit 1 as −1 (BPSK) and adds white Gaussian noise.
type AWGN struct {
	// EbN0 is Eb/N0 in dB, from −100 to 100, where Eb is the energy of one
	// transmitted bit. For Eb per information bit of a code of rate R, add
	// 10·log10(R) to it.
	EbN0 float64
}

// Sigma returns the standard deviation of the noise. The log-likelihood ratio
// ln(P(0)/P(1)) of a sample y is 2y/Sigma².
func (c AWGN) Sigma() float64 { return math.Sqrt(0.5 * math.Pow(10, -c.EbN0/10)) }

// BER returns the error rate of hard decisions, Q(√(2·Eb/N0)).
func (c AWGN) BER() float64 { return 0.5 * math.Erfc(math.Pow(10, c.EbN0/20)) }

// Samples returns what is received for each of the first n bits of data.
func (c AWGN) Samples(data []byte, n int, seed uint64) ([]float32, error) {
	if err := c.check(data, n); err != nil {
		return nil, err
	}
	samples := make([]float32, n)
	rng, sigma := newRand(seed), c.Sigma()
	for pos := range samples {
		samples[pos] = level(data, pos) + float32(sigma*rng.NormFloat64())
	}
	return samples, nil
}

// Corrupt implements [Channel]. It leaves the hard decisions on the very
// samples that [AWGN.Samples] returns for the same seed.
func (c AWGN) Corrupt(data []byte, n int, seed uint64) (flipped int, err error) {
	if err := c.check(data, n); err != nil {
		return 0, err
	}
	rng, sigma := newRand(seed), c.Sigma()
	for pos := range n {
		sent := level(data, pos)
		received := sent + float32(sigma*rng.NormFloat64())
		if (received < 0) != (sent < 0) {
			flip(data, pos)
			flipped++
		}
	}
	return flipped, nil
}

func level(data []byte, pos int) float32 {
	bit := data[pos>>3] >> (7 - pos&7) & 1
	return 1 - 2*float32(bit)
}

func (c AWGN) check(data []byte, n int) error {
	if !(math.Abs(c.EbN0) <= maxDecibels) {
		return fmt.Errorf("the ratio Eb/N0 is %g dB; it must be from -%d to %d", c.EbN0, maxDecibels, maxDecibels)
	}
	return checkLength(data, n)
}
