package imagefile

import (
	"fmt"
	"image"
	"image/draw"
	"math"

	"github.com/disintegration/imaging"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/internal/sys/mem"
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

// Resize scales a picture of this package with a Lanczos filter. A side given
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
	return transform(m, func(m image.Image) *image.NRGBA {
		// The picture between the two passes must not be larger than both ends.
		if int64(old.X)*int64(height) < int64(width)*int64(old.Y) {
			m = imaging.Resize(m, old.X, height, imaging.Lanczos)
		}
		return imaging.Resize(m, width, height, imaging.Lanczos)
	}), nil
}

// Crop copies a part of a picture of this package, counted from its top left corner.
func Crop(m image.Image, part image.Rectangle) image.Image {
	var out draw.Image
	if _, ok := m.(*image.Gray); ok {
		out = mem.NewGray(part.Dx(), part.Dy())
	} else {
		out = mem.NewRGBA(part.Dx(), part.Dy())
	}
	draw.Draw(out, out.Bounds(), m, m.Bounds().Min.Add(part.Min), draw.Src)
	return out
}

func scaleSide(side, numerator, denominator int) int {
	scaled := math.Round(float64(side) * float64(numerator) / float64(denominator))
	return int(min(max(scaled, 1), math.MaxInt32))
}

// orient undoes an EXIF orientation.
func orient(m image.Image, orientation int) image.Image {
	undo := map[int]func(image.Image) *image.NRGBA{
		2: imaging.FlipH,
		3: imaging.Rotate180,
		4: imaging.FlipV,
		5: imaging.Transpose,
		6: imaging.Rotate270,
		7: imaging.Transverse,
		8: imaging.Rotate90,
	}[orientation]
	if undo == nil {
		return m
	}
	return transform(m, undo)
}

// transform applies a function of package imaging, and keeps the picture's type.
func transform(m image.Image, apply func(image.Image) *image.NRGBA) image.Image {
	if _, ok := m.(*image.Gray); ok {
		return Gray(asRGBA(apply(m)))
	}
	return asRGBA(apply(asNRGBA(toRGBA(m))))
}
