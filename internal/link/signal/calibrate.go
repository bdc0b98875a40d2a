package signal

import (
	"math"
	"slices"
	"sync"

	"github.com/imgmux/imgmux/internal/sys/num"
	"github.com/imgmux/imgmux/internal/sys/parallel"
)

// Calibrate estimates the LLR of each sample, blind.
//
// The first model is BPSK in Gaussian noise, whose LLR is 2·amplitude/variance times the
// sample. Both are estimated stretch by stretch, so gain, noise and DC offset may drift,
// and impulses are erased. Values that this model does not fit are taken to be LLRs already,
// as of a larger constellation or a fast fade, and keep their proportions.
func (s Samples) Calibrate() LLRs { return calibrate(slices.Clone(s)) }

// calibrate works in place.
func calibrate(samples []float32) LLRs {
	removeOffset(samples)
	fits := make([]bpskFit, num.CeilDiv(len(samples), longestStretch))
	length := num.CeilDiv(len(samples), max(1, len(fits)))
	// A block may hold too few fades to show their distribution, and the whole may hold silence too.
	allFaded := sync.OnceValue(func() bool { return isExponential(samples) })
	parallel.For(len(fits), func(i int) {
		f := &fits[i]
		f.samples = samples[i*length : min(len(samples), (i+1)*length)]
		f.divide(0, len(f.samples))
		f.rejected = overflowed(f.samples) || f.changesFast() && (allFaded() || isExponential(f.samples)) || f.misfits()
	})

	var magnitudes []float64
	for _, f := range fits {
		if f.rejected {
			magnitudes = appendMagnitudes(magnitudes, f.samples)
		}
	}
	scale := plausibleScale(magnitudes)
	parallel.For(len(fits), func(i int) {
		if f := &fits[i]; f.rejected {
			multiply(f.samples, scale, math.Inf(1))
		} else {
			f.apply()
		}
	})
	return samples
}

// multiply scales samples in place, and erases those whose magnitude is above limit.
func multiply(samples []float32, gain, limit float64) {
	for i, sample := range samples {
		if x := float64(sample); math.Abs(x) <= limit {
			samples[i] = float32(gain * x)
		} else if sample < 0 {
			samples[i] = float32(math.Copysign(0, -1))
		} else {
			samples[i] = 0
		}
	}
}

// plausibleScale returns the factor for LLRs of unknown scale. It is 1 unless their median
// is so small that quantisation would erase the doubtful ones, or so large that it would clip them.
// The decoders refine it by their pilots and syndromes.
func plausibleScale(magnitudes []float64) float64 {
	const leastMedian, mostMedian = 8, 16
	if len(magnitudes) == 0 {
		return 1
	}
	slices.Sort(magnitudes)
	median := magnitudes[len(magnitudes)/2]
	return min(max(median, leastMedian), mostMedian) / median
}

// overflowed reports that the infinite values are no impulses, but the surest LLRs of an
// exact demapper whose exponentials overflowed: they are many, and the finite ones are large too.
func overflowed(samples []float32) bool {
	const oneIn, leastOverflow = 100, 16
	step, infinite, large := subsampleStep(len(samples)), 0, false
	for i := 0; i < len(samples); i += step {
		if size := math.Abs(float64(samples[i])); math.IsInf(size, 0) {
			infinite++
		} else if size > leastOverflow {
			large = true
		}
	}
	return large && infinite > len(samples)/step/oneIn
}

// isExponential reports whether the magnitudes are spread as those of LLRs in Rayleigh fading.
func isExponential(samples []float32) bool {
	// The quartiles over the median are 0.42 and 2 for an exponential distribution,
	// 0.47 and 1.7 for noise alone, and nearer to 1 for BPSK.
	const lowerQuartile, upperQuartile, fewest = 0.52, 1.8, 256
	m := appendMagnitudes(nil, samples)
	if len(m) < fewest {
		return false
	}
	slices.Sort(m)
	median := m[len(m)/2]
	return m[len(m)/4] <= lowerQuartile*median && m[3*len(m)/4] >= upperQuartile*median
}

// appendMagnitudes appends those of a subsample.
func appendMagnitudes(dst []float64, samples []float32) []float64 {
	for i, step := 0, subsampleStep(len(samples)); i < len(samples); i += step {
		if isInformative(samples[i]) {
			dst = append(dst, math.Abs(float64(samples[i])))
		}
	}
	return dst
}

// subsampleStep takes some thousands of n samples. It shares no factor with the
// bits of a symbol, so all their positions are seen.
func subsampleStep(n int) int {
	step := max(1, n/4096)
	for step%2 == 0 || step%3 == 0 || step%5 == 0 {
		step++
	}
	return step
}
