package noise

import (
	"fmt"
	"math"
)

// A GilbertElliott channel makes errors in bursts. It is a Markov chain with a
// good state, which makes no errors, and a bad one, which flips half of its bits.
type GilbertElliott struct {
	// BER is the mean bit error rate, so the chain is bad for 2·BER of the time.
	BER float64
	// MeanBurst is the mean stay in the bad state, in bits: 1 or more.
	MeanBurst float64
}

// Corrupt implements [Channel]. The chain starts in its stationary law, and the
// cost follows the number of errors.
func (c GilbertElliott) Corrupt(data []byte, n int, seed uint64) (flipped int, err error) {
	if err := c.check(); err != nil {
		return 0, err
	}
	if err := checkLength(data, n); err != nil {
		return 0, err
	}
	if c.BER == 0.5 { // never good
		return BSC{BER: 0.5}.Corrupt(data, n, seed)
	}
	rng := newRand(seed)
	badShare := 2 * c.BER
	goodStay := newGeometric(min(1, badShare/(1-badShare)/c.MeanBurst))
	badStay := newGeometric(1 / c.MeanBurst)

	bad := rng.Float64() < badShare
	for pos := 0; pos < n; bad = !bad {
		if !bad {
			pos += 1 + goodStay.draw(rng, n-pos-1)
			continue
		}
		for end := pos + 1 + badStay.draw(rng, n-pos-1); pos < end; pos++ {
			if rng.Uint64()&1 == 1 {
				flip(data, pos)
				flipped++
			}
		}
	}
	return flipped, nil
}

func (c GilbertElliott) check() error {
	if err := checkBER(c.BER); err != nil {
		return err
	}
	if !(c.MeanBurst >= 1) || math.IsInf(c.MeanBurst, 1) {
		return fmt.Errorf("mean burst length is %g; it must be 1 bit or more", c.MeanBurst)
	}
	// At least one good bit parts two bursts.
	if most := c.MeanBurst / (c.MeanBurst + 1) / 2; c.BER > most && c.BER != 0.5 {
		return fmt.Errorf("bursts of %g bits give a bit error rate of at most %.4g, not %g", c.MeanBurst, most, c.BER)
	}
	return nil
}
