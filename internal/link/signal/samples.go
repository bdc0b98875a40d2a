package signal

import (
	"math"
	"slices"

	"github.com/imgmux/imgmux/internal/sys/parallel"
)

// FromSamples reads a demodulator's output: one sample a bit, positive for 0, at
// any scale. A sample that is not finite says nothing, nor do the missing ones of a last byte.
func FromSamples(samples []float32) Received {
	n := (len(samples) + 7) / 8
	r := Received{Bytes: make([]byte, n), Soft: make([]int8, 8*n)}
	gain := PerNat * likelihoodGain(samples)
	parallel.Ranges(len(samples), 1<<16, func(from, to int) {
		for i := from; i < to; i++ {
			sample := float64(samples[i])
			if math.IsNaN(sample) || math.IsInf(sample, 0) {
				continue
			}
			r.Soft[i] = int8(math.Round(max(-127, min(127, gain*sample))))
			if sample < 0 {
				r.Bytes[i/8] |= 0x80 >> (i % 8)
			}
		}
	})
	return r
}

// likelihoodGain fits ±amplitude plus Gaussian noise to the samples by
// expectation maximisation, and returns 2·amplitude/variance.
func likelihoodGain(samples []float32) float64 {
	var sizes []float64
	for i := 0; i < len(samples); i += (len(samples)>>15 + 1) | 1 {
		if size := math.Abs(float64(samples[i])); size > 0 && !math.IsInf(size, 0) {
			sizes = append(sizes, size)
		}
	}
	if len(sizes) == 0 {
		return 0
	}
	slices.Sort(sizes)
	amplitude := sizes[len(sizes)/2]
	inliers, _ := slices.BinarySearch(sizes, 6*amplitude) // clicks would swamp the variance
	sizes = sizes[:inliers]

	gain := 8 / amplitude
	for range 30 {
		var sum, power float64
		for _, size := range sizes {
			sum += size * math.Tanh(gain*size/2)
			power += size * size
		}
		amplitude = sum / float64(len(sizes))
		variance := power/float64(len(sizes)) - amplitude*amplitude
		gain = 2 * amplitude / max(variance, amplitude*amplitude/15) // no surer than Soft can say
	}
	return gain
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
