package imagefile

import (
	"image"

	"github.com/imgmux/imgmux/internal/picture/imagefile/jpegfile"
	"github.com/imgmux/imgmux/internal/picture/imagefile/tifffile"
)

func inspectJPEG(src source) (header, error) {
	jpeg, err := jpegfile.ReadHeader(src.section())
	if jpeg.Unreadable != "" {
		err = unsupported(jpeg.Unreadable)
	}
	return header{
		width: jpeg.Width, height: jpeg.Height, orientation: tifffile.Orientation(jpeg.EXIF), profile: jpeg.Profile,
		pixelsPerByte: 8 * 64, // a block takes at least one bit
	}, err
}

func decodeJPEG(src source) (image.Image, error) {
	h, err := jpegfile.ReadHeader(src.section())
	if err != nil {
		return nil, err
	}
	m, loss, err := jpegfile.Decode(src.section(), h)
	if rgba, ok := m.(*image.RGBA); ok {
		m = opaque{rgba}
	}
	if loss != "" {
		m = partial{m, loss}
	}
	return m, err
}
