package main

import (
	"image"
	"image/color"
	"image/draw"
	"math"
	"math/rand/v2"
	"sync"

	"github.com/disintegration/imaging"
	"github.com/imgmux/imgmux/internal/cmd/train/library"
	"golang.org/x/image/font"
	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"
)

var typeface = sync.OnceValues(func() (*opentype.Font, error) { return opentype.Parse(goregular.TTF) })

// drawing makes a sheet of boxes, patterns and text, which may be nearly empty.
func drawing(random *rand.Rand, width, height int) (image.Image, error) {
	sheet := image.NewRGBA(image.Rect(0, 0, width, height))
	level := func() uint8 { return uint8(max(0, min(255, random.IntN(512)-128))) }
	ink := func() *image.Uniform { return image.NewUniform(color.RGBA{level(), level(), level(), 255}) }
	few := func() int { return random.IntN(1 << random.IntN(5)) }
	place := func() image.Point { return image.Pt(random.IntN(width)-width/4, random.IntN(height)) }
	box := func() image.Rectangle {
		return image.Rect(0, 0, 1+random.IntN(2<<random.IntN(11)), 1+random.IntN(2<<random.IntN(9))).Add(place())
	}
	draw.Draw(sheet, sheet.Rect, ink(), image.Point{}, draw.Src)
	for range 1 + few() {
		draw.Draw(sheet, box(), ink(), image.Point{}, draw.Src)
	}
	if random.IntN(2) == 0 {
		fillPattern(random, sheet, sheet.Rect, ink().C)
	}
	for range few() / 2 {
		fillPattern(random, sheet, box().Inset(-height/2), ink().C)
	}
	f, err := typeface()
	if err != nil {
		return nil, err
	}
	for range few() {
		size := 8 + random.IntN(4<<random.IntN(4))
		face, err := opentype.NewFace(f, &opentype.FaceOptions{Size: float64(size), DPI: 72})
		if err != nil {
			return nil, err
		}
		pen, at, letters := font.Drawer{Dst: sheet, Src: ink(), Face: face}, place(), 1+random.IntN(2*width/size)
		for line := range 1 + few() {
			pen.Dot = fixed.P(at.X, at.Y+line*size*4/3-size)
			for range letters {
				const alphabet = "     eeettaaooiinnsshhrrdlcumwfgypbvk.,ATSI012"
				pen.DrawString(string(alphabet[random.IntN(len(alphabet))]))
			}
		}
	}
	return sheet, nil
}

// fillPattern lays ink over a rectangle in one of the ways that no photograph shows.
func fillPattern(random *rand.Rand, sheet *image.RGBA, r image.Rectangle, ink color.Color) {
	period, slope, sideways := 2+random.IntN(2<<random.IntN(5)), random.IntN(3), random.IntN(2) == 0
	chirp, cx, cy := math.Exp(-4-4*random.Float64()), random.IntN(r.Dx()), random.IntN(r.Dx())
	when := func(inked bool) float64 {
		if inked {
			return 1
		}
		return 0
	}
	patterns := []func(x, y int) float64{
		func(x, y int) float64 { return when((x+slope*y)%period < period/2) },
		func(x, y int) float64 { return when(x%period == 0 || slope == 0 && y%period == 0) },
		func(x, y int) float64 { return when((x/(period/2)+y/(period/2))%2 == 0) },
		func(int, int) float64 { return when(random.IntN(period*period/2) == 0) },
		func(int, int) float64 { return random.Float64() },
		func(x, y int) float64 { return float64((x+slope*y)%(32*period)) / float64(32*period) },
		func(x, y int) float64 { return (1 + math.Cos(chirp*float64((x-cx)*(x-cx)+(y-cy)*(y-cy)))) / 2 },
	}
	pattern, cover := patterns[random.IntN(len(patterns))], image.NewAlpha(r.Intersect(sheet.Rect))
	for y := cover.Rect.Min.Y; y < cover.Rect.Max.Y; y++ {
		for x := cover.Rect.Min.X; x < cover.Rect.Max.X; x++ {
			share := pattern(x, y)
			if sideways {
				share = pattern(y, x)
			}
			cover.SetAlpha(x, y, color.Alpha{uint8(255 * share)})
		}
	}
	draw.DrawMask(sheet, cover.Rect, image.NewUniform(ink), image.Point{}, cover, cover.Rect.Min, draw.Over)
}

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
