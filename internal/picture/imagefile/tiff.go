package imagefile

import (
	"encoding/binary"
	"image"

	"golang.org/x/image/tiff"
)

// Tags of TIFF 6.0, which EXIF shares.
const (
	tagSubfileType     = 254
	tagBitsPerSample   = 258
	tagCompression     = 259
	tagPhotometric     = 262
	tagOrientation     = 274
	tagSamplesPerPixel = 277
	tagPlanar          = 284
	tagSubIFDs         = 330
	tagExtraSamples    = 338
	tagDNGVersion      = 50706
)

// A directory is the first one of a TIFF structure.
type directory struct {
	// values has every tag, with its value if that is a single integer and else 0.
	values  map[uint16]uint32
	hasNext bool
}

func readDirectory(src source) directory {
	const entryBytes, typeShort, typeLong = 12, 3, 4
	var order binary.ByteOrder
	start := src.at(0, 8)
	switch string(start[:4]) {
	case "II*\x00":
		order = binary.LittleEndian
	case "MM\x00*":
		order = binary.BigEndian
	default:
		return directory{}
	}
	offset := int64(order.Uint32(start[4:]))
	count := min(int64(order.Uint16(src.at(offset, 2))), src.size/entryBytes)
	entries := src.at(offset+2, int(count)*entryBytes+4)
	values := map[uint16]uint32{}
	for ; len(entries) > entryBytes; entries = entries[entryBytes:] {
		tag, kind, single := order.Uint16(entries), order.Uint16(entries[2:]), order.Uint32(entries[4:]) == 1
		switch {
		case single && kind == typeShort:
			values[tag] = uint32(order.Uint16(entries[8:]))
		case single && kind == typeLong:
			values[tag] = order.Uint32(entries[8:])
		default:
			values[tag] = 0
		}
	}
	return directory{values: values, hasNext: order.Uint32(entries) != 0}
}

func (d directory) has(tag uint16) bool {
	_, found := d.values[tag]
	return found
}

// exifOrientation returns the orientation in a block of EXIF, or 0.
func exifOrientation(block source) int {
	const preamble = "Exif\x00\x00"
	if string(block.at(0, len(preamble))) == preamble {
		block = block.slice(int64(len(preamble)), block.size)
	}
	return int(readDirectory(block).values[tagOrientation])
}

func inspectTIFF(src source) (header, error) {
	d := readDirectory(src)
	h := header{orientation: int(d.values[tagOrientation])}
	if name := unsupportedTIFF(d); name != "" {
		return h, unsupported(name)
	}
	if d.hasNext {
		h.notices = []string{"only the first page is used"}
	}
	bitsPerPixel := max(d.values[tagBitsPerSample], 1)
	if d.values[tagSamplesPerPixel] >= 3 {
		bitsPerPixel = 24
	}
	h.pixelsPerByte = 8 / float64(bitsPerPixel)
	switch d.values[tagCompression] {
	case 0, 1: // none
	case 3, 4: // fax
		h.pixelsPerByte = unboundedRatio
	default:
		h.pixelsPerByte *= lzwRatio
	}
	err := h.readSize(tiff.DecodeConfig, src.section())
	return h, err
}

// unsupportedTIFF names the forms that package tiff would misread or not explain.
func unsupportedTIFF(d directory) string {
	const reducedResolution, separatePlanes, rgb, inks = 1, 2, 2, 5
	switch compression := d.values[tagCompression]; {
	case d.has(tagDNGVersion), d.has(tagSubIFDs) && d.values[tagSubfileType]&reducedResolution != 0:
		return "camera raw" // the first picture is only a thumbnail
	case compression == 6 || compression == 7:
		return "JPEG-compressed TIFF"
	case d.values[tagPlanar] == separatePlanes && d.values[tagSamplesPerPixel] > 1:
		return "planar TIFF"
	case d.values[tagPhotometric] == inks:
		return "CMYK TIFF"
	case d.values[tagPhotometric] == rgb && d.has(tagExtraSamples) && d.values[tagExtraSamples] == 0:
		return "multi-channel TIFF"
	}
	return ""
}

func decodeTIFF(src source) (image.Image, error) {
	const faxGroup3 = 3
	m, err := tiff.Decode(src.section())
	// Package tiff knows one dialect of Group 3, and takes the others for damage.
	if err != nil && readDirectory(src).values[tagCompression] == faxGroup3 {
		err = unsupportedFeature("Group 3 fax")
	}
	return m, err
}
