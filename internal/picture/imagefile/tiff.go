package imagefile

import (
	"cmp"
	"errors"
	"image"

	"github.com/imgmux/imgmux/internal/picture/imagefile/tifffile"
)

const noticePages = "only the first page is used"

func inspectTIFF(src source) (header, error) {
	page, err := tifffile.Open(src.section())
	if errors.Is(err, tifffile.ErrCameraRaw) {
		err = unsupported(cameraRaw)
	}
	if err != nil {
		return header{}, err
	}
	h := header{
		width: page.Width, height: page.Height, orientation: page.Orientation, profile: page.Profile,
		white: 1<<page.Bits - 1, pixelsPerByte: cmp.Or(page.PixelsPerByte(), unboundedRatio),
	}
	if page.More {
		h.notices = []string{noticePages}
	}
	return h, nil
}

func decodeTIFF(src source) (image.Image, error) {
	page, err := tifffile.Open(src.section())
	if err != nil {
		return nil, err
	}
	return page.Decode()
}
