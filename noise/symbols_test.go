package noise

import (
	"math"
	"slices"
	"testing"
)

func TestComplexNoiseHasThePowerOfItsSNR(t *testing.T) {
	ones := slices.Repeat([]complex64{1}, 40000)
	meanPower := func(c ComplexAWGN, less complex64) (power float64) {
		received, err := c.Transmit(ones, 1)
		if err != nil {
			t.Fatal(err)
		}
		for _, z := range received {
			power += float64(real(z-less)*real(z-less)+imag(z)*imag(z)) / float64(len(ones))
		}
		return power
	}
	if got := meanPower(ComplexAWGN{SNR: 10}, 1); math.Abs(got-0.1) > 0.002 {
		t.Errorf("the noise at 10 dB has the power %g", got)
	}
	if got := meanPower(ComplexAWGN{SNR: 100, FadingBlock: 4}, 0); math.Abs(got-1) > 0.04 {
		t.Errorf("the fades have the power %g", got)
	}
	faded, _ := ComplexAWGN{SNR: 100, FadingBlock: 4}.Transmit(ones, 1)
	if math.Abs(float64(real(faded[3]-faded[0]))) > 1e-3 || math.Abs(float64(real(faded[4]-faded[3]))) < 1e-3 {
		t.Errorf("the first fades are %v", faded[:8])
	}
	for _, c := range []ComplexAWGN{{SNR: math.NaN()}, {SNR: 101}, {FadingBlock: -1}} {
		if _, err := c.Transmit(ones, 1); err == nil {
			t.Errorf("%+v is taken", c)
		}
	}
}
