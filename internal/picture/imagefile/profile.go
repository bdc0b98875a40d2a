package imagefile

import (
	"fmt"
	"image"
	"image/color"
	"image/draw"

	"github.com/imgmux/imgmux/internal/picture/imagefile/icc"
)

// toSRGB converts an RGB picture, which it may overwrite, from its ICC profile.
func toSRGB(m image.Image, profile []byte) (converted image.Image, notice string) {
	switch m.(type) {
	case *image.Gray, *image.Gray16, *image.CMYK:
		return m, ""
	}
	conversion, err := icc.ToSRGB(profile)
	if err != nil {
		return m, fmt.Sprintf("the colour profile is not applied, since %v; colours may be off", err)
	}
	if conversion == nil {
		return m, ""
	}
	switch m := withStraightAlpha(m).(type) {
	case opaque:
		conversion.Apply(m.Pix)
		converted = m
	case *image.NRGBA:
		conversion.Apply(m.Pix)
		converted = m
	case *image.NRGBA64:
		conversion.Apply16(m.Pix)
		converted = m
	case *image.Paletted:
		for i, entry := range m.Palette {
			c := color.NRGBAModel.Convert(entry).(color.NRGBA)
			pixel := []byte{c.R, c.G, c.B, c.A}
			conversion.Apply(pixel)
			m.Palette[i] = color.NRGBA{pixel[0], pixel[1], pixel[2], c.A}
		}
		converted = m
	default:
		return m, ""
	}
	return converted, fmt.Sprintf("colours are converted from %s to sRGB; --ignore-profile keeps the numbers", conversion.From)
}

// withStraightAlpha undoes premultiplying, under which colours cannot be converted.
func withStraightAlpha(m image.Image) image.Image {
	var straight draw.Image
	switch m := m.(type) {
	case *image.RGBA:
		if m.Opaque() {
			return opaque{m}
		}
		straight = image.NewNRGBA(m.Rect)
	case *image.RGBA64:
		if m.Opaque() {
			return (*image.NRGBA64)(m)
		}
		straight = image.NewNRGBA64(m.Rect)
	default:
		return m
	}
	draw.Draw(straight, m.Bounds(), m, m.Bounds().Min, draw.Src)
	return straight
}
