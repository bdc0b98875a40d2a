package signal

import "math"

// dcOffset returns the value midway between a signal's two levels, which a mistuned
// receiver moves away from zero. An offset that chance would explain counts as 0.
// ok is false if the samples show no two levels.
func dcOffset(samples []float32) (offset float32, ok bool) {
	// The least share of the variance that lies between the upper and the lower
	// samples of a signal. Noise alone, or a steady tone in noise, has 2/π there.
	const twoLevels = 0.71
	all := sumBelow(samples, math.MaxFloat32)
	low := sumBelow(samples, float32(all.mean()))
	high := moments{count: all.count - low.count, sum: all.sum - low.sum}
	if 4*min(low.count, high.count) < all.count { // an impulse is no level
		return 0, false
	}
	gap := high.mean() - low.mean()
	between := gap * gap * low.count * high.count / (all.count * all.count)
	if !(between > twoLevels*all.variance()) {
		return 0, false
	}
	middle := low.mean() + gap/2
	if middle*middle*all.count < 16*all.variance() {
		return 0, true
	}
	return float32(middle), true
}

// sumBelow sums the informative samples under a limit.
func sumBelow(samples []float32, limit float32) (m moments) {
	for _, sample := range samples {
		if isInformative(sample) {
			// The sign bit stands in for a branch that would be mispredicted half of the time.
			below := float64(math.Float32bits(sample-limit) >> 31)
			x := below * float64(sample)
			m = moments{m.count + below, m.sum + x, m.squares + x*x}
		}
	}
	return m
}

// isInformative reports whether a sample is finite and not the zero that fills a gap.
func isInformative(sample float32) bool { return sample != 0 && sample-sample == 0 }

// removeOffset subtracts the DC offset, which may drift, in place.
func removeOffset(samples []float32) {
	const length = 4096
	var offset float32
	for len(samples) > 0 {
		part := samples
		if len(part) >= 2*length {
			part = part[:length]
		}
		samples = samples[len(part):]
		if latest, ok := dcOffset(part); ok {
			offset = latest
		}
		if offset == 0 {
			continue
		}
		for i, sample := range part {
			if isInformative(sample) {
				part[i] -= offset
			}
		}
	}
}
