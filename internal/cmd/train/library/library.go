// Package library reads the pictures that the models are trained on, and varies them.
package library

import (
	"errors"
	"image"
	"math/rand/v2"
	"path/filepath"

	"github.com/disintegration/imaging"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/wavelet"
)

// One picture in heldOutEvery is kept for measuring.
const heldOutEvery = 12

// Open returns the PNG files of some folders: those for training, or those held out. It gives
// a large picture at several sizes: that varies its sharpness, and weighs it by its content.
func Open(folders []string, heldOut bool) (pictures []image.Image, err error) {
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
			pictures = append(pictures, m)
			for width := m.Bounds().Dx() * 2 / 3; width >= 360; width = width * 2 / 3 {
				pictures = append(pictures, imaging.Resize(m, width, 0, imaging.Lanczos))
			}
		}
	}
	if len(pictures) == 0 {
		return nil, errors.New("the folders hold too few PNG files")
	}
	return pictures, nil
}

// Draw returns the planes of a Crop.
func Draw(random *rand.Rand, pictures []image.Image, side int) []wavelet.Plane {
	return Planes(Crop(random, pictures, side))
}

// Crop returns at most side pixels each way of some picture. It is turned, mirrored, and now and then grey or tiny.
func Crop(random *rand.Rand, pictures []image.Image, side int) image.Image {
	m := pictures[random.IntN(len(pictures))]
	size := m.Bounds().Size()
	crop := image.Pt(min(side, size.X-random.IntN(1+size.X/20)), min(side, size.Y-random.IntN(1+size.Y/20)))
	corner := image.Pt(random.IntN(size.X-crop.X+1), random.IntN(size.Y-crop.Y+1))
	m = imaging.Crop(m, image.Rectangle{corner, corner.Add(crop)})
	if random.IntN(6) == 0 {
		m = imaging.Resize(m, 64+random.IntN(128), 0, imaging.Lanczos)
	}
	return color.Normalize(Turned(random, m), random.IntN(10) == 0)
}

// Turned mirrors and turns a picture at random, but seldom upside down.
func Turned(random *rand.Rand, m image.Image) image.Image {
	for _, turn := range []func(image.Image) *image.NRGBA{imaging.FlipH, imaging.Transpose} {
		if random.IntN(2) == 0 {
			m = turn(m)
		}
	}
	if random.IntN(4) == 0 {
		m = imaging.FlipV(m)
	}
	return m
}

// Planes splits a picture from color.Normalize as the encoder does.
func Planes(m image.Image) []wavelet.Plane {
	axes := color.Opponent
	if rgba, ok := m.(*image.RGBA); ok {
		axes = color.PrincipalAxes(rgba)
	}
	return axes.Space().Split(m)
}
