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

// fadedGain reports whether the samples are already weighed, and what turns them into
// log-likelihood ratios. Their sizes cannot tell that, so any plausible scale is believed.
func (w *weigher) fadedGain() (gain float64, ok bool) {
	if float64(w.clicks) < commonClicks*float64(len(w.samples)) && len(w.stretches) < len(w.samples)/quickStretch {
		return 0, false
	}
	const enough = 1024
	var sizes []float64
	for i := 0; i < len(w.samples); i += max(1, len(w.samples)/(2*enough)) {
		if saysSomething(w.samples[i]) {
			sizes = append(sizes, math.Abs(float64(w.samples[i])))
		}
	}
	if len(sizes) < enough/4 {
		return 0, false
	}
	slices.Sort(sizes)
	lower, median, upper := sizes[len(sizes)/4], sizes[len(sizes)/2], sizes[3*len(sizes)/4]
	return min(max(median, leastMedian), mostMedian) / median, lower < lowerQuartile*median && upper > upperQuartile*median
}
