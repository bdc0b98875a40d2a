package main

import (
	"errors"
	"image"
	"math"
	"math/rand/v2"
	"path/filepath"

	"github.com/disintegration/imaging"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/wavelet"
)

// A library is the pictures of some folders. One in heldOutEvery is kept for measuring.
type library struct{ pictures []image.Image }

const heldOutEvery = 12

// openLibrary holds a large picture at several sizes: that varies its sharpness, and weighs it by its content.
func openLibrary(folders []string, heldOut bool) (*library, error) {
	l := new(library)
	for _, folder := range folders {
		names, _ := filepath.Glob(filepath.Join(folder, "*.png"))
		for i, name := range names {
			if (i%heldOutEvery == heldOutEvery/2-1) != heldOut {
				continue
			}
			m, err := imaging.Open(name)
			if err != nil {
				return nil, err
			}
			l.pictures = append(l.pictures, m)
			for width := m.Bounds().Dx() * 2 / 3; width >= 360; width = width * 2 / 3 {
				l.pictures = append(l.pictures, imaging.Resize(m, width, 0, imaging.Lanczos))
			}
		}
	}
	if len(l.pictures) == 0 {
		return nil, errors.New("the folders hold too few PNG files")
	}
	return l, nil
}

// A lesson is a picture to code, and the step of each of its layers.
type lesson struct {
	planes []wavelet.Plane
	steps  []float64
}

// lesson draws a crop that is turned, mirrored, and now and then grey or tiny.
func (l *library) lesson(random *rand.Rand) lesson {
	const side = 448
	m := l.pictures[random.IntN(len(l.pictures))]
	size := m.Bounds().Size()
	crop := image.Pt(min(side, size.X-random.IntN(1+size.X/20)), min(side, size.Y-random.IntN(1+size.Y/20)))
	corner := image.Pt(random.IntN(size.X-crop.X+1), random.IntN(size.Y-crop.Y+1))
	m = imaging.Crop(m, image.Rectangle{corner, corner.Add(crop)})
	if random.IntN(6) == 0 {
		m = imaging.Resize(m, 64+random.IntN(128), 0, imaging.Lanczos)
	}
	for _, turn := range []func(image.Image) *image.NRGBA{imaging.FlipH, imaging.Transpose} {
		if random.IntN(2) == 0 {
			m = turn(m)
		}
	}
	if random.IntN(4) == 0 {
		m = imaging.FlipV(m)
	}
	// From about 45 dB to about 22.
	steps := []float64{2.5 * math.Pow(40, math.Pow(random.Float64(), 0.8))}
	for random.IntN(3) == 0 && len(steps) < 3 {
		steps = append([]float64{steps[0] * 1.5 * math.Pow(5, random.Float64())}, steps...)
	}
	return lesson{planesOf(color.Normalize(m, random.IntN(10) == 0)), steps}
}

func planesOf(m image.Image) []wavelet.Plane {
	axes := color.Opponent
	if rgba, ok := m.(*image.RGBA); ok {
		axes = color.PrincipalAxes(rgba)
	}
	return axes.Space().Split(m)
}
