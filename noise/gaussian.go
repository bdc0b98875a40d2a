package noise

import (
	"errors"
	"fmt"
	"iter"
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

// A Rayleigh channel is [AWGN] behind flat block fading. Each block of bits is scaled by
// an amplitude h of its own, Rayleigh-distributed with a mean square of 1, before the noise
// is added. The receiver knows h and the carrier's phase exactly; the sender knows neither.
type Rayleigh struct {
	// EbN0 is the mean Eb/N0 in dB, as in [AWGN].
	EbN0 float64
	// BlockBits is how many bits in a row share a fade: 1 or more.
	// 1 stands for a link with an ideal interleaver.
	BlockBits int
}

// BER returns the mean error rate of hard decisions, (1 − √(γ/(1+γ)))/2 at an Eb/N0 of γ.
func (c Rayleigh) BER() float64 {
	return -math.Expm1(-math.Log1p(math.Pow(10, -c.EbN0/10))/2) / 2
}

// Samples returns the log-likelihood ratio ln(P(0)/P(1)) of each of the first n bits of data.
func (c Rayleigh) Samples(data []byte, n int, seed uint64) ([]float32, error) {
	if err := c.check(data, n); err != nil {
		return nil, err
	}
	samples := make([]float32, n)
	for pos, ratio := range c.ratios(data, n, seed) {
		samples[pos] = ratio
	}
	return samples, nil
}

// Corrupt implements [Channel]. It leaves the hard decisions on the very
// samples that [Rayleigh.Samples] returns for the same seed.
func (c Rayleigh) Corrupt(data []byte, n int, seed uint64) (flipped int, err error) {
	if err := c.check(data, n); err != nil {
		return 0, err
	}
	for pos, ratio := range c.ratios(data, n, seed) {
		if (ratio < 0) != (level(data, pos) < 0) {
			flip(data, pos)
			flipped++
		}
	}
	return flipped, nil
}

// ratios yields 2hy/σ² for each bit, where y is what is received.
func (c Rayleigh) ratios(data []byte, n int, seed uint64) iter.Seq2[int, float32] {
	return func(yield func(int, float32) bool) {
		rng, sigma := newRand(seed), AWGN{EbN0: c.EbN0}.Sigma()
		var fade float64
		for pos := range n {
			if pos%c.BlockBits == 0 {
				fade = math.Sqrt(rng.ExpFloat64())
			}
			received := fade*float64(level(data, pos)) + sigma*rng.NormFloat64()
			if !yield(pos, float32(2*fade*received/(sigma*sigma))) {
				return
			}
		}
	}
}

func (c Rayleigh) check(data []byte, n int) error {
	if c.BlockBits < 1 {
		return errors.New("a fade must last a whole number of bits, 1 or more")
	}
	return AWGN{EbN0: c.EbN0}.check(data, n)
}
