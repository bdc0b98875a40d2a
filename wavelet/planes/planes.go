// Package planes turns a picture into the planes of samples that package wavelet
// transforms, and back, just as the paper's schemes in package codec do.
package planes

import (
	"fmt"
	"image"

	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/wavelet"
)

// Split returns one plane if all of m's pixels are grey. Otherwise it returns the
// Y, Cb and Cr of JPEG, the last two at half the width and height, rounded up.
// Samples run from −128 to 127.5, and transparency is laid on white.
// A picture without pixels has no planes.
func Split(m image.Image) []wavelet.Plane {
	if m == nil || m.Bounds().Empty() {
		return nil
	}
	return color.YCbCr420.Split(color.Normalize(m, false))
}

// Join undoes [Split], and clips what is out of range. It returns an *image.Gray
// or an *image.RGBA, or an error if no picture has planes of these sizes.
func Join(planes []wavelet.Plane) (image.Image, error) {
	if len(planes) != 1 && len(planes) != 3 {
		return nil, fmt.Errorf("planes: a picture has 1 or 3 planes, not %d", len(planes))
	}
	for i, want := range color.YCbCr420.Shapes(planes[0].Width, planes[0].Height, len(planes) == 3) {
		switch p := planes[i]; {
		case p.Width < 1 || p.Height < 1 || len(p.Pix) < (p.Height-1)*max(p.Stride, p.Width)+p.Width:
			return nil, fmt.Errorf("planes: plane %d, of %d×%d, has %d samples", i, p.Width, p.Height, len(p.Pix))
		case p.Width != want.Width || p.Height != want.Height:
			return nil, fmt.Errorf("planes: plane %d is %d×%d; it must be %d×%d", i, p.Width, p.Height, want.Width, want.Height)
		}
	}
	return color.YCbCr420.Join(planes), nil
}
