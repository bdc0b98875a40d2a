package restore

import (
	"cmp"
	"image"
	"math"
	"slices"

	"github.com/imgmux/imgmux/internal/estimate/conv"
	"github.com/imgmux/imgmux/internal/sys/parallel"
	"github.com/imgmux/imgmux/wavelet"
)

const (
	// Levels is how many of the finest wavelet levels the net reads and corrects.
	Levels = 3
	// A place has five features for each plane, and one for the steps. Hints take as many channels again.
	channels, hintedChannels = 16, 32
	one                      = conv.One
)

// largestUnit keeps the net's own noise, which would show as a grid, to about one level of grey.
const largestUnit = 256

// Steps says how finely a picture was quantised.
type Steps struct {
	// Level has the step of each level, the finest first, and 0 where the level is missing.
	Level [Levels]float32
	// Coarser stands in if all are missing: it is the step of the finest level that arrived.
	Coarser float32
}

// StepsOf reads the steps of all of a picture's levels, the finest first. There is at least one.
func StepsOf(levels []float32) (s Steps) {
	for i := range s.Level {
		s.Level[i] = levels[min(i, len(levels)-1)]
	}
	if s.Level[Levels-1] == 0 {
		s.Coarser = cmp.Or(levels...)
	}
	return s
}

func (s Steps) near(t Steps) bool {
	near := func(a, b float32) bool { return max(a, b) <= 1.05*min(a, b) }
	return slices.EqualFunc(s.Level[:], t.Level[:], near) && near(s.Coarser, t.Coarser)
}

// Unit is the scale of the net's input and output, so that one net serves all rates.
func (s Steps) Unit() float32 {
	unit := s.Coarser
	for _, step := range s.Level {
		if step > 0 {
			unit = step
		}
	}
	for _, step := range s.Level {
		if step == 0 {
			unit *= 2
		}
	}
	return min(unit, largestUnit)
}

// stepFeature tells the net a level's step, relative to the unit. The coarsest
// level's step is the unit, so there it gives the unit's logarithm instead.
func (s Steps) stepFeature(level int) int16 {
	switch {
	case level == Levels-1:
		// A float's bits are a logarithm that every machine computes alike.
		return int16((int32(math.Float32bits(s.Unit())) - int32(math.Float32bits(16))) / (2 << 23 / one))
	case s.Level[level] == 0:
		return -one
	}
	return int16(one * min(1, s.Unit()/s.Level[level]))
}

// Features returns the net's input at each level, as rows of places, for training. The hints need have only their steps.
// It overwrites the planes, whose sides must be multiples of 2^Levels.
func Features(planes []wavelet.Plane, h Hints) (numbers []int16) {
	var features [Levels]tensor
	if h.Doubt == nil {
		extractFeatures(&features, channels, planes, h.Steps)
	} else {
		extractFeatures(&features, hintedChannels, planes, h.Steps)
		extractHints(h.planes(), image.Point{}, h.Steps, &features)
	}
	for _, t := range features {
		for y := range t.height {
			numbers = append(numbers, t.row(y)...)
		}
	}
	return numbers
}

// extractFeatures makes tensors of so many channels, and fills the first of them. It overwrites the planes.
func extractFeatures(features *[Levels]tensor, width int, planes []wavelet.Plane, steps Steps) {
	low, bands := slices.Clone(planes), make([][]wavelet.Band, len(planes))
	for level := range Levels {
		parallel.For(len(low), func(i int) {
			split.Forward(low[i])
			bands[i] = split.Bands(low[i])
			low[i] = bands[i][0].Plane
		})
		features[level].reshape(low[0].Width, low[0].Height, width)
		last := steps.stepFeature(level)
		parallel.Rows(low[0].Width*channels, low[0].Height, func(from, to int) {
			for y := from; y < to; y++ {
				dst := features[level].row(y)
				for i := range bands {
					extractRow(dst[5*i:], width, bands[i], y, 1/steps.Unit())
				}
				for i := channels - 1; i < len(dst); i += width {
					dst[i] = last
				}
			}
		})
	}
}

var split = wavelet.Transform{Levels: 1}

// extractRow gives the low band by its slopes, so that brightness itself does not count.
func extractRow(dst []int16, stride int, bands []wavelet.Band, y int, scale float32) {
	low, above := bands[0].Row(y), bands[0].Row(max(0, y-1))
	hl, lh, hh := bands[1].Row(y), bands[2].Row(y), bands[3].Row(y)
	left := low[0]
	for x, v := range low {
		place := dst[x*stride:][:5]
		place[0], place[1] = compand((v-left)*scale/2), compand((v-above[x])*scale/2)
		place[2], place[3], place[4] = compand(hl[x]*scale), compand(lh[x]*scale), compand(hh[x]*scale)
		left = v
	}
}

// compand shrinks large values: an error is about a step, however large the coefficient.
func compand(v float32) int16 {
	size := math.Float32frombits(math.Float32bits(v) &^ (1 << 31))
	return int16(v * (16 * one) / (size + 12))
}
