package main

import (
	"image"
	"image/draw"
	"math/rand/v2"

	"github.com/disintegration/imaging"
	"github.com/imgmux/imgmux/internal/cmd/train/library"
)

// photographs puts crops side by side. How far errors shift a row depends on its length, so sheets are as wide as pictures.
func photographs(random *rand.Rand, pictures []image.Image, width, height int) image.Image {
	sheet := image.NewRGBA(image.Rect(0, 0, width, height))
	for x := 0; x < width; {
		m := pictures[random.IntN(len(pictures))]
		side := min(m.Bounds().Dx(), m.Bounds().Dy())
		corner := image.Pt(random.IntN(m.Bounds().Dx()-side+1), random.IntN(m.Bounds().Dy()-side+1))
		m = library.Turned(random, imaging.Crop(m, image.Rect(0, 0, side, side).Add(corner)))
		from := image.Pt(random.IntN(4), random.IntN(max(1, side-height)))
		draw.Draw(sheet, image.Rect(x, 0, width, height), m, from, draw.Src)
		x += max(1, side-from.X)
	}
	return sheet
}
