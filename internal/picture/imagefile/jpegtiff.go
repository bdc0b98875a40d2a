package imagefile

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"image"

	"github.com/imgmux/imgmux/internal/picture/imagefile/jpegfile"
	"github.com/imgmux/imgmux/internal/picture/imagefile/tifffile"
)

const jpegStart = "\xff\xd8\xff"

// containers are files that may hold a JPEG near their start, but are none: archives, sounds and a KISS log.
var containers = []string{"PK\x03\x04", "Rar!", "7z\xbc\xaf", "\x1f\x8b\x08", "!<arch>", "07070", "ID3", "fLaC", "OggS", "RIFF", "\xc0\x00"}

// strayBytesBeforeJPEG counts what a serial camera sent before its picture, or returns 0.
func strayBytesBeforeJPEG(src source) int64 {
	const mostBytes = 256 // a tar file's first member is at 512
	start := src.start(mostBytes + int64(len(jpegStart)))
	stray, _, found := bytes.Cut(start, []byte(jpegStart))
	// After "Exif" comes the thumbnail of a JPEG whose start is damaged.
	if !found || hasMagic(stray, containers) || bytes.Contains(stray, []byte("Exif\x00")) {
		return 0
	}
	// Random data passes either test less than once in 10¹⁰ files: a named segment, or three in a row.
	at := int64(len(stray)) + 2
	if hasMagic(src.at(at, 9), []string{"\xff\xe0??JFIF\x00", "\xff\xe1??Exif\x00"}) {
		return int64(len(stray))
	}
	for range 3 {
		segment := src.at(at, 4)
		if segment[0] != 0xff || segment[1] < 0xc0 || segment[1] == 0xff {
			return 0
		}
		at += 2 + int64(binary.BigEndian.Uint16(segment[2:]))
	}
	return int64(len(stray))
}

func openJPEG(src source, h *header) (decoder, error) {
	if stray := strayBytesBeforeJPEG(src); stray > 0 {
		src = src.slice(stray, src.size)
		h.note(fmt.Sprintf("the JPEG starts at byte %d, and what stands before it is skipped", stray))
	}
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
	} else if errors.Is(err, tifffile.ErrRareCompression) {
		return nil, foreignFormat{name: "ZSTD, LERC and other rarely compressed TIFF", converter: tiffcp}
	} else if err != nil {
		return nil, err
	}
	h.width, h.height, h.orientation, h.colors.ICC = page.Width, page.Height, page.Orientation, page.Profile
	h.exif = src
	h.white, h.dropped = page.White(), page.Dropped()
	if !page.Paletted() {
		h.noteWidened(page.Bits)
	}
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
