package signal

import (
	"cmp"
	"math"
	"sort"
	"sync"

	"github.com/imgmux/imgmux/internal/sys/parallel"
)

// A sample is taken for ±amplitude plus Gaussian noise, so that its log-likelihood
// ratio is 2·amplitude/variance times itself. Both change as a signal fades, a gain
// control moves or static crashes. So the samples are halved again and again for as
// long as the halves differ, and each stretch that is left gets a fit of its own.
const (
	shortestStretch = 64
	longestStretch  = 1 << 16
	// splitCost is the evidence, in nats, that two stretches need to stay apart.
	splitCost = 7
	// A click is this many times the size of the samples around it.
	clickSize = 6
	// bestSNR keeps a sample of the usual size within what Soft can say.
	bestSNR = 15
	// worstSNR keeps the signs of samples that look like noise alone.
	worstSNR = 0.1
)

// Weigh writes the soft value of each sample to soft, which must be at least as long.
// Samples that are not finite, and clicks, get 0. Those that a receiver has already
// weighed by a quick fade keep their proportions.
func Weigh(soft []int8, samples []float32) {
	gainOfAll := sync.OnceValue(func() float64 { return fadedGain(samples) })
	parallel.Ranges(len(samples), longestStretch, func(from, to int) {
		for ; from < to; from += longestStretch {
			end := min(to, from+longestStretch)
			w := weigher{samples: samples[from:end]}
			w.divide(0, end-from)
			var gain float64
			if w.restless() {
				// A part may hold too few fades to show their law, and the whole may hold silence too.
				gain = cmp.Or(gainOfAll(), fadedGain(w.samples))
			}
			if gain > 0 {
				writeScaled(soft[from:end], w.samples, PerNat*gain, math.MaxFloat32)
			} else {
				w.write(soft[from:end])
			}
		}
	})
}

// moments sums the sizes of the samples that say something.
type moments struct{ count, sum, squares float64 }

// cost is minus the log-likelihood of the sizes under a normal law of their own.
func (m moments) cost() float64 {
	if m.count == 0 {
		return 0
	}
	mean := m.sum / m.count
	return m.count / 2 * math.Log(max(m.squares/m.count-mean*mean, mean*mean/(4*bestSNR)))
}

// gain returns 2·amplitude/variance.
func (m moments) gain() float64 {
	if m.count == 0 {
		return 0
	}
	power := m.squares / m.count
	// Few samples of noise can look like a signal, so allow for one standard error.
	spread := (1 - m.sum*m.sum/(m.count*m.squares)) * (1 + 1/math.Sqrt(m.count))
	snr := snrAt(sort.Search(len(spreads)-1, func(i int) bool { return spreads[i] <= spread }))
	variance := power / (1 + snr)
	return 2 * math.Sqrt(snr/variance)
}

const snrSteps = 256

func snrAt(step int) float64 {
	return worstSNR * math.Pow(bestSNR/worstSNR, float64(step)/(snrSteps-1))
}

// spreads holds variance/power of the sizes at each step of the SNR. It falls as the SNR rises.
var spreads = func() (table [snrSteps]float64) {
	for i := range table {
		snr := snrAt(i)
		meanSize := math.Sqrt(2/math.Pi)*math.Exp(-snr/2) + math.Sqrt(snr)*math.Erf(math.Sqrt(snr/2))
		table[i] = 1 - meanSize*meanSize/(1+snr)
	}
	return table
}()

type weigher struct {
	samples   []float32
	stretches []stretch
	leaves    []leaf
	clicks    int
}

type stretch struct {
	end int
	moments
}

// A leaf is a stretch too short to halve. Sizes above its limit are clicks.
type leaf struct {
	end   int
	limit float64
}

// divide appends the cheapest division of samples[from:to] to the stretches.
func (w *weigher) divide(from, to int) (all moments, cost float64) {
	first := len(w.stretches)
	cost = math.Inf(1)
	if to-from < 2*shortestStretch {
		all = w.measure(from, to)
	} else {
		left, leftCost := w.divide(from, (from+to)/2)
		right, rightCost := w.divide((from+to)/2, to)
		all = moments{left.count + right.count, left.sum + right.sum, left.squares + right.squares}
		cost = leftCost + rightCost + splitCost
	}
	if whole := all.cost(); whole <= cost {
		w.stretches, cost = append(w.stretches[:first], stretch{to, all}), whole
	}
	return all, cost
}

func (w *weigher) measure(from, to int) (m moments) {
	// A float's bits are near enough its logarithm, and clicks barely move the mean of that.
	const infinity = 0x7f800000
	var logs, count uint64
	for _, sample := range w.samples[from:to] {
		if size := math.Float32bits(sample) &^ (1 << 31); size != 0 && size < infinity {
			logs, count = logs+uint64(size), count+1
		}
	}
	limit := clickSize * float64(math.Float32frombits(uint32(logs/max(count, 1))))
	w.leaves = append(w.leaves, leaf{to, limit})
	for _, sample := range w.samples[from:to] {
		if size := math.Abs(float64(sample)); size > 0 && size <= limit {
			m = moments{m.count + 1, m.sum + size, m.squares + size*size}
		} else if size > limit {
			w.clicks++
		}
	}
	return m
}

func (w *weigher) write(soft []int8) {
	i, leaves := 0, w.leaves
	for _, s := range w.stretches {
		gain := PerNat * s.gain()
		for ; i < s.end; leaves = leaves[1:] {
			writeScaled(soft[i:], w.samples[i:leaves[0].end], gain, leaves[0].limit)
			i = leaves[0].end
		}
	}
}

// writeScaled gives 0 to the samples whose size is above limit.
func writeScaled(soft []int8, samples []float32, gain, limit float64) {
	for i, sample := range samples {
		soft[i] = 0
		if sample := float64(sample); math.Abs(sample) <= limit {
			soft[i] = int8(math.RoundToEven(max(-127, min(127, gain*sample))))
		}
	}
}
