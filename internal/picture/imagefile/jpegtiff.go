package imagefile

import (
	"cmp"
	"errors"
	"fmt"
	"image"

	"github.com/imgmux/imgmux/internal/picture/imagefile/jpegfile"
	"github.com/imgmux/imgmux/internal/picture/imagefile/tifffile"
	"github.com/imgmux/imgmux/internal/picture/srgb"
)

func inspectJPEG(src source) (header, error) {
	jpeg, err := jpegfile.ReadHeader(src.section())
	if jpeg.Unreadable != "" {
		err = unsupported(jpeg.Unreadable)
	}
	h := header{
		width: jpeg.Width, height: jpeg.Height, orientation: tifffile.Orientation(jpeg.EXIF),
		colors:        srgb.Source{ICC: jpeg.Profile},
		pixelsPerByte: 8 * 64, // a block takes at least one bit
	}
	if jpeg.StrayBytes > 0 {
		h.note(fmt.Sprintf("the file has %d stray bytes between its segments, so the picture may be garbled", jpeg.StrayBytes))
	}
	return h, err
}

func decodeJPEG(src source, h *header) (image.Image, error) {
	jpeg, err := jpegfile.ReadHeader(src.section())
	if err != nil {
		return nil, err
	}
	m, loss, err := jpegfile.Decode(src.section(), jpeg)
	if rgba, ok := m.(*image.RGBA); ok {
		m = opaque{rgba}
	}
	h.note(loss)
	return m, err
}

func inspectTIFF(src source) (header, error) {
	page, err := tifffile.Open(src.section())
	if errors.Is(err, tifffile.ErrCameraRaw) {
		err = unsupported(cameraRaw)
	}
	if err != nil {
		return header{}, err
	}
	h := header{
		width: page.Width, height: page.Height, orientation: page.Orientation, colors: srgb.Source{ICC: page.Profile},
		white: 1<<page.Bits - 1, pixelsPerByte: cmp.Or(page.PixelsPerByte(), unboundedRatio),
	}
	if page.More {
		h.note("only the first page is used")
	}
	return h, nil
}

func decodeTIFF(src source, _ *header) (image.Image, error) {
	page, err := tifffile.Open(src.section())
	if err != nil {
		return nil, err
	}
	return page.Decode()
}
