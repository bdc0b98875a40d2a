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
		curve, err := newProductCurve(n)
		if err != nil {
			return nil, err
		}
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

func newProductCurve(n int) (productCurve, error) {
	law, err := entropy.Product(muxLaw, n)
	if err != nil {
		return productCurve{}, err
	}
	huffman, err := entropy.Huffman(law)
	if err != nil {
		return productCurve{}, err
	}
	h := entropy.Entropy(law)
	curve := productCurve{leastC: bits.Len(uint(len(law) - 1)), huffman: entropy.MeanLength(law, huffman.Lengths())/h - 1}
	for c := curve.leastC; c <= 16+2*n; c++ {
		_, length, err := designMux(law, c, 0)
		if err != nil {
			return curve, err
		}
		curve.points = append(curve.points, chart.Point{X: length / float64(c), Y: length/h - 1})
	}
	return curve, nil
}

// near returns the code whose high-priority share is nearest to share.
func (c productCurve) near(share float64) chart.Point {
	return slices.MinFunc(c.points, func(a, b chart.Point) int { return cmp.Compare(math.Abs(a.X-share), math.Abs(b.X-share)) })
}

// sameOrder reports whether x rounds to the power of ten on a logarithmic scale.
func sameOrder(x, power float64) bool { return math.Abs(math.Log10(x/power)) <= 0.5 }
