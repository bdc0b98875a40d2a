// Package noise simulates channels that damage bits, links that also change their number
// ([PacketLoss] and [Slips]), and channels for symbols ([ComplexAWGN]) and sound ([Radio]).
//
// Every [Channel] takes the first n bits of a byte slice, most significant first,
// and a seed. The same seed gives the same noise.
package noise

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
)

// A Channel flips bits.
type Channel interface {
	// Corrupt sends the first n bits of data through the channel, in place,
	// and returns how many it flipped. After an error data is unchanged.
	Corrupt(data []byte, n int, seed uint64) (flipped int, err error)
}

// A BSC is the binary symmetric channel: it flips each bit independently.
type BSC struct {
	// BER is the probability of a flip, from 0 to 0.5.
	BER float64
}

// Corrupt implements [Channel]. It draws the gaps between errors, so its cost
// follows the number of errors and not of bits.
func (c BSC) Corrupt(data []byte, n int, seed uint64) (flipped int, err error) {
	if err := checkBER(c.BER); err != nil {
		return 0, err
	}
	if err := checkLength(data, n); err != nil {
		return 0, err
	}
	rng := newRand(seed)
	gap := newGeometric(c.BER)
	for pos := gap.draw(rng, n); pos < n; pos += gap.draw(rng, n-pos) {
		flip(data, pos)
		flipped++
		pos++
	}
	return flipped, nil
}

// geometric is the distribution of the number of failures before a success.
type geometric struct {
	logFailure float64
}

func newGeometric(success float64) geometric {
	return geometric{logFailure: math.Log1p(-success)}
}

// draw returns a variate, or limit if that is less.
func (g geometric) draw(rng *rand.Rand, limit int) int {
	if g.logFailure == 0 {
		return limit
	}
	failures := rng.ExpFloat64() / -g.logFailure
	if failures >= float64(limit) {
		return limit
	}
	return int(failures)
}

// newRand uses ChaCha8 because trials take neighbouring seeds and must be independent.
func newRand(seed uint64) *rand.Rand {
	var key [32]byte
	binary.LittleEndian.PutUint64(key[:], seed)
	return rand.New(rand.NewChaCha8(key))
}

func flip(data []byte, pos int) { data[pos>>3] ^= 0x80 >> (pos & 7) }

func checkBER(ber float64) error {
	if !(ber >= 0 && ber <= 0.5) {
		return fmt.Errorf("bit error rate is %g; it must be from 0 to 0.5", ber)
	}
	return nil
}

func checkLength(data []byte, n int) error {
	if have := 8 * int64(len(data)); n < 0 || int64(n) > have {
		return fmt.Errorf("cannot send %d bits out of %d", n, have)
	}
	return nil
}

// A GilbertElliott channel makes errors in bursts. It is a Markov chain with a
// good state, which makes no errors, and a bad one, which flips half of its bits.
type GilbertElliott struct {
	// BER is the mean bit error rate, so the chain is bad for 2·BER of the time.
	BER float64
	// MeanBurst is the mean stay in the bad state, in bits: 1 or more.
	MeanBurst float64
}

// Corrupt implements [Channel]. The chain starts in its stationary distribution, and the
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
