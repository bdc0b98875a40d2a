package chart

import (
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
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
	if c.X.Names != nil {
		c.X.Min, c.X.Max = -0.5, float64(len(c.X.Names))-0.5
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

// ticks returns the densest ticks whose labels keep apart on an axis of that length.
// extent says how much of the axis a label needs.
func (s scale) ticks(length vg.Length, extent func(label string) vg.Length) (ticks []plot.Tick) {
	for most := 9; most >= 2; most-- {
		ticks = s.ticksUpTo(most)
		end, apart := vg.Length(math.Inf(-1)), true
		for _, tick := range ticks {
			if tick.Label != "" {
				at := length * vg.Length((tick.Value-s.min)/(s.max-s.min))
				apart, end = apart && at-extent(tick.Label)/2 >= end, at+extent(tick.Label)/2
			}
		}
		if apart {
			break
		}
	}
	return ticks
}

// ticksUpTo leaves about so many steps between labels at most.
func (s scale) ticksUpTo(steps int) (ticks []plot.Tick) {
	if s.hasZero {
		ticks = append(ticks, plot.Tick{Value: s.zero, Label: "0"})
	}
	switch {
	case !s.log:
		return linearTicks(s.min, s.max, float64(steps))
	case s.max-s.first >= 0.8:
		return append(ticks, logTicks(s.first, s.max, float64(steps))...)
	}
	for _, tick := range linearTicks(math.Pow(10, s.first), math.Pow(10, s.max), float64(steps)) {
		ticks = append(ticks, plot.Tick{Value: math.Log10(tick.Value), Label: tick.Label})
	}
	return ticks
}

// linearTicks returns multiples of 1, 2 or 5 times a power of ten.
func linearTicks(from, to, steps float64) []plot.Tick {
	power := math.Pow(10, math.Floor(math.Log10((to-from)/steps)))
	step := power
	for _, multiple := range []float64{2, 5, 10} {
		if (to-from)/step > steps {
			step = multiple * power
		}
	}
	var ticks []plot.Tick
	for i := range int(steps) + 2 {
		if v := (math.Ceil(from/step) + float64(i)) * step; v <= to+step*1e-9 {
			ticks = append(ticks, plot.Tick{Value: v, Label: withMinus(strconv.FormatFloat(v, 'g', 10, 64))})
		}
	}
	return ticks
}

// logTicks takes exponents of ten, and labels fewer ticks the more decades there are.
func logTicks(from, to, steps float64) []plot.Tick {
	var ticks []plot.Tick
	every := int(math.Ceil((to - from) / steps))
	decimal := from > -4.99 && to < 5.99
	for exponent := int(math.Floor(from)); float64(exponent) <= to; exponent++ {
		for digit := 1; digit <= 9; digit++ {
			tick := plot.Tick{Value: float64(exponent) + math.Log10(float64(digit))}
			if digit == 1 && exponent%every == 0 || (digit == 2 || digit == 5) && 3.5*(to-from) < steps {
				tick.Label = logLabel(digit, exponent, decimal)
			}
			if tick.Value >= from-1e-9 && tick.Value <= to+1e-9 && (digit == 1 || every == 1) {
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
	return strconv.Itoa(digit) + "e" + withMinus(strconv.Itoa(exponent))
}

func withMinus(number string) string { return strings.ReplaceAll(number, "-", "−") }
