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
	return ResizeDeep(EightBit(m, 0), 0, width, height, maxPixels)
}

// ResizeDeep is [Resize] at an opaque picture's own depth. No sample will exceed white.
func ResizeDeep(m image.Image, white, width, height int, maxPixels int64) (image.Image, error) {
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
	// The picture between the two passes must not be larger than both ends.
	heightFirst := int64(old.X)*int64(height) < int64(width)*int64(old.Y)
	if r := rasterOf(m); r.sampleBytes == 2 || whiteOf(m, white) != r.top() {
		if white = whiteOf(m, white); heightFirst {
			return r.resample(height, false, white).resample(width, true, white).image(), nil
		}
		return r.resample(width, true, white).resample(height, false, white).image(), nil
	}
	_, gray := m.(*image.Gray)
	if !gray {
		m = (*image.NRGBA)(toRGBA(m)) // the same if opaque, and imaging's fastest input
	}
	if heightFirst {
		m = imaging.Resize(m, old.X, height, imaging.Lanczos)
	}
	resized := (*image.RGBA)(imaging.Resize(m, width, height, imaging.Lanczos))
	if gray {
		return Gray(resized), nil
	}
	return resized, nil
}

// resample is one pass of Lanczos-3, which package imaging has only at 8 bits.
func (r raster) resample(side int, across bool, white int) raster {
	const lobes = 3
	size, oldSide, step := image.Pt(r.Rect.Dx(), side), r.Rect.Dy(), r.Stride
	if across {
		size, oldSide, step = image.Pt(side, r.Rect.Dy()), r.Rect.Dx(), r.pixelBytes()
	}
	ratio := float64(oldSide) / float64(side)
	widening := max(ratio, 1)
	firsts, weights := make([]int, side), make([][]float64, side)
	for i := range side {
		centre, total := (float64(i)+0.5)*ratio-0.5, 0.0
		firsts[i] = max(0, int(math.Ceil(centre-lobes*widening)))
		for j := firsts[i]; j < oldSide && float64(j) <= centre+lobes*widening; j++ {
			weight := imaging.Lanczos.Kernel((float64(j) - centre) / widening)
			weights[i], total = append(weights[i], weight), total+weight
		}
		for j := range weights[i] {
			weights[i][j] /= total
		}
	}
	out, n := newRaster(size, r.colors, r.sampleBytes), r.pixelBytes()
	parallel.Rows(size.X, size.Y, func(from, to int) {
		for y := from; y < to; y++ {
			for x := range size.X {
				i, line, pixel := y, x*n, y*out.Stride+x*n
				if across {
					i, line = x, y*r.Stride
				}
				for c := range r.colors {
					sum := 0.5
					for j, weight := range weights[i] {
						sum += weight * float64(r.sample(line+(firsts[i]+j)*step, c))
					}
					out.setSample(pixel, c, uint16(min(max(sum, 0), float64(white))))
				}
				if r.colors == 3 {
					out.setSample(pixel, 3, math.MaxUint16)
				}
			}
		}
	})
	return out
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
