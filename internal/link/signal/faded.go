package signal

import (
	"math"
	"slices"
)

// A receiver that follows a quick fade weighs each sample by it. The sizes then have
// no two levels but an exponential law, and the surest samples would pass for clicks,
// or the fades be too short to fit one by one.
const (
	// commonClicks is a share of clicks that noise alone does not reach.
	commonClicks = 0.003
	// quickStretch is a mean length of stretches that a drifting gain does not reach.
	quickStretch = 300
	// The quartiles over the median are 0.42 and 2 in an exponential law, 0.47 and 1.7
	// in noise alone, and nearer to 1 in a signal, with or without true clicks.
	lowerQuartile, upperQuartile = 0.52, 1.8
	// Log-likelihood ratios have these medians in Rayleigh fading at about −1 and 21 dB.
	leastMedian, mostMedian = 2, 400
)

// restless reports whether the two levels fit the samples badly, or only briefly.
func (w *weigher) restless() bool {
	return float64(w.clicks) > commonClicks*float64(len(w.samples)) || len(w.stretches) > len(w.samples)/quickStretch
}

// fadedGain returns what turns samples that are already weighed into log-likelihood ratios,
// or 0 for others. Their sizes cannot tell the scale, so any plausible one is believed.
func fadedGain(samples []float32) float64 {
	const fewest, enough = 256, 4096
	var sizes []float64
	for i := 0; i < len(samples); i += max(1, len(samples)/enough) {
		if saysSomething(samples[i]) {
			sizes = append(sizes, math.Abs(float64(samples[i])))
		}
	}
	if len(sizes) < fewest {
		return 0
	}
	slices.Sort(sizes)
	lower, median, upper := sizes[len(sizes)/4], sizes[len(sizes)/2], sizes[3*len(sizes)/4]
	if lower > lowerQuartile*median || upper < upperQuartile*median {
		return 0
	}
	return min(max(median, leastMedian), mostMedian) / median
}
