package layer

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/bits"
)

// A rangeCoder writes or reads binary decisions through the same calls, so that
// one function describes the stream for both directions.
type rangeCoder struct {
	writing bool
	// low is the interval's start when writing, and the code's distance from it when reading.
	low, width uint64 // width ≥ 2^32
	data       []byte
	consumed   int
	// odds holds each context's probability of a 0, in units of 2^−32.
	odds [contexts]uint32
	// tally, for training, counts each context's decisions.
	tally *[contexts][2]float64
}

// adaptation moves a probability 1/64 of the way towards each decision.
const adaptation = 6

func (c *rangeCoder) start(writing bool, data []byte) {
	c.writing, c.data, c.consumed, c.low, c.width = writing, data, 0, 0, math.MaxUint64
	for i, p := range &trained.Odds {
		c.odds[i] = uint32(p) << 16
	}
	if !writing {
		c.low = c.next()<<32 | c.next()
	}
}

// decide writes bit, or ignores it and reads one. It returns the bit.
func (c *rangeCoder) decide(context int, bit bool) bool {
	p := c.odds[context]
	split := (c.width >> 16) * uint64(p>>16|1)
	if !c.writing {
		bit = c.low >= split
	} else if c.tally != nil {
		c.tally[context][toInt(bit)]++
	}
	if bit {
		c.odds[context] = p - p>>adaptation
		c.width -= split
		if !c.writing {
			c.low -= split
		} else if c.low += split; c.low < split {
			c.carry()
		}
	} else {
		c.odds[context] = p + ^p>>adaptation
		c.width = split
	}
	if c.width < 1<<32 {
		c.shift()
	}
	return bit
}

// even codes the low n bits of v, most significant first, each with probability ½.
func (c *rangeCoder) even(v, n int) int {
	result := 0
	for n--; n >= 0; n-- {
		c.odds[evenContext] = 1 << 31
		result = result<<1 | toInt(c.decide(evenContext, v>>n&1 == 1))
	}
	return result
}

func (c *rangeCoder) shift() {
	if c.writing {
		c.data = binary.BigEndian.AppendUint32(c.data, uint32(c.low>>32))
		c.low <<= 32
	} else {
		c.low = c.low<<32 | c.next()
	}
	c.width <<= 32
}

func (c *rangeCoder) next() uint64 {
	var word [4]byte
	copy(word[:], c.data[min(c.consumed, len(c.data)):])
	c.consumed += len(word)
	return uint64(binary.BigEndian.Uint32(word[:]))
}

func (c *rangeCoder) carry() {
	for i := len(c.data) - 1; ; i-- {
		if c.data[i]++; c.data[i] != 0 {
			return
		}
	}
}

// finish returns the number in the interval that ends in most zeros, without them.
func (c *rangeCoder) finish() []byte {
	mask := uint64(1)<<(bits.Len64(c.width)-1) - 1
	if c.low += mask; c.low < mask {
		c.carry()
	}
	return bytes.TrimRight(binary.BigEndian.AppendUint64(c.data, c.low&^mask), "\x00")
}

func toInt(b bool) int {
	if b {
		return 1
	}
	return 0
}
