package noise

import (
	"errors"
	"fmt"
	"math"
)

// A ComplexAWGN channel adds circular white Gaussian noise to complex symbols.
type ComplexAWGN struct {
	// SNR is Es/N0 in dB, from −100 to 100, for symbols of mean power 1.
	SNR float64
	// FadingBlock, unless it is 0, multiplies each block of so many symbols by a complex Gaussian
	// gain of mean power 1 before the noise: Rayleigh block fading, of which nobody is told.
	FadingBlock int
}

// Transmit returns what is received. The same seed gives the same noise.
func (c ComplexAWGN) Transmit(symbols []complex64, seed uint64) ([]complex64, error) {
	if !(math.Abs(c.SNR) <= maxDecibels) {
		return nil, fmt.Errorf("the SNR is %g dB; it must be from -%d to %d", c.SNR, maxDecibels, maxDecibels)
	}
	if c.FadingBlock < 0 {
		return nil, errors.New("a fade must last a whole number of symbols, 1 or more")
	}
	rng := newRand(seed)
	gaussian := func(power float64) complex64 {
		sigma := math.Sqrt(power / 2)
		return complex(float32(sigma*rng.NormFloat64()), float32(sigma*rng.NormFloat64()))
	}
	received, gain, noise := make([]complex64, len(symbols)), complex64(1), math.Pow(10, -c.SNR/10)
	for i, z := range symbols {
		if c.FadingBlock > 0 && i%c.FadingBlock == 0 {
			gain = gaussian(1)
		}
		received[i] = gain*z + gaussian(noise)
	}
	return received, nil
}
