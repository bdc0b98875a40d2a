package reproduce

import (
	"context"
	"math/rand/v2"

	"github.com/imgmux/imgmux/internal/sys/parallel"
)

// trialsPerBatch keeps the order of additions the same on any number of cores.
const trialsPerBatch = 16

// meanOfTrials runs n trials on all cores and returns the mean of each of the
// `width` figures that a trial adds to sums. A trial's random numbers depend
// only on the seed and on its number.
func meanOfTrials(ctx context.Context, n, width int, seed uint64, trial func(rng *rand.Rand, sums []float64) error) ([]float64, error) {
	batches := (n + trialsPerBatch - 1) / trialsPerBatch
	sums, errs := make([][]float64, batches), make([]error, batches)
	parallel.For(batches, func(b int) {
		sums[b] = make([]float64, width)
		for i := b * trialsPerBatch; i < min(n, (b+1)*trialsPerBatch) && errs[b] == nil; i++ {
			if errs[b] = ctx.Err(); errs[b] == nil {
				errs[b] = trial(rand.New(rand.NewPCG(seed, uint64(i))), sums[b])
			}
		}
	})
	means := make([]float64, width)
	for b := range batches {
		if errs[b] != nil {
			return nil, errs[b]
		}
		for i, sum := range sums[b] {
			means[i] += sum / float64(n)
		}
	}
	return means, nil
}

// drawSymbols returns n independent symbols of a law that sums to 1.
func drawSymbols(rng *rand.Rand, law []float64, n int) []uint16 {
	symbols := make([]uint16, n)
	for t := range symbols {
		symbol := 0
		for u := rng.Float64(); symbol < len(law)-1 && u >= law[symbol]; symbol++ {
			u -= law[symbol]
		}
		symbols[t] = uint16(symbol)
	}
	return symbols
}
