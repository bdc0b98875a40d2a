package metrics

import (
	"errors"
	"fmt"
	"image"
	"image/color"
)

// A pair is two pictures of one size.
type pair struct {
	a, b          image.Image
	width, height int
	channels      int // 1 if both are grey, else 3
}

func newPair(a, b image.Image) (pair, error) {
	if a == nil || b == nil {
		return pair{}, errors.New("a picture is missing")
	}
	size, other := a.Bounds().Size(), b.Bounds().Size()
	if size != other {
		hint := ""
		if size == image.Pt(other.Y, other.X) {
			hint = " (is one of them rotated?)"
		}
		return pair{}, fmt.Errorf("the pictures differ in size: %d×%d and %d×%d%s",
			size.X, size.Y, other.X, other.Y, hint)
	}
	if a.Bounds().Empty() {
		return pair{}, errors.New("the pictures are empty")
	}
	p := pair{a: a, b: b, width: size.X, height: size.Y, channels: 3}
	if isGray(a) && isGray(b) {
		p.channels = 1
	}
	return p, nil
}

func isGray(m image.Image) bool {
	switch m.(type) {
	case *image.Gray, *image.Gray16:
		return true
	}
	return false
}

func (p pair) readers() (a, b *rowReader) {
	return &rowReader{m: p.a}, &rowReader{m: p.b}
}

// A rowReader gives one channel of a picture a row at a time, so that no
// picture is ever copied whole.
type rowReader struct {
	m      image.Image
	buffer []uint8
}

// row counts y from the top of the picture. The result is valid until the next call.
func (r *rowReader) row(y, channel int) []uint8 {
	bounds := r.m.Bounds()
	y += bounds.Min.Y
	if m, ok := r.m.(*image.Gray); ok {
		return m.Pix[m.PixOffset(bounds.Min.X, y):][:bounds.Dx()]
	}
	if r.buffer == nil {
		r.buffer = make([]uint8, bounds.Dx())
	}
	row := r.buffer
	switch m := r.m.(type) {
	case *image.RGBA:
		pix := m.Pix[m.PixOffset(bounds.Min.X, y)+channel:]
		for x := range row {
			row[x] = pix[4*x]
		}
	case image.RGBA64Image:
		for x := range row {
			row[x] = sample(m.RGBA64At(bounds.Min.X+x, y), channel)
		}
	default:
		for x := range row {
			row[x] = sample(color.RGBA64Model.Convert(m.At(bounds.Min.X+x, y)).(color.RGBA64), channel)
		}
	}
	return row
}

// sample rounds one channel of c to 8 bits.
func sample(c color.RGBA64, channel int) uint8 {
	wide := [...]uint16{c.R, c.G, c.B}[channel]
	return uint8((uint32(wide) + 128) / 257)
}
