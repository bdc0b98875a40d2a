package main

import (
	"math"
	"math/rand/v2"

	"github.com/imgmux/imgmux/internal/cmd/train/library"
	"github.com/imgmux/imgmux/wavelet"
)

// A lesson is a picture to code, and the step of each of its layers.
type lesson struct {
	planes []wavelet.Plane
	steps  []float64
}

func (s settings) lesson(random *rand.Rand) lesson {
	// From about 45 dB to about 22.
	steps := []float64{2.5 * math.Pow(40, math.Pow(random.Float64(), 0.8))}
	for random.IntN(3) == 0 && len(steps) < 3 {
		steps = append([]float64{steps[0] * 1.5 * math.Pow(20, math.Pow(random.Float64(), 1.5))}, steps...)
	}
	return lesson{library.Draw(random, s.pictures, 448), steps}
}
