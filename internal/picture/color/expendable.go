package color

import (
	"image"
	"unsafe"

	"github.com/imgmux/imgmux/wavelet"
)

// Expendable tells the encoder that it may overwrite a picture. For a large one,
// getting fresh memory from the system is a third of the encoder's time.
type Expendable struct{ image.Image }

// SplitOver is Split that, where it can, puts the first plane in m's own memory:
// a sample takes four bytes, as a pixel does.
func (s Space) SplitOver(m image.Image) []wavelet.Plane {
	rgba, ok := m.(*image.RGBA)
	if !ok || !s.halved || rgba.Stride%4 != 0 || uintptr(unsafe.Pointer(&rgba.Pix[0]))%4 != 0 {
		return s.Split(m)
	}
	planes := s.Shapes(rgba.Rect.Dx(), rgba.Rect.Dy(), true)
	planes[0].Pix, planes[0].Stride = unsafe.Slice((*float32)(unsafe.Pointer(&rgba.Pix[0])), len(rgba.Pix)/4), rgba.Stride/4
	for i, p := range planes[1:] {
		planes[1+i] = wavelet.NewPlane(p.Width, p.Height)
	}
	s.splitHalved(planes, rgba)
	return planes
}
