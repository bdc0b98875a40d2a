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
			"The curves are (mdl − h)/h, and the dashed ones add the bits lost in the transformations.",
		Chart: &chart.Chart{
			Title: "Multiplexed codes, Fig. 4: closeness to entropy of constrained codes",
			X:     chart.Axis{Label: "codeword length c"},
			Y:     chart.Axis{Label: "redundancy", Log: true},
		},
	}
	// Both are in per cent at the paper's c, by the largest prime.
	partition, total := map[int]float64{}, map[int]float64{}
	for _, maxPrime := range []int{2, 3, 5, 0} {
		name := fmt.Sprintf("f = %d", maxPrime)
		if maxPrime == 0 {
			name = "free sizes"
		}
		ideal := chart.Series{Name: name, Group: name}
		actual := chart.Series{Name: name + ", with the transformations", Group: name, Dashed: true}
		for c := leastC; c <= mostC; c++ {
			code, length, err := designMux(law, c, maxPrime)
			if err != nil {
				return nil, err
			}
			carried, err := code.MeanCapacity(law)
			if err != nil {
				return nil, err
			}
			ideal.Points = append(ideal.Points, chart.Point{X: float64(c), Y: length/h - 1})
			actual.Points = append(actual.Points, chart.Point{X: float64(c), Y: (float64(c)-carried)/h - 1})
		}
		partition[maxPrime], total[maxPrime] = 100*ideal.Points[paperC-leastC].Y, 100*actual.Points[paperC-leastC].Y
		r.Chart.Series = append(r.Chart.Series, ideal)
		if maxPrime > 2 {
			r.Chart.Series = append(r.Chart.Series, actual)
		}
	}
	falls := func(what string, by map[int]float64) Claim {
		return statement(what, "falls as f grows", by[5] < by[3] && by[3] < by[2], "%.3f, %.3f and %.3f %% for f = 2, 3 and 5", by[2], by[3], by[5])
	}
	r.Claims = []Claim{
		statement("redundancy for f = 5 and c = 14", "small (taken as under 0.5 %)", total[5] < 0.5,
			"%.3f %%, or %.3f %% with the transformations", partition[5], total[5]),
		falls("redundancy of the partition at c = 14", partition),
		falls("redundancy with the transformations at c = 14", total).
			because("Algorithm 3 spends the ternary digits on T1 first, which leaves the quinary ones to transformations that lose 0.6 %."),
	}
	return r, nil
}
