package reproduce

import (
	"context"
	"fmt"
	"math"

	"github.com/imgmux/imgmux/entropy"
	"github.com/imgmux/imgmux/internal/lab/chart"
)

func muxFig4(context.Context, Options) (*Result, error) {
	const leastC, mostC, paperC = 8, 20, 14
	law := make([]float64, 256)
	for i := range law {
		z := (float64(i) - 127.5) / 32
		law[i] = math.Exp(-z * z / 2)
	}
	h := entropy.Entropy(law)
	r := &Result{
		Method: "A Gaussian source of 256 symbols that span ±4σ; the paper does not give σ. " +
			"The curves are (mdl − h)/h, and the dashed ones add the bits lost in the transformations: " +
			"as Algorithm 3 chooses them, and at the minimum of Eq. 15 for a long run.",
		Chart: &chart.Chart{
			Title: "Multiplexed codes, Fig. 4: closeness to entropy for each f_ν",
			X:     chart.Axis{Label: "codeword length c"},
			Y:     chart.Axis{Label: "redundancy", Log: true},
		},
	}
	// All are in per cent at the paper's c, by the largest prime.
	partition, greedy, least := map[int]float64{}, map[int]float64{}, map[int]float64{}
	for _, maxPrime := range []int{2, 3, 5, 0} {
		name := fmt.Sprintf("f_ν = %d", maxPrime)
		if maxPrime == 0 {
			name = "free sizes"
		}
		ideal := chart.Series{Name: name, Group: name}
		actual := chart.Series{Name: name + ", Algorithm 3", Group: name, Dashed: true}
		best := chart.Series{Name: name + ", minimum of Eq. 15", Group: name, Dashed: true, NoMarkers: true}
		for c := leastC; c <= mostC; c++ {
			code, length, err := designMux(law, c, maxPrime)
			if err != nil {
				return nil, err
			}
			carried, err := code.MeanCapacity(law)
			if err != nil {
				return nil, err
			}
			most, err := code.BestCapacity(law)
			if err != nil {
				return nil, err
			}
			best.Points = append(best.Points, chart.Point{X: float64(c), Y: (float64(c)-most)/h - 1})
			ideal.Points = append(ideal.Points, chart.Point{X: float64(c), Y: length/h - 1})
			actual.Points = append(actual.Points, chart.Point{X: float64(c), Y: (float64(c)-carried)/h - 1})
		}
		at := paperC - leastC
		partition[maxPrime], greedy[maxPrime], least[maxPrime] = 100*ideal.Points[at].Y, 100*actual.Points[at].Y, 100*best.Points[at].Y
		r.Chart.Series = append(r.Chart.Series, ideal)
		if maxPrime > 2 {
			r.Chart.Series = append(r.Chart.Series, actual, best)
		}
	}
	const paper = "falls as f_ν grows"
	figures := func(by map[int]float64) string {
		return fmt.Sprintf("%.3f, %.3f and %.3f %% for f_ν = 2, 3 and 5", by[2], by[3], by[5])
	}
	falls := func(what string, by map[int]float64) Claim {
		return statement(what, paper, by[5] < by[3] && by[3] < by[2], "%s", figures(by))
	}
	r.Claims = []Claim{
		statement("redundancy for f_ν = 5 and c = 14", "small (taken as under 0.1 %)", least[5] < 0.1,
			"%.3f %%, or %.3f %% with the best transformations", partition[5], least[5]),
		falls("redundancy of the partition at c = 14", partition),
		falls("redundancy at the minimum of Eq. 15, at c = 14", least),
		notComparable("redundancy with Algorithm 3 at c = 14", paper, "The paper offers Algorithm 3 only as an estimate of that minimum. "+
			"It spends the ternary digits on T1 first, which leaves the quinary ones to transformations that lose 0.6 %.", "%s", figures(greedy)),
	}
	return r, nil
}
