package color

import (
	"image"
	"unsafe"

	"github.com/imgmux/imgmux/internal/sys/mem"
	"github.com/imgmux/imgmux/internal/sys/parallel"
	"github.com/imgmux/imgmux/internal/sys/simd"
	"github.com/imgmux/imgmux/wavelet"
)

// A Space says what the three planes of a colour picture are. Mid-grey is zero in all.
type Space struct {
	forward, inverse simd.Matrix
	// subsampled is 4:2:0: planes 1 and 2 have half the width and half the height, rounded up.
	subsampled bool
}

// YCbCr420 is the full-range YCbCr of JPEG, with a chroma sample amid each 2×2 pixels.
var YCbCr420 = newSpace(
	[3][3]float32{{0.299, 0.587, 0.114}, {-0.168736, -0.331264, 0.5}, {0.5, -0.418688, -0.081312}},
	[3][3]float32{{1, 0, 1.402}, {1, -0.344136, -0.714136}, {1, 1.772, 0}},
	true)

func newSpace(forward, inverse [3][3]float32, subsampled bool) Space {
	s := Space{subsampled: subsampled}
	for i := range 3 {
		copy(s.forward[i][:], forward[i][:])
		copy(s.inverse[i][:], inverse[i][:])
		s.forward[i][3] = -128 * (forward[i][0] + forward[i][1] + forward[i][2])
		s.inverse[i][3] = 128.5 // the half rounds to nearest
	}
	return s
}

// Shapes returns the planes of a picture, with their sizes but without memory.
func (s Space) Shapes(width, height int, color bool) []wavelet.Plane {
	shapes := []wavelet.Plane{{Width: width, Height: height}}
	if !color {
		return shapes
	}
	if s.subsampled {
		width, height = (width+1)/2, (height+1)/2
	}
	chroma := wavelet.Plane{Width: width, Height: height}
	return append(shapes, chroma, chroma)
}

// NewPlanes returns the planes of a mid-grey picture.
func (s Space) NewPlanes(width, height int, color bool) []wavelet.Plane {
	planes := s.Shapes(width, height, color)
	for i, p := range planes {
		planes[i] = wavelet.NewPlane(p.Width, p.Height)
	}
	return planes
}

// Split returns the one or three planes of a picture from Normalize.
func (s Space) Split(m image.Image) []wavelet.Plane {
	width, height := m.Bounds().Dx(), m.Bounds().Dy()
	rgba, color := m.(*image.RGBA)
	planes := s.NewPlanes(width, height, color)
	if color && s.subsampled {
		s.splitSubsampled(planes, rgba)
		return planes
	}
	parallel.Rows(width, height, func(from, to int) {
		for y := from; y < to; y++ {
			first := planes[0].Row(y)
			if color {
				simd.FromRGBA(first, planes[1].Row(y), planes[2].Row(y), rgbaRow(rgba, y), &s.forward)
				continue
			}
			for x, v := range grayRow(m.(*image.Gray), y) {
				first[x] = float32(int(v) - 128)
			}
		}
	})
	return planes
}

// SplitOver is Split that, where it can, puts the first plane in m's own memory:
// a sample takes four bytes, as a pixel does.
func (s Space) SplitOver(m image.Image) []wavelet.Plane {
	rgba, ok := m.(*image.RGBA)
	if !ok || !s.subsampled || rgba.Stride%4 != 0 || uintptr(unsafe.Pointer(&rgba.Pix[0]))%4 != 0 {
		return s.Split(m)
	}
	planes := s.Shapes(rgba.Rect.Dx(), rgba.Rect.Dy(), true)
	planes[0].Pix, planes[0].Stride = unsafe.Slice((*float32)(unsafe.Pointer(&rgba.Pix[0])), len(rgba.Pix)/4), rgba.Stride/4
	for i, p := range planes[1:] {
		planes[1+i] = wavelet.NewPlane(p.Width, p.Height)
	}
	s.splitSubsampled(planes, rgba)
	return planes
}

// Join undoes Split.
func (s Space) Join(planes []wavelet.Plane) image.Image {
	width, height := planes[0].Width, planes[0].Height
	if len(planes) == 1 {
		gray := mem.NewGray(width, height)
		s.eachPixelRow(planes, func(y int, row []byte) { copy(grayRow(gray, y), row) })
		return gray
	}
	rgba := mem.NewRGBA(width, height)
	s.eachPixelRow(planes, func(y int, row []byte) { copy(rgbaRow(rgba, y), row) })
	return rgba
}

// JoinOver is Join that puts a colour picture in the memory of its first plane.
func (s Space) JoinOver(planes []wavelet.Plane) image.Image {
	first := planes[0]
	if len(planes) == 1 || first.Stride != first.Width {
		return s.Join(planes)
	}
	pix := unsafe.Slice((*byte)(unsafe.Pointer(&first.Pix[0])), 4*first.Width*first.Height)
	rgba := &image.RGBA{Pix: pix, Stride: 4 * first.Width, Rect: image.Rect(0, 0, first.Width, first.Height)}
	s.eachPixelRow(planes, func(y int, row []byte) { copy(rgbaRow(rgba, y), row) })
	return rgba
}

// MSE returns the mean squared error between a picture from Normalize and
// Join(planes), without the memory for the second picture.
func (s Space) MSE(m image.Image, planes []wavelet.Plane) float64 {
	rowErrors := make([]int64, planes[0].Height)
	s.eachPixelRow(planes, func(y int, row []byte) {
		var original []byte
		if rgba, ok := m.(*image.RGBA); ok {
			original = rgbaRow(rgba, y)
		} else {
			original = grayRow(m.(*image.Gray), y)
		}
		rowErrors[y] = simd.SquaredError(original, row)
	})
	var sum int64
	for _, e := range rowErrors {
		sum += e
	}
	return float64(sum) / float64(len(planes)) / float64(planes[0].Width*planes[0].Height)
}

// eachPixelRow hands over each row of the planes as grey or RGBA bytes, in parallel.
func (s Space) eachPixelRow(planes []wavelet.Plane, use func(y int, row []byte)) {
	width := planes[0].Width
	parallel.Rows(width, planes[0].Height, func(from, to int) {
		row := make([]byte, 4*width)
		var first, second upsampler
		for y := from; y < to; y++ {
			switch {
			case len(planes) == 1:
				row = row[:width]
				simd.ToGray(row, planes[0].Row(y), 128.5)
			case s.subsampled:
				simd.ToRGBA(row, planes[0].Row(y), first.row(planes[1], y), second.row(planes[2], y), &s.inverse)
			default:
				simd.ToRGBA(row, planes[0].Row(y), planes[1].Row(y), planes[2].Row(y), &s.inverse)
			}
			use(y, row)
		}
	})
}
