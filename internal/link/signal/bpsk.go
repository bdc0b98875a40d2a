package signal

import (
	"math"
	"sort"
)

const (
	shortestStretch = 64
	longestStretch  = 1 << 16
	// splitCost is the gain in log-likelihood for which a stretch is halved.
	splitCost = 7
	// An impulse is this many times the geometric mean of the magnitudes around it.
	impulseRatio = 6
	// bestSNR keeps a sample of the usual size from being clipped by quantisation.
	bestSNR = 15
	// worstSNR keeps the signs of samples that look like noise alone.
	worstSNR = 0.1
)

// A bpskFit models a block of samples as ±amplitude in Gaussian noise. It finds the points at
// which either changes by binary segmentation, and fits each stretch by the method of moments.
type bpskFit struct {
	samples   []float32
	stretches []stretch
	leaves    []leaf
	rejected  bool // the samples are not BPSK
}

type stretch struct {
	end int
	moments
}

// A leaf is a stretch too short to halve. Magnitudes above its limit are impulses.
type leaf struct {
	end   int
	limit float64
}

// divide appends the cheapest segmentation of samples[from:to] to the stretches.
func (f *bpskFit) divide(from, to int) (all moments, cost float64) {
	first := len(f.stretches)
	cost = math.Inf(1)
	if to-from < 2*shortestStretch {
		all = f.addLeaf(from, to)
	} else {
		left, leftCost := f.divide(from, (from+to)/2)
		right, rightCost := f.divide((from+to)/2, to)
		all = moments{left.count + right.count, left.sum + right.sum, left.squares + right.squares}
		cost = leftCost + rightCost + splitCost
	}
	if whole := all.cost(); whole <= cost {
		f.stretches, cost = append(f.stretches[:first], stretch{to, all}), whole
	}
	return all, cost
}

// addLeaf returns the moments of a leaf's magnitudes, without its impulses.
func (f *bpskFit) addLeaf(from, to int) (m moments) {
	// A float's bits are near enough its logarithm.
	const infinity = 0x7f800000
	var logs, count uint64
	for _, sample := range f.samples[from:to] {
		if size := math.Float32bits(sample) &^ (1 << 31); size != 0 && size < infinity {
			logs, count = logs+uint64(size), count+1
		}
	}
	limit := impulseRatio * float64(math.Float32frombits(uint32(logs/max(count, 1))))
	f.leaves = append(f.leaves, leaf{to, limit})
	for _, sample := range f.samples[from:to] {
		if size := math.Abs(float64(sample)); size > 0 && size <= limit {
			m = moments{m.count + 1, m.sum + size, m.squares + size*size}
		}
	}
	return m
}

// apply turns the samples into LLRs.
func (f *bpskFit) apply() {
	i, leaves := 0, f.leaves
	for _, s := range f.stretches {
		amplitude, variance := s.estimate()
		for ; i < s.end; leaves = leaves[1:] {
			multiply(f.samples[i:leaves[0].end], 2*amplitude/variance, leaves[0].limit)
			i = leaves[0].end
		}
	}
}

// changesFast reports that the stretches are shorter than a drifting gain makes them.
func (f *bpskFit) changesFast() bool { return len(f.stretches) > len(f.samples)/300 }

// misfits reports that the magnitudes neither cluster at one level nor follow the folded
// normal distribution of weak BPSK. It is Pearson's χ² test on their fitted quantiles.
func (f *bpskFit) misfits() bool {
	const (
		clustered = 0.24 // the spread of BPSK at a BER of 0.06
		bins      = 12
		chance    = 40   // a χ² that chance exceeds about once in 30,000
		slight    = 0.01 // the χ² a sample that a good enough model may have
	)
	var spread, all float64
	for _, s := range f.stretches {
		spread, all = spread+s.count*s.spread(), all+s.count
	}
	if spread <= clustered*all {
		return false
	}
	if spread > spreads[0]*all+math.Sqrt(all) { // wider than noise alone, by four standard errors
		return true
	}

	var counts [bins]float64
	var n float64
	i, step := 0, subsampleStep(len(f.samples))
	for _, s := range f.stretches {
		amplitude, variance := s.estimate()
		width := math.Sqrt(2 * variance)
		for ; i < s.end; i += step {
			x := math.Abs(float64(f.samples[i]))
			if x > 0 && x < amplitude+3*width { // further out lie impulses
				quantile := (math.Erf((x-amplitude)/width) + math.Erf((x+amplitude)/width)) / 2
				counts[min(int(bins*quantile), bins-1)]++
				n++
			}
		}
	}
	var chiSquared float64
	for _, count := range counts {
		chiSquared += (count - n/bins) * (count - n/bins) / (n / bins)
	}
	return chiSquared > chance+slight*n
}

// moments holds the sums of some values to the powers 0, 1 and 2.
type moments struct{ count, sum, squares float64 }

func (m moments) mean() float64     { return m.sum / m.count }
func (m moments) variance() float64 { return m.squares/m.count - m.mean()*m.mean() }

// spread returns the variance over the power, which for magnitudes falls as the SNR rises.
func (m moments) spread() float64 {
	if m.count == 0 {
		return 0
	}
	return m.variance() * m.count / m.squares
}

// cost is minus the log-likelihood of the magnitudes under their own normal distribution.
func (m moments) cost() float64 {
	if m.count == 0 {
		return 0
	}
	return m.count / 2 * math.Log(max(m.variance(), m.mean()*m.mean()/(4*bestSNR)))
}

// estimate returns the signal's amplitude and the noise's variance, from the moments of magnitudes.
func (m moments) estimate() (amplitude, variance float64) {
	if m.count == 0 {
		return 0, 1
	}
	// Few samples of noise can look like a signal, so allow for one standard error.
	spread := m.spread() * (1 + 1/math.Sqrt(m.count))
	snr := snrAt(sort.Search(len(spreads)-1, func(i int) bool { return spreads[i] <= spread }))
	variance = m.squares / m.count / (1 + snr)
	return math.Sqrt(snr * variance), variance
}

const snrSteps = 256

func snrAt(step int) float64 {
	return worstSNR * math.Pow(bestSNR/worstSNR, float64(step)/(snrSteps-1))
}

// spreads holds the spread of the folded normal distribution at each step of the SNR.
var spreads = func() (table [snrSteps]float64) {
	for i := range table {
		snr := snrAt(i)
		mean := math.Sqrt(2/math.Pi)*math.Exp(-snr/2) + math.Sqrt(snr)*math.Erf(math.Sqrt(snr/2))
		table[i] = 1 - mean*mean/(1+snr)
	}
	return table
}()
