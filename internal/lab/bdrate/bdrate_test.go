package bdrate

import (
	"math"
	"testing"
)

var anchor = []Point{{0.125, 28.4}, {0.25, 31.1}, {0.5, 34.3}, {1, 38}}

func TestKnownValues(t *testing.T) {
	for name, test := range map[string]struct {
		anchor, test []Point
		want         Delta
	}{
		"a fifth less, in any order": {anchor, []Point{{0.8, 38}, {0.1, 28.4}, {0.4, 34.3}, {0.2, 31.1}}, Delta{-0.2, 28.4, 38}},
		"repeated and exact points":  {anchor, append([]Point{{1, 38}, {9, math.Inf(1)}, {0, 5}}, anchor...), Delta{0, 28.4, 38}},
		// These are integrals of SciPy's PchipInterpolator.
		"crossing":   {anchor, []Point{{0.1, 27.2}, {0.3, 31.9}, {0.45, 34.4}, {1.1, 38.1}, {2, 43.5}}, Delta{-0.007832250285, 28.4, 38}},
		"two points": {anchor, []Point{{0.2, 27}, {0.9, 33}}, Delta{1.255561205070, 28.4, 33}},
		"sharp bends": {
			[]Point{{0.1, 20}, {0.2, 29.5}, {1.5, 30}}, []Point{{0.1, 22}, {0.7, 23}, {0.8, 35}}, Delta{3.923312487066, 22, 30},
		},
	} {
		got, err := Compare(test.anchor, test.test)
		if err != nil || math.Abs(got.Share-test.want.Share) > 1e-10 || got.From != test.want.From || got.To != test.want.To {
			t.Errorf("%s: got %v, %v; want %v", name, got, err, test.want)
		}
	}
}

func TestCurvesThatCannotBeCompared(t *testing.T) {
	for _, test := range []struct {
		points []Point
		want   error
	}{
		{nil, ErrTooFew},
		{[]Point{{1, 30}, {1, 30}, {2, math.NaN()}}, ErrTooFew},
		{[]Point{{1, 30}, {2, 30}}, ErrNotRising},
		{[]Point{{1, 30}, {2, 35}, {3, 33}}, ErrNotRising},
		{[]Point{{1, 38}, {2, 44}}, ErrNoOverlap},
		{[]Point{{1, 10}, {2, 20}}, ErrNoOverlap},
	} {
		if _, err := Compare(anchor, test.points); err != test.want {
			t.Errorf("%v gives %v, want %v", test.points, err, test.want)
		}
	}
}
