package signal

import "github.com/imgmux/imgmux/internal/sys/parallel"

// FromSamples reads a demodulator's output: one sample a bit, positive for 0, at
// any scale and offset. A sample that is not finite says nothing, nor do the missing ones of a last byte.
func FromSamples(samples []float32) Received {
	n := (len(samples) + 7) / 8
	r := Received{Bytes: make([]byte, n), Soft: make([]int8, 8*n)}
	samples = centred(samples)
	Weigh(r.Soft, samples)
	parallel.Ranges(len(samples), 1<<16, func(from, to int) {
		for i := from; i < to; i++ {
			if samples[i] < 0 {
				r.Bytes[i/8] |= 0x80 >> (i % 8)
			}
		}
	})
	return r
}

// Invert flips every bit in place.
func (r Received) Invert() {
	for i := range r.Bytes {
		r.Bytes[i] ^= 0xff
	}
	for i := range r.Soft {
		r.Soft[i] = -r.Soft[i]
	}
}
