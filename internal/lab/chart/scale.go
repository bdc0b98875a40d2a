package chart

import "math"

// A scale maps values to positions. A logarithmic one takes the logarithm
// itself, because that of gonum/plot has no place for zero.
type scale struct {
	log      bool
	min, max float64 // positions
	hasZero  bool    // logarithmic, and with a place for the value 0
	zero     float64 // that place
	first    float64 // where the true scale begins
}

func (c Chart) scales() (x, y scale) {
	var xs, ys, ends []float64
	for _, s := range c.Series {
		for _, p := range s.Points {
			xs, ys = append(xs, p.X), append(ys, p.Y)
			if p.Low < p.High {
				ends = append(ends, p.Low, p.High)
			}
		}
	}
	return newScale(c.X, xs, nil, true), newScale(c.Y, ys, ends, false)
}

// newScale makes some room for the ends of intervals, but not so much that a
// wide one flattens the curves.
func newScale(a Axis, values, ends []float64, keepZero bool) scale {
	s := scale{log: a.Log}
	low, high := math.Inf(1), math.Inf(-1)
	wantZero := false
	for _, v := range values {
		wantZero = wantZero || v == 0 && a.Log && keepZero
		if at := s.position(v); drawable(at) {
			low, high = min(low, at), max(high, at)
		}
	}
	floor, ceiling := math.Inf(-1), math.Inf(1)
	if low < high {
		floor, ceiling = low-(high-low)/4, high+(high-low)/4
	}
	for _, end := range ends {
		if at := s.position(end); drawable(at) {
			low, high = min(low, max(at, floor)), max(high, min(at, ceiling))
		}
	}
	switch {
	case low > high:
		low, high = -1, 0
	case high-low <= 1e-9*math.Abs(high):
		room := max(0.5, 1e-3*math.Abs(high))
		low, high = low-room, high+room
	}
	span := high - low
	s.min, s.max = low-0.04*span, high+0.04*span
	if from, to := s.position(a.Min), s.position(a.Max); drawable(from) && drawable(to) && from < to {
		s.min, s.max = from, to
	}
	s.first = s.min
	if wantZero {
		s.hasZero, s.zero = true, s.min-0.2*span
		s.min = s.zero - 0.04*span
	}
	return s
}

func (s scale) position(v float64) float64 {
	switch {
	case !s.log:
		return v
	case v == 0 && s.hasZero:
		return s.zero
	}
	return math.Log10(v)
}

// drawable is false for NaN, and for positions whose differences could overflow.
func drawable(position float64) bool { return math.Abs(position) < 1e150 }
