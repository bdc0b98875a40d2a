package reproduce

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/imgmux/imgmux/internal/sys/parallel"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Trials are summed in a fixed number of groups. That keeps the order of additions
// the same on any number of cores, and the groups' scatter gives the intervals.
const trialGroups = 20

// A view is a jackknife sample of the trials: all but the group of that number, or allTrials.
type view int

const allTrials view = trialGroups

// trialMeans holds the mean of each figure, in each view.
type trialMeans [allTrials + 1][]float64

// meanOfTrials runs n ≥ 2 trials on all cores and returns the mean of each of the
// `width` figures that a trial adds to sums. A trial's random numbers depend
// only on the seed and on its number.
func meanOfTrials(ctx context.Context, n, width int, seed uint64, trial func(rng *rand.Rand, sums []float64)) trialMeans {
	var sums [trialGroups][]float64
	var counts [trialGroups]int
	parallel.For(trialGroups, func(g int) {
		sums[g] = make([]float64, width)
		for i := g; i < n && ctx.Err() == nil; i += trialGroups {
			trial(rand.New(rand.NewPCG(seed, uint64(i))), sums[g])
			counts[g]++
		}
	})
	var means trialMeans
	for v := range means {
		means[v] = make([]float64, width)
		trials := 0
		for g := range sums {
			if g != v {
				floats.Add(means[v], sums[g])
				trials += counts[g]
			}
		}
		floats.Scale(1/float64(trials), means[v])
	}
	return means
}

// An estimate is a measured figure with its 99 % confidence interval, mean ± margin.
// A run has so many figures that at 95 % one would often lie outside its interval.
type estimate struct{ mean, margin float64 }

// Format applies a verb such as %.2f to both numbers.
func (e estimate) Format(f fmt.State, verb rune) {
	format := fmt.FormatString(f, verb)
	fmt.Fprintf(f, format+" ± "+format, e.mean, e.margin)
}

// meanOf gives Student's interval for independent values.
func meanOf(values []float64) estimate {
	n := float64(len(values))
	mean, deviation := stat.MeanStdDev(values, nil)
	return estimate{mean, distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.995) * deviation / math.Sqrt(n)}
}

// jackknife estimates any smooth function of the trials' means, from how it moves as each group is left out.
func jackknife(figure func(view) float64) estimate {
	without := make([]float64, trialGroups)
	for g := range without {
		without[g] = figure(view(g))
	}
	return estimate{figure(allTrials), (trialGroups - 1) * meanOf(without).margin}
}
