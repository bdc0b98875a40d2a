package noise

import (
	"bytes"
	"math"
	"testing"
)

func TestRayleighMatchesTheTextbook(t *testing.T) {
	const n = 400_000
	for ebn0, want := range map[float64]float64{0: 0.14645, 10: 2.3269e-2, 20: 2.4814e-3, 100: 2.5e-11} {
		c := Rayleigh{EbN0: ebn0, BlockBits: 1}
		if got := c.BER(); !within(got, want, want/1e4) {
			t.Errorf("BER at %g dB is %g, want %g", ebn0, got, want)
		}
		if _, flipped := pattern(t, c, n, 1); !within(float64(flipped), want*n, 4*math.Sqrt(want*n)) {
			t.Errorf("%d of %d bits are flipped at %g dB, want a share of %g", flipped, n, ebn0, want)
		}
	}
}

func TestAFadeLastsOneBlock(t *testing.T) {
	const blockBits, blocks = 7, 20_000
	c := Rayleigh{EbN0: 100, BlockBits: blockBits} // with so little noise, a sample is 4·Eb/N0·h²
	samples, err := c.Samples(make([]byte, blockBits*blocks/8), blockBits*blocks, 3)
	if err != nil {
		t.Fatal(err)
	}
	var meanPower, deep float64
	for pos, sample := range samples {
		power, first := float64(sample)/4e10, float64(samples[pos-pos%blockBits])/4e10
		if !within(power, first, 1e-3) {
			t.Fatalf("bit %d has a power of %g, and the first of its block %g", pos, power, first)
		}
		meanPower += power / float64(len(samples))
		if pos%blockBits == 0 && power < 0.1 && pos > 0 && samples[pos-1] < 0.1*4e10 {
			deep++
		}
	}
	// Blocks are independent, so two in a row are 10 dB down with the chance (1 − e^−0.1)².
	if want := 0.009056 * blocks; !within(meanPower, 1, 0.03) || !within(deep, want, 4*math.Sqrt(want)) {
		t.Errorf("the mean power is %g, and %g pairs of blocks are deep in a fade; want 1 and %.0f", meanPower, deep, want)
	}
}

func TestFadedSamplesAreTrueLogLikelihoodRatios(t *testing.T) {
	const n = 400_000
	c := Rayleigh{EbN0: 3, BlockBits: 10}
	sent := bytes.Repeat([]byte{0b10110100}, n/8)
	samples, err := c.Samples(sent, n, 5)
	received := bytes.Clone(sent)
	if _, hardErr := c.Corrupt(received, n, 5); err != nil || hardErr != nil {
		t.Fatal(err, hardErr)
	}
	var wrong, foreseen [5]float64 // by the sample's size
	for pos, sample := range samples {
		if (sample < 0) != (bitAt(received, pos) == 1) {
			t.Fatalf("sample %d is %g but its decision is %d", pos, sample, bitAt(received, pos))
		}
		size := math.Abs(float64(sample))
		class := min(int(size), len(wrong)-1)
		wrong[class] += float64(bitAt(sent, pos) ^ bitAt(received, pos))
		foreseen[class] += 1 / (1 + math.Exp(size))
	}
	for class := range wrong {
		if !within(wrong[class], foreseen[class], 4*math.Sqrt(foreseen[class])) {
			t.Errorf("samples of size %d foresee %.0f errors, and have %g", class, foreseen[class], wrong[class])
		}
	}
}
