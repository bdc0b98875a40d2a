package chart

import (
	"math"
	"strconv"

	"gonum.org/v1/plot"
)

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

func (s scale) ticks() []plot.Tick {
	if !s.log {
		return linearTicks(s.min, s.max)
	}
	var ticks []plot.Tick
	if s.max-s.first < 0.8 {
		for _, tick := range linearTicks(math.Pow(10, s.first), math.Pow(10, s.max)) {
			ticks = append(ticks, plot.Tick{Value: math.Log10(tick.Value), Label: tick.Label})
		}
	} else {
		ticks = logTicks(s.first, s.max)
	}
	if s.hasZero {
		ticks = append(ticks, plot.Tick{Value: s.zero, Label: "0"})
	}
	return ticks
}

// linearTicks returns up to ten multiples of 1, 2 or 5 times a power of ten.
func linearTicks(from, to float64) []plot.Tick {
	power := math.Pow(10, math.Floor(math.Log10((to-from)/9)))
	step := power
	for _, multiple := range []float64{2, 5, 10} {
		if (to-from)/step > 9 {
			step = multiple * power
		}
	}
	var ticks []plot.Tick
	for i := range 11 {
		if v := (math.Ceil(from/step) + float64(i)) * step; v <= to+step*1e-9 {
			ticks = append(ticks, plot.Tick{Value: v, Label: strconv.FormatFloat(v, 'g', 10, 64)})
		}
	}
	return ticks
}

// logTicks takes exponents of ten, and labels fewer ticks the more decades there are.
func logTicks(from, to float64) []plot.Tick {
	var ticks []plot.Tick
	every := int((to-from)/10) + 1
	decimal := from > -4.99 && to < 5.99
	for exponent := int(math.Floor(from)); float64(exponent) <= to; exponent++ {
		for digit := 1; digit <= 9; digit++ {
			tick := plot.Tick{Value: float64(exponent) + math.Log10(float64(digit))}
			if digit == 1 && exponent%every == 0 || (digit == 2 || digit == 5) && to-from < 2.6 {
				tick.Label = logLabel(digit, exponent, decimal)
			}
			if tick.Value >= from && tick.Value <= to && (digit == 1 || every == 1) {
				ticks = append(ticks, tick)
			}
		}
	}
	return ticks
}

func logLabel(digit, exponent int, decimal bool) string {
	if decimal || exponent == 0 {
		return strconv.FormatFloat(float64(digit)*math.Pow10(exponent), 'f', max(0, -exponent), 64)
	}
	return strconv.Itoa(digit) + "e" + strconv.Itoa(exponent)
}
