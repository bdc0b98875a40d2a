package imagefile

import (
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/imgmux/imgmux/internal/picture/imagefile/tifffile"
	"github.com/imgmux/imgmux/internal/sys/parallel"
)

// reals are floating-point, signed or wide samples, with what a first pass has found of them.
type reals struct {
	*tifffile.Reals
	least, most float64 // of the samples that hold data; 0 if none does
	gaps        int     // samples that hold no data
	// whole says that every sample, gap or not, is a whole number from 0 to 65535.
	whole bool
}

// usualGaps are what elevation models write for no data, often without declaring it.
var usualGaps = []float32{-9999, -32767, -32768, -99999, -999999, math.MinInt32}

func surveyReals(samples *tifffile.Reals) *reals {
	r := &reals{Reals: samples, least: math.Inf(1), most: math.Inf(-1), whole: !samples.Rounded.Load()}
	nextLeast := r.least
	for v := range r.colorSamples(1) {
		r.whole = r.whole && v >= 0 && v <= math.MaxUint16 && v == float32(int32(v))
		if r.isGap(v) {
			r.gaps++
			continue
		}
		if v := float64(v); v < r.least {
			r.least, nextLeast = v, r.least
		} else if v > r.least && v < nextLeast {
			nextLeast = v
		}
		if float64(v) > r.most {
			r.most = float64(v)
		}
	}
	// A sea bed that is really so deep has depths near it too.
	if math.IsNaN(float64(r.NoData)) && slices.Contains(usualGaps, float32(r.least)) && nextLeast > 0.9*r.least {
		r.NoData = float32(r.least)
		return surveyReals(samples)
	}
	if r.least > r.most {
		r.least, r.most = 0, 0
	}
	return r
}

// isGap also knows NaN, the infinities, and the largest float32, which stands for no data too.
func (r *reals) isGap(v float32) bool { return v == r.NoData || !(v > -3.4e38 && v < 3.4e38) }

// colorSamples yields those of every step-th pixel.
func (r *reals) colorSamples(step int) iter.Seq[float32] {
	return func(yield func(float32) bool) {
		for i := 0; i < len(r.Samples); i += step * r.Channels {
			for _, v := range r.Samples[i:][:r.Colors] {
				if !yield(v) {
					return
				}
			}
		}
	}
}

// areLevels reports whether the samples are those of a 16-bit picture, in a wider type.
func (r *reals) areLevels() bool { return r.whole && r.gaps == 0 && r.most > 1 }

// usedRange leaves out dead and hot pixels, as narrowRange does.
func (r *reals) usedRange() (low, high float64) {
	const enoughPixels = 1 << 17
	some := slices.DeleteFunc(slices.Collect(r.colorSamples(r.Dx()*r.Dy()/enoughPixels|1)), r.isGap)
	slices.Sort(some)
	if outliers := len(some) / outlierShare; len(some) > 0 {
		low, high = float64(some[outliers]), float64(some[len(some)-1-outliers])
	}
	if low == high { // a few stars on a flat ground
		return r.least, r.most
	}
	from, to := low-(high-low)/2, high+(high-low)/2
	for sample := range r.colorSamples(1) {
		if v := float64(sample); (v < low && v >= from || v > high && v <= to) && !r.isGap(sample) {
			low, high = min(low, v), max(high, v)
		}
	}
	return low, high
}

// rangeFor takes 0 to 1 for the format's range if the samples lie there. Others have only their own.
func (r *reals) rangeFor(asked Range) Range {
	if asked.isChosen() {
		return asked
	}
	low, high := r.least, r.most
	if !asked.full {
		low, high = r.usedRange()
	}
	switch {
	case low >= 0 && high <= 1 && (asked.full || high-low > 0.25 || low == high):
		return Range{high: 1}
	case low == high:
		return Range{low: min(low, 0), high: max(high, 0)}
	}
	return Range{low: low, high: high}
}

// quantise returns 16-bit samples, with gaps at 0 unless they keep their numbers.
func (r *reals) quantise(to Range, keepGaps bool) raster {
	hasAlpha, colors := r.Channels > r.Colors, r.Colors
	if hasAlpha {
		colors = 3
	}
	out := newRaster(r.Size(), colors, 2)
	out.hasAlpha = hasAlpha
	parallel.Ranges(r.Dx()*r.Dy(), stripPixels, func(first, end int) {
		for i := first; i < end; i++ {
			pixel, offset := r.Samples[i*r.Channels:], i*out.pixelBytes()
			for c := range colors {
				if v := pixel[min(c, r.Colors-1)]; keepGaps || !r.isGap(v) {
					out.setSample(offset, c, level(float64(v), to.low, to.high, math.MaxUint16))
				}
			}
			if hasAlpha && pixel[r.Colors] < 1 {
				out.setSample(offset, 3, level(float64(pixel[r.Colors]), 0, 1, math.MaxUint16))
			} else if colors == 3 {
				out.setSample(offset, 3, math.MaxUint16)
			}
		}
	})
	return out
}

// quantiseReals makes raw a 16-bit picture, and reports whether that has used up the range.
func (o Options) quantiseReals(raw *Raw) (stretched bool) {
	r := raw.reals
	if raw.reals = nil; r.areLevels() || r.whole && (o.Exact || o.Deep && !o.Range.isChosen()) {
		raw.image = r.quantise(Range{high: math.MaxUint16}, true).image()
		return false
	}
	to, clipped, total := r.rangeFor(o.Range), 0, r.Dx()*r.Dy()*r.Colors
	for v := range r.colorSamples(1) {
		if (float64(v) < to.low || float64(v) > to.high) && !r.isGap(v) {
			clipped++
		}
	}
	raw.image = r.quantise(to, false).image()
	raw.note(fmt.Sprintf("the samples span %.7g to %.7g; %s", r.least, r.most, to.describe(clipped, total)))
	if r.gaps > 0 {
		raw.note(fmt.Sprintf("%d of %d samples hold no data, and are black", r.gaps, total))
	}
	return true
}

// SharedRange returns the range that gives equal numbers in two deep pictures equal levels.
// Beside whole numbers, floating-point ones from 0 to 1 are shares of white.
func SharedRange(a, b *Raw) Range {
	if !a.hasFractions() {
		a, b = b, a
	}
	if !a.hasFractions() {
		return FullRange
	}
	x := a.reals.rangeFor(FullRange)
	switch {
	case b.reals != nil:
		y := b.reals.rangeFor(FullRange)
		return Range{low: min(x.low, y.low), high: max(x.high, y.high)}
	case x == Range{high: 1}:
		return FullRange
	}
	return Range{low: min(x.low, 0), high: max(x.high, float64(whiteOf(b.image, b.white)))}
}

// hasFractions also counts negative and larger samples, and gaps: all that 16 bits cannot hold.
func (r *Raw) hasFractions() bool { return r.reals != nil && !r.reals.whole }
