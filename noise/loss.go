package noise

import (
	"fmt"
	"math"
)

// A PacketLoss link delivers each packet whole or not at all.
type PacketLoss struct {
	// Loss is the mean share of packets lost, from 0 to 1.
	Loss float64
	// MeanBurst is the mean number lost in a row, 1 or more, as a Markov chain
	// of two states gives it. With 0, each packet is lost independently.
	MeanBurst float64
}

// Deliver returns the packets that arrive, in order. They share memory with those sent.
func (c PacketLoss) Deliver(packets [][]byte, seed uint64) (arrived [][]byte, err error) {
	if err := c.check(); err != nil {
		return nil, err
	}
	afterLoss, afterArrival := c.Loss, c.Loss
	if c.MeanBurst != 0 && c.Loss != 1 {
		afterLoss, afterArrival = 1-1/c.MeanBurst, c.Loss/(1-c.Loss)/c.MeanBurst
	}
	rng, chance := newRand(seed), c.Loss
	for _, packet := range packets {
		if rng.Float64() < chance {
			chance = afterLoss
		} else {
			arrived, chance = append(arrived, packet), afterArrival
		}
	}
	return arrived, nil
}

func (c PacketLoss) check() error {
	if !(c.Loss >= 0 && c.Loss <= 1) {
		return fmt.Errorf("the share of packets lost is %g; it must be from 0 to 1", c.Loss)
	}
	if c.MeanBurst == 0 {
		return nil
	}
	if !(c.MeanBurst >= 1) || math.IsInf(c.MeanBurst, 1) {
		return fmt.Errorf("mean burst length is %g; it must be 1 packet or more", c.MeanBurst)
	}
	// At least one packet that arrives parts two bursts.
	if most := c.MeanBurst / (c.MeanBurst + 1); c.Loss > most && c.Loss != 1 {
		return fmt.Errorf("bursts of %g packets lose a share of at most %.4g, not %g", c.MeanBurst, most, c.Loss)
	}
	return nil
}
