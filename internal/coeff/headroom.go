package coeff

import (
	"context"
	"errors"
	"math"

	"github.com/imgmux/imgmux/internal/sys/parallel"
	"github.com/imgmux/imgmux/internal/sys/simd"
)

// Samples of more than 8 bits, and steps finer than finestStep, are brought within the coder's range.

// The range of Encoded.Shift. At the least, 16-bit samples look like those of 8 that the models know.
// At the most, the finest step leaves less error than rounding to whole samples does.
const (
	LeastShift = -8
	MostShift  = 2
)

// scaleToBudget multiplies the strips' coefficients by 2^shift, for the least shift
// that the options allow at which the budget does not ask for less than the finest step.
func scaleToBudget(strips []*strip, o Options) int {
	// margin covers the error of the estimate. A peak beyond mostPeak would take too many leading layers.
	const margin, mostPeak = 3 << 8, mostLeadingLayers * maxTerm / 16
	most := min(o.MostShift, math.Ilogb(mostPeak/float64(max(1, peakOf(strips)))))
	shift := min(o.LeastShift, most)
	scale(strips, most)
	sizes := histogramOf(strips)
	for shift < most && sizes.bytes(finestStep+margin+logStep(most-shift)<<8) < float64(o.Bytes) {
		shift++
	}
	scale(strips, shift-most)
	return shift
}

func histogramOf(strips []*strip) *histogram {
	sizes := new(histogram)
	for _, s := range strips {
		for i, count := range newHistogram(s) {
			sizes[i] += count
		}
	}
	return sizes
}

// ErrCeiling is Encode's error for Options.MustFill, if the finest step is not expected to fill the budget.
var ErrCeiling = errors.New("coeff: the budget is beyond the finest step")

func meetsCeiling(strips []*strip, o Options) bool {
	const otherHeaders = 150 // what a stream that goes further costs its carrier
	share := 1.0
	if o.UseNets {
		share = netsShare
	}
	return histogramOf(strips).bytes(finestStep)*share < float64(o.Bytes-otherHeaders)
}

func scale(strips []*strip, shift int) {
	factor := float32(math.Ldexp(1, shift))
	for _, s := range strips {
		for _, b := range s.bands {
			for y := range b.Height {
				for row, x := b.Row(y), 0; x < len(row); x++ {
					row[x] *= factor
				}
			}
		}
	}
}

func peakOf(strips []*strip) (peak float32) {
	for _, s := range strips {
		for _, b := range s.bands {
			for y := range b.Height {
				peak = max(peak, simd.Peak(b.Row(y))*b.gain)
			}
		}
	}
	return peak
}

const mostLeadingLayers = 4

// encodeLeadingLayers takes the tops off the few coefficients that no index could reach at the
// finest step. Samples of 8 bits have none. It reports whether there is room for more layers.
func encodeLeadingLayers(ctx context.Context, encoders []*stripEncoder, strips []*strip, o Options, room int) (bool, error) {
	const reach, step = 100_000, 14 << 8
	for i := 0; i < mostLeadingLayers && peakOf(strips) > reach; i++ {
		survey(encoders)
		trials, err := stepSearch{useNets: o.UseNets}.tryAll(ctx, encoders, step, 0)
		if err != nil {
			return false, err
		}
		trim(trials, room)
		fits := wholeBytes(trials) <= room
		parallel.For(len(encoders), func(k int) { encoders[k].commit(&trials[k], fits) })
		if !fits {
			return false, nil
		}
	}
	return true, nil
}
