package imagefile

import (
	"encoding/binary"
	"image"

	"golang.org/x/image/webp"
)

func inspectWebP(src source) (header, error) {
	h := header{pixelsPerByte: unboundedRatio}
	for offset := int64(12); offset < src.size; {
		start := src.at(offset, 8)
		length := int64(binary.LittleEndian.Uint32(start[4:]))
		body := src.slice(offset+8, length)
		offset += 8 + length + length%2
		switch string(start[:4]) {
		case "ANIM", "ANMF":
			return h, unsupported("animated WebP")
		case "EXIF":
			h.orientation = exifOrientation(body)
		case "\x00\x00\x00\x00":
			offset = src.size
		}
	}
	err := h.readSize(webp.DecodeConfig, src.stream())
	return h, err
}

// decodeWebP converts lossy pictures itself: their white is 235, which
// image.YCbCr would show as light grey.
func decodeWebP(src source) (image.Image, error) {
	m, err := webp.Decode(src.stream())
	if err != nil {
		return nil, err
	}
	switch m := m.(type) {
	case *image.YCbCr:
		return opaque{fromYCbCr(m, limitedRange)}, nil
	case *image.NYCbCrA:
		rgb := asNRGBA(fromYCbCr(&m.YCbCr, limitedRange))
		for y := range rgb.Rect.Dy() {
			row := rgb.Pix[y*rgb.Stride:]
			for x, alpha := range m.A[y*m.AStride:][:rgb.Rect.Dx()] {
				row[4*x+3] = alpha
			}
		}
		return rgb, nil
	}
	return m, nil
}
