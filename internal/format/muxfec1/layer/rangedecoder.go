package layer

import (
	"encoding/binary"
	"math"
)

// A rangeDecoder reads binary decisions.
type rangeDecoder struct {
	// code is the distance from the interval's start.
	code, width uint64 // width ≥ 2^32
	data        []byte
	consumed    int
	// probabilities holds each context's probability of a 0, in units of 2^−32.
	probabilities [contexts]uint32
}

// adaptation moves a probability 1/64 of the way towards each decision.
const adaptation = 6

func (d *rangeDecoder) start(data []byte) {
	d.data, d.consumed, d.width = data, 0, math.MaxUint64
	for i, p := range &trained.Probabilities {
		d.probabilities[i] = uint32(p) << 16
	}
	d.code = d.next()<<32 | d.next()
}

func (d *rangeDecoder) decide(context int) bool {
	p := d.probabilities[context]
	split := (d.width >> 16) * uint64(p>>16|1)
	bit := d.code >= split
	if bit {
		d.probabilities[context], d.code, d.width = p-p>>adaptation, d.code-split, d.width-split
	} else {
		d.probabilities[context], d.width = p+^p>>adaptation, split
	}
	if d.width < 1<<32 {
		d.code, d.width = d.code<<32|d.next(), d.width<<32
	}
	return bit
}

// even reads n bits, most significant first, each with probability ½.
func (d *rangeDecoder) even(n int) (v int) {
	for range n {
		d.probabilities[evenContext] = 1 << 31
		v = v<<1 | toInt(d.decide(evenContext))
	}
	return v
}

func (d *rangeDecoder) next() uint64 {
	var word [4]byte
	copy(word[:], d.data[min(d.consumed, len(d.data)):])
	d.consumed += len(word)
	return uint64(binary.BigEndian.Uint32(word[:]))
}

func toInt(b bool) int {
	if b {
		return 1
	}
	return 0
}
