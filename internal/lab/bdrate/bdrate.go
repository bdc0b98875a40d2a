// Package bdrate compares two curves of quality against rate by Bjøntegaard's delta rate.
//
// The logarithm of the rate is interpolated over the quality by monotone cubic
// pieces (PCHIP), as in the test conditions of HEVC and VVC. Nothing is extrapolated.
package bdrate

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/interp"
)

// A Point is a rate in any unit, and the quality that it buys.
type Point struct{ Rate, Quality float64 }

// A Delta says how much more rate one curve needs than another for the same quality.
type Delta struct {
	// Share is the mean excess: −0.2 is a fifth less.
	Share float64
	// From and To bound the qualities that both curves reach, over which the mean is taken.
	From, To float64
}

// The reasons why two curves have no Delta.
var (
	ErrTooFew    = errors.New("a curve has fewer than two points")
	ErrNotRising = errors.New("a curve does not rise with the rate")
	ErrNoOverlap = errors.New("the curves have no quality in common")
)

// Compare returns what test needs beyond anchor. Points may come in any order.
// Repeated ones count once, and those that are not finite or have no rate are left out.
func Compare(anchor, test []Point) (Delta, error) {
	a, errAnchor := fit(anchor)
	t, errTest := fit(test)
	if err := cmp.Or(errAnchor, errTest); err != nil {
		return Delta{}, err
	}
	from, to := max(a.knots[0], t.knots[0]), min(slices.Max(a.knots), slices.Max(t.knots))
	if from >= to {
		return Delta{}, ErrNoOverlap
	}
	return Delta{math.Expm1((t.integral(from, to) - a.integral(from, to)) / (to - from)), from, to}, nil
}

type curve struct {
	knots   []float64 // qualities, rising
	logRate interp.FritschButland
}

func fit(points []Point) (*curve, error) {
	points = slices.DeleteFunc(slices.Clone(points), func(p Point) bool {
		sum := math.Log(p.Rate) + p.Quality
		return math.IsNaN(sum) || math.IsInf(sum, 0)
	})
	slices.SortFunc(points, func(a, b Point) int { return cmp.Or(cmp.Compare(a.Rate, b.Rate), cmp.Compare(a.Quality, b.Quality)) })
	if points = slices.Compact(points); len(points) < 2 {
		return nil, ErrTooFew
	}
	c, logRates := new(curve), []float64(nil)
	for i, p := range points {
		if i > 0 && p.Quality <= points[i-1].Quality {
			return nil, ErrNotRising
		}
		c.knots, logRates = append(c.knots, p.Quality), append(logRates, math.Log(p.Rate))
	}
	return c, c.logRate.Fit(c.knots, logRates)
}

// integral uses Simpson's rule, which is exact on each cubic piece.
func (c *curve) integral(from, to float64) (sum float64) {
	at := c.logRate.Predict
	for i := range len(c.knots) - 1 {
		if a, b := max(from, c.knots[i]), min(to, c.knots[i+1]); a < b {
			sum += (b - a) * (at(a) + 4*at((a+b)/2) + at(b)) / 6
		}
	}
	return sum
}
