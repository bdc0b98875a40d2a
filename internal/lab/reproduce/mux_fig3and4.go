package reproduce

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"strconv"

	"github.com/imgmux/imgmux/entropy"
	"github.com/imgmux/imgmux/internal/lab/chart"
)

// A productCurve is the redundancy of the codes for blocks of n symbols.
type productCurve struct {
	leastC  int
	points  []chart.Point // by c: the high-priority share, and the redundancy
	huffman float64
}

func muxFig3(context.Context, Options) (*Result, error) {
	r := &Result{
		Method: "Exact codes for blocks of n symbols of Example 1, for every c up to 16 + 2n. " +
			"Redundancy is (mdl − h)/h, and the high-priority share mdl/c.",
		Chart: &chart.Chart{
			Title: "Multiplexed codes, Fig. 3: redundancy against the high-priority share",
			X:     chart.Axis{Label: "high-priority share of the bits", Min: 0.1, Max: 1},
			Y:     chart.Axis{Label: "redundancy", Log: true},
		},
		Table: [][]string{{"code", "n", "c", "high-priority share", "redundancy"}},
	}
	curves := map[int]productCurve{}
	for _, n := range []int{1, 2, 4, 6} {
		curve := newProductCurve(n)
		curves[n] = curve
		group := fmt.Sprintf("n = %d", n)
		r.Chart.Series = append(r.Chart.Series,
			chart.Series{Name: "multiplexed, " + group, Group: group, Points: curve.points},
			chart.Series{Name: "Huffman, " + group, Group: group, Dashed: true, NoMarkers: true,
				Points: []chart.Point{{X: 0.1, Y: curve.huffman}, {X: 1, Y: curve.huffman}}})
		for i, p := range curve.points {
			r.Table = append(r.Table, []string{"multiplexed", strconv.Itoa(n), strconv.Itoa(curve.leastC + i), cell(p.X), cell(p.Y)})
		}
		r.Table = append(r.Table, []string{"Huffman", strconv.Itoa(n), "", "", cell(curve.huffman)})
	}

	sparse, single, paired, sixfold := curves[1].near(0.15), curves[1].near(0.6), curves[2].near(0.6), curves[6].near(0.6)
	r.Claims = []Claim{
		notComparable("redundancy at a share of 15 %", "negligible, about 1e-6",
			"Ours is lower still. The text does not say which code it means, and each bit added to c divides the redundancy by about four.",
			"%.1e at %.0f %%", sparse.Y, 100*sparse.X),
		statement("redundancy at a share of 60 %", "about 1e-3", sameOrder(paired.Y, 1e-3),
			"%.1e with n = 2; %.1e with n = 1", paired.Y, single.Y),
		statement("Huffman needs n = 6 for that redundancy", "about 1e-3 at n = 6, more before",
			sameOrder(curves[6].huffman, 1e-3) && curves[6].huffman < min(curves[1].huffman, curves[2].huffman, curves[4].huffman),
			"%.1e at n = 6, %.1e at n = 4", curves[6].huffman, curves[4].huffman),
		statement("product alphabets at a share of 60 %", "less redundancy", sixfold.Y < paired.Y && paired.Y < single.Y,
			"%.1e with n = 6", sixfold.Y),
	}
	return r, nil
}

func newProductCurve(n int) productCurve {
	pmf := must(entropy.Product(muxPMF, n))
	huffman := must(entropy.Huffman(pmf))
	h := entropy.Entropy(pmf)
	curve := productCurve{leastC: bits.Len(uint(len(pmf) - 1)), huffman: entropy.MeanLength(pmf, huffman.Lengths())/h - 1}
	for c := curve.leastC; c <= 16+2*n; c++ {
		_, length := designMux(pmf, c, 0)
		curve.points = append(curve.points, chart.Point{X: length / float64(c), Y: length/h - 1})
	}
	return curve
}

// near returns the code whose high-priority share is nearest to share.
func (c productCurve) near(share float64) chart.Point {
	return slices.MinFunc(c.points, func(a, b chart.Point) int { return cmp.Compare(math.Abs(a.X-share), math.Abs(b.X-share)) })
}

// sameOrder reports whether x rounds to the power of ten on a logarithmic scale.
func sameOrder(x, power float64) bool { return math.Abs(math.Log10(x/power)) <= 0.5 }

func muxFig4(context.Context, Options) (*Result, error) {
	const leastC, mostC, paperC = 8, 20, 14
	pmf := make([]float64, 256)
	for i := range pmf {
		z := (float64(i) - 127.5) / 32
		pmf[i] = math.Exp(-z * z / 2)
	}
	h := entropy.Entropy(pmf)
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
			code, length := designMux(pmf, c, maxPrime)
			carried := must(code.MeanCapacity(pmf))
			most := must(code.BestCapacity(pmf))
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
