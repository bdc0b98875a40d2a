package jpegfec

import (
	"image"
	"image/color"
	"image/draw"
)

// A source is a picture in one of the two forms that package jpeg codes quickly.
type source struct {
	gray *image.Gray
	rgba *image.RGBA
}

// newSource lays transparency on white, as package codec does.
func newSource(m image.Image) source {
	if gray, ok := m.(*image.Gray); ok {
		return source{gray: gray}
	}
	rgba, ok := m.(*image.RGBA)
	if !ok || !rgba.Opaque() {
		rgba = image.NewRGBA(m.Bounds())
		draw.Draw(rgba, rgba.Rect, image.White, image.Point{}, draw.Src)
		draw.Draw(rgba, rgba.Rect, m, rgba.Rect.Min, draw.Over)
	}
	return source{rgba: rgba}
}

func (s source) inColor() bool { return s.gray == nil }

func (s source) size() image.Point {
	if s.inColor() {
		return s.rgba.Rect.Size()
	}
	return s.gray.Rect.Size()
}

// part counts r from the picture's corner.
func (s source) part(r image.Rectangle) image.Image {
	if s.inColor() {
		return s.rgba.SubImage(r.Add(s.rgba.Rect.Min))
	}
	return s.gray.SubImage(r.Add(s.gray.Rect.Min))
}

// mean returns Y, Cb and Cr.
func (s source) mean() [3]uint8 {
	if !s.inColor() {
		return [3]uint8{meanSample(s.gray.Pix, s.gray.Rect.Size(), 1, s.gray.Stride), midGray, midGray}
	}
	channel := func(i int) uint8 { return meanSample(s.rgba.Pix[i:], s.rgba.Rect.Size(), 4, s.rgba.Stride) }
	y, cb, cr := color.RGBToYCbCr(channel(0), channel(1), channel(2))
	return [3]uint8{y, cb, cr}
}

func meanSample(pix []uint8, size image.Point, step, stride int) uint8 {
	var sum int64
	for y := range size.Y {
		for x := range size.X {
			sum += int64(pix[y*stride+x*step])
		}
	}
	count := int64(size.X) * int64(size.Y)
	return uint8((sum + count/2) / count)
}
