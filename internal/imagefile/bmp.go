package imagefile

import (
	"encoding/binary"
	"errors"
	"image"

	"golang.org/x/image/bmp"
)

func inspectBMP(src source) (header, error) {
	fields := src.at(28, 6)
	depth, compression := binary.LittleEndian.Uint16(fields), binary.LittleEndian.Uint32(fields[2:])
	h := header{pixelsPerByte: 8 / float64(max(depth, 1))}
	err := h.readSize(bmp.DecodeConfig, src.stream())
	switch {
	case !errors.Is(err, bmp.ErrUnsupported):
		return h, err
	case src.at(14, 1)[0] < 40:
		return h, unsupported("OS/2 BMP")
	case compression == 1 || compression == 2:
		return h, unsupported("run-length-coded BMP")
	case depth == 16:
		return h, unsupported("16-bit BMP")
	}
	return h, unsupported("such BMP")
}

// decodeBMP takes an alpha of 0 throughout for padding, as browsers do.
func decodeBMP(src source) (image.Image, error) {
	m, err := bmp.Decode(src.stream())
	rgba, ok := m.(*image.NRGBA)
	if err != nil || !ok {
		return m, err
	}
	for i := 3; i < len(rgba.Pix); i += 4 {
		if rgba.Pix[i] != 0 {
			return rgba, nil
		}
	}
	for i := 3; i < len(rgba.Pix); i += 4 {
		rgba.Pix[i] = 0xff
	}
	return rgba, nil
}
