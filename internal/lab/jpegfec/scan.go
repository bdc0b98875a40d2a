package jpegfec

import (
	"bytes"
	"encoding/binary"
	"errors"
	"image"
	"image/jpeg"
	"slices"
)

// JPEG's markers, each after a byte 0xff.
const (
	startOfFrame = 0xc0
	endOfImage   = 0xd9
	startOfScan  = 0xda
)

// jpegParts is a JPEG without its end marker.
type jpegParts struct {
	tables, scan []byte
	size         []byte // within tables: the height and the width
}

func encodeJPEG(m image.Image, quality int) (jpegParts, error) {
	var buffer bytes.Buffer
	if err := jpeg.Encode(&buffer, m, &jpeg.Options{Quality: quality}); err != nil {
		return jpegParts{}, err
	}
	file := buffer.Bytes()
	var size []byte
	for at := 2; at+4 < len(file); {
		marker, next := file[at+1], at+2+int(binary.BigEndian.Uint16(file[at+2:]))
		switch marker {
		case startOfFrame:
			size = file[at+5:][:4]
		case startOfScan:
			return jpegParts{file[:next], file[next : len(file)-2], size}, nil
		}
		at = next
	}
	return jpegParts{}, errors.New("image/jpeg wrote no scan")
}

// decodeScan takes the tables that the encoder left out from a picture of one pixel.
func decodeScan(scan []byte, size image.Point, inColor bool, quality int) (image.Image, error) {
	var pixel image.Image = image.NewGray(image.Rect(0, 0, 1, 1))
	if inColor {
		pixel = image.NewRGBA(pixel.Bounds())
	}
	parts, err := encodeJPEG(pixel, quality)
	if err != nil {
		return nil, err
	}
	binary.BigEndian.PutUint16(parts.size, uint16(size.Y))
	binary.BigEndian.PutUint16(parts.size[2:], uint16(size.X))
	return jpeg.Decode(bytes.NewReader(slices.Concat(parts.tables, withoutMarkers(scan), []byte{0xff, endOfImage})))
}

// withoutMarkers restores the zero that follows each 0xff of a scan. A cut, or
// an error where there is no parity, would otherwise read as a marker.
func withoutMarkers(scan []byte) []byte {
	scan = slices.Clone(scan)
	for i := 1; i < len(scan); i++ {
		if scan[i-1] == 0xff {
			scan[i] = 0
		}
	}
	if bytes.HasSuffix(scan, []byte{0xff}) {
		scan = append(scan, 0)
	}
	return scan
}
