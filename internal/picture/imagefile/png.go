package imagefile

import (
	"encoding/binary"
	"errors"
	"image"
	"image/png"
	"strings"
)

const (
	pngSignature    = "\x89PNG\r\n\x1a\n"
	noticeAnimation = "only the first frame of the animation is used"
)

func inspectPNG(src source) (header, error) {
	var h header
	if src.size >= int64(len(pngSignature)) && string(src.at(0, len(pngSignature))) != pngSignature {
		return h, errors.New("its signature is altered, as by a transfer in text mode")
	}
	for offset := int64(len(pngSignature)); offset < src.size; {
		start := src.at(offset, 8)
		length := int64(binary.BigEndian.Uint32(start))
		body := src.slice(offset+8, length)
		offset += 12 + length
		switch string(start[4:]) {
		case "CgBI":
			return h, unsupported("Apple's CgBI PNG")
		case "IHDR":
			fields := body.at(8, 2)
			samples := map[byte]int{2: 3, 4: 2, 6: 4}[fields[1]] // by colour type; the rest have one
			h.pixelsPerByte = 8 * deflateRatio / float64(max(1, samples*int(fields[0]), int(fields[0])))
		case "eXIf":
			h.orientation = exifOrientation(body)
		case "acTL":
			h.notices = []string{noticeAnimation}
		case "IEND", "\x00\x00\x00\x00":
			offset = src.size
		}
	}
	err := h.readSize(png.DecodeConfig, src.stream())
	// Package png reads every pair of depth and colour type that the standard allows.
	if e, ok := err.(png.UnsupportedError); ok && strings.HasPrefix(string(e), "bit depth") {
		err = errors.New("no PNG has " + string(e))
	}
	return h, err
}

func decodePNG(src source) (image.Image, error) { return png.Decode(src.stream()) }
