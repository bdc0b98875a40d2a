package color

import "image"

// A Shape is a picture without its pixels.
type Shape struct {
	Width, Height int
	Color         bool
}

// ShapeOf returns the shape of a picture from Normalize.
func ShapeOf(m image.Image) Shape {
	_, color := m.(*image.RGBA)
	return Shape{m.Bounds().Dx(), m.Bounds().Dy(), color}
}

// Pixels returns the area, which fits an int once the size has been held to the limits.
func (s Shape) Pixels() int { return s.Width * s.Height }

// Planes returns 1 for grey and 3 for colour.
func (s Shape) Planes() int {
	if s.Color {
		return 3
	}
	return 1
}

// Lines returns the rectangle of the picture's lines [from, to).
func (s Shape) Lines(from, to int) image.Rectangle {
	return image.Rect(0, from, s.Width, min(to, s.Height))
}
