package imagefile

import (
	"fmt"
	"image"
	"image/draw"
	"math"
	"slices"

	"github.com/disintegration/imaging"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/internal/sys/mem"
	"github.com/imgmux/imgmux/internal/sys/parallel"
)

// maxResizedSide bounds the tables of filter weights, which grow with a side.
const maxResizedSide = 1 << 20

// Gray returns a picture's BT.601 luma, as the codec computes it.
func Gray(m image.Image) *image.Gray { return color.Normalize(m, true).(*image.Gray) }

func toRGBA(m image.Image) *image.RGBA {
	if rgba, ok := m.(*image.RGBA); ok {
		return rgba
	}
	out := mem.NewRGBA(m.Bounds().Dx(), m.Bounds().Dy())
	draw.Draw(out, out.Rect, m, m.Bounds().Min, draw.Src)
	return out
}

// Resize scales a picture of this package with a Lanczos filter, at 8 bits. A side given
// as 0 follows from the other, so that the shape is kept.
func Resize(m image.Image, width, height int, maxPixels int64) (image.Image, error) {
	old := m.Bounds().Size()
	if width < 0 || height < 0 || (width == 0 && height == 0) {
		return nil, fmt.Errorf("cannot resize to %d×%d", width, height)
	}
	if width == 0 {
		width = scaleSide(old.X, height, old.Y)
	} else if height == 0 {
		height = scaleSide(old.Y, width, old.X)
	}
	if err := checkSize(width, height, maxPixels); err != nil {
		return nil, err
	}
	if max(width, height, old.X, old.Y) > maxResizedSide {
		return nil, fmt.Errorf("cannot resize from or to a side of more than %d pixels", maxResizedSide)
	}
	if rasterOf(m).sampleBytes == 2 {
		m = color.Flatten(m)
	}
	_, gray := m.(*image.Gray)
	if !gray {
		m = (*image.NRGBA)(toRGBA(m)) // the same if opaque, and imaging's fastest input
	}
	// The picture between the two passes must not be larger than both ends.
	if int64(old.X)*int64(height) < int64(width)*int64(old.Y) {
		m = imaging.Resize(m, old.X, height, imaging.Lanczos)
	}
	resized := (*image.RGBA)(imaging.Resize(m, width, height, imaging.Lanczos))
	if gray {
		return Gray(resized), nil
	}
	return resized, nil
}

// Crop copies a part of a picture of this package, counted from its top left corner.
func Crop(m image.Image, part image.Rectangle) image.Image {
	return remap(m, part.Size(), part.Min, image.Pt(1, 0), image.Pt(0, 1))
}

func scaleSide(side, numerator, denominator int) int {
	scaled := math.Round(float64(side) * float64(numerator) / float64(denominator))
	return int(min(max(scaled, 1), math.MaxInt32))
}

// orient undoes an EXIF orientation.
func orient(m image.Image, orientation int) image.Image {
	if orientation < 2 || orientation > 8 {
		return m
	}
	size, corner, across, down := m.Bounds().Size(), image.Point{}, image.Pt(1, 0), image.Pt(0, 1)
	if slices.Contains([]int{2, 3, 7, 8}, orientation) {
		corner.X, across.X = size.X-1, -1
	}
	if slices.Contains([]int{3, 4, 6, 7}, orientation) {
		corner.Y, down.Y = size.Y-1, -1
	}
	if orientation >= 5 { // transposed
		size, across, down = image.Pt(size.Y, size.X), down, across
	}
	return remap(m, size, corner, across, down)
}

// remap returns a picture of m's type whose pixel (x, y) is m's at corner + x·across + y·down.
func remap(m image.Image, size, corner, across, down image.Point) image.Image {
	in := rasterOf(m)
	out := newRaster(size, in.colors, in.sampleBytes)
	out.hasAlpha = in.hasAlpha
	n := in.pixelBytes()
	offset := func(p image.Point) int { return p.Y*in.Stride + p.X*n }
	step := offset(across)
	parallel.Rows(size.X, size.Y, func(from, to int) {
		for y := from; y < to; y++ {
			row, at := out.Pix[y*out.Stride:][:out.Stride], offset(corner.Add(down.Mul(y)))
			if step == n {
				copy(row, in.Pix[at:])
				continue
			}
			for x := 0; x < len(row); x, at = x+n, at+step {
				if n == 4 {
					*(*[4]byte)(row[x:]) = [4]byte(in.Pix[at:])
				} else {
					copy(row[x:x+n], in.Pix[at:])
				}
			}
		}
	})
	return out.image()
}
