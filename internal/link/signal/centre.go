package signal

import (
	"math"
	"slices"
)

// twoLevels is the least share of the variance that lies between the upper and the
// lower samples of a signal. Noise alone, or a steady tone in noise, has 2/π there.
const twoLevels = 0.71

// Centre returns the value midway between a signal's two levels, which a mistuned
// receiver moves away from zero. An offset that chance would explain counts as 0.
// ok is false if the samples show no two levels.
func Centre(samples []float32) (centre float32, ok bool) {
	all := sumBelow(samples, math.MaxFloat32)
	low := sumBelow(samples, float32(all.mean()))
	high := moments{count: all.count - low.count, sum: all.sum - low.sum}
	if 4*min(low.count, high.count) < all.count { // a click is no level
		return 0, false
	}
	variance := all.squares/all.count - all.mean()*all.mean()
	gap := high.mean() - low.mean()
	if between := gap * gap * low.count * high.count / (all.count * all.count); !(between > twoLevels*variance) {
		return 0, false
	}
	middle := low.mean() + gap/2
	if middle*middle*all.count < 16*variance {
		return 0, true
	}
	return float32(middle), true
}

func (m moments) mean() float64 { return m.sum / m.count }

// sumBelow sums the samples under a limit that say something.
func sumBelow(samples []float32, limit float32) (m moments) {
	for _, sample := range samples {
		if saysSomething(sample) {
			// The sign bit stands in for a branch that would be guessed wrong half of the time.
			below := float64(math.Float32bits(sample-limit) >> 31)
			x := below * float64(sample)
			m = moments{m.count + below, m.sum + x, m.squares + x*x}
		}
	}
	return m
}

// saysSomething reports whether a sample is finite and not the zero that fills a gap.
func saysSomething(sample float32) bool { return sample != 0 && sample-sample == 0 }

// centred returns the samples less their centre, which may drift. It copies them only if it must.
func centred(samples []float32) []float32 {
	const stretch = 4096
	moved, parts := samples, max(1, len(samples)/stretch)
	var centre float32
	for i := range parts {
		from, to := i*stretch, (i+1)*stretch
		if i == parts-1 {
			to = len(samples)
		}
		if c, ok := Centre(samples[from:to]); ok {
			centre = c
		}
		if centre == 0 {
			continue
		}
		if &moved[0] == &samples[0] {
			moved = slices.Clone(samples)
		}
		for j := from; j < to; j++ {
			if saysSomething(moved[j]) {
				moved[j] -= centre
			}
		}
	}
	return moved
}
