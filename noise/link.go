package noise

import (
	"fmt"
	"math"

	"github.com/imgmux/imgmux/bitstream"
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
	rng, lossProbability := newRand(seed), c.Loss
	for _, packet := range packets {
		if rng.Float64() < lossProbability {
			lossProbability = afterLoss
		} else {
			arrived, lossProbability = append(arrived, packet), afterArrival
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

// A Slips link has a receiver that now and then loses count. It drops some bits, or as
// often adds random ones, so that all that follow are out of place.
type Slips struct {
	// Rate is the mean number of slips for each bit sent, from 0 to 0.01.
	Rate float64
	// Bits is the size of a slip, up to 64: 1 for a synchronous modem, and 8 for a serial
	// one, which slips only between bytes. 0 means 1.
	Bits int
}

// Deliver sends the first n bits of data, which it leaves as they are. It returns
// the m bits that arrive, padded with zeros to whole bytes, and the number of slips.
func (c Slips) Deliver(data []byte, n int, seed uint64) (arrived []byte, m, slips int, err error) {
	const mostRate, mostBits = 0.01, 64
	if !(c.Rate >= 0 && c.Rate <= mostRate) {
		return nil, 0, 0, fmt.Errorf("the rate of slips is %g; it must be from 0 to %g", c.Rate, mostRate)
	}
	if c.Bits < 0 || c.Bits > mostBits {
		return nil, 0, 0, fmt.Errorf("a slip has %d bits; it must have from 1 to %d", c.Bits, mostBits)
	}
	if err := checkLength(data, n); err != nil {
		return nil, 0, 0, err
	}
	size, rng := max(1, c.Bits), newRand(seed)
	gap := newGeometric(c.Rate * float64(size))
	in, out := bitstream.NewReader(data), new(bitstream.Writer)
	for left := n / size; ; left-- {
		kept := gap.draw(rng, left)
		if left -= kept; left == 0 {
			out.Copy(in, n-in.Pos())
			return out.Bytes(), out.Len(), slips, nil
		}
		out.Copy(in, kept*size)
		if slips++; rng.Uint64()&1 == 0 {
			in.Skip(size)
			continue
		}
		for range size {
			out.WriteBits(uint32(rng.Uint64()&1), 1)
		}
		out.Copy(in, size)
	}
}
