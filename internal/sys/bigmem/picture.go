package bigmem

import "image"

// NewGray is [image.NewGray] at the origin, with memory from [Make].
func NewGray(width, height int) *image.Gray {
	return &image.Gray{Pix: Make[byte](width * height), Stride: width, Rect: image.Rect(0, 0, width, height)}
}

// NewRGBA is [image.NewRGBA] at the origin, with memory from [Make].
func NewRGBA(width, height int) *image.RGBA {
	return &image.RGBA{Pix: Make[byte](4 * width * height), Stride: 4 * width, Rect: image.Rect(0, 0, width, height)}
}
