package imagefile

import (
	"encoding/binary"
	"fmt"
	"image"
	"image/jpeg"
)

// Markers of ITU-T T.81, Table B.1.
const (
	markerSOF0  = 0xc0
	markerSOF15 = 0xcf
	markerDHT   = 0xc4
	markerDAC   = 0xcc
	markerSOS   = 0xda
	markerAPP1  = 0xe1
	markerSOF55 = 0xf7 // JPEG-LS
)

func inspectJPEG(src source) (header, error) {
	h := header{pixelsPerByte: 8 * 64} // a block takes at least one bit
	for offset := int64(2); offset < src.size; {
		start := src.at(offset, 5)
		marker, length := start[1], int64(binary.BigEndian.Uint16(start[2:]))
		if start[0] != 0xff || marker == markerSOS {
			break
		}
		if marker == 0xff { // a fill byte
			offset++
			continue
		}
		if err := checkJPEGProcess(marker, start[4]); err != nil {
			return h, err
		}
		// XMP also lives in APP1, and may come first.
		if marker == markerAPP1 && h.orientation == 0 {
			h.orientation = exifOrientation(src.slice(offset+4, length-2))
		}
		offset += 2 + length
	}
	err := h.readSize(jpeg.DecodeConfig, src.stream())
	return h, err
}

// checkJPEGProcess names the coding processes that image/jpeg calls "unknown marker".
func checkJPEGProcess(marker, precision byte) error {
	const arithmetic, hierarchical, lossless = 8, 4, 3
	switch {
	case marker == markerSOF55:
		return unsupported("JPEG-LS")
	case marker < markerSOF0 || marker > markerSOF15 || marker == markerDHT:
		return nil
	case marker == markerDAC || marker&arithmetic != 0:
		return unsupported("arithmetic-coded JPEG")
	case marker&hierarchical != 0:
		return unsupported("hierarchical JPEG")
	case marker&lossless == lossless:
		return unsupported("lossless JPEG")
	case precision > 8:
		return unsupported(fmt.Sprintf("%d-bit JPEG", precision))
	}
	return nil
}

func decodeJPEG(src source) (image.Image, error) {
	m, err := jpeg.Decode(src.stream())
	if planes, ok := m.(*image.YCbCr); ok && err == nil {
		return opaque{fromYCbCr(planes, fullRange)}, nil
	}
	return m, err
}
