package imagefile

import (
	"cmp"
	"errors"
	"fmt"
	"image"

	"github.com/imgmux/imgmux/internal/picture/imagefile/jpegfile"
	"github.com/imgmux/imgmux/internal/picture/imagefile/tifffile"
)

func openJPEG(src source, h *header) (decoder, error) {
	jpeg, err := jpegfile.ReadHeader(src.section())
	h.width, h.height, h.colors.ICC = jpeg.Width, jpeg.Height, jpeg.Profile
	h.setEXIF(jpeg.EXIF)
	h.pixelsPerByte = 8 * 64 // a block takes at least one bit
	if jpeg.StrayBytes > 0 {
		h.note(fmt.Sprintf("the file has %d stray bytes between its segments, so the picture may be garbled", jpeg.StrayBytes))
	}
	return func() (image.Image, error) {
		m, loss, err := jpegfile.Decode(src.section(), jpeg)
		if gray, ok := m.(*image.Gray); ok && len(gray.Pix) > h.width*h.height {
			m = Crop(gray, gray.Rect) // without the padding of its blocks
		}
		h.loss = loss
		h.note(loss)
		return m, err
	}, err
}

func openTIFF(src source, h *header) (decoder, error) {
	page, err := tifffile.Open(src.section())
	if errors.Is(err, tifffile.ErrCameraRaw) {
		return nil, cameraRaw
	} else if err != nil {
		return nil, err
	}
	h.width, h.height, h.orientation, h.colors.ICC = page.Width, page.Height, page.Orientation, page.Profile
	h.exif = src
	h.white, h.dropped = page.White(), page.Dropped()
	if tiffMark.isIn(src) {
		h.statedWhite = page.MaxSampleValue()
	}
	h.pixelsPerByte = cmp.Or(page.PixelsPerByte(), unboundedRatio)
	if page.CutShort() {
		h.loss = "the file is cut short in its directory, so the picture may be garbled"
		h.note(h.loss)
	}
	if page.More {
		h.note("only the first page is used")
	}
	return page.Decode, nil
}
