package jpegfile

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"image/jpeg"
	"io"
	"slices"
)

// Markers of ITU-T T.81, Table B.1.
const (
	markerSOF0  = 0xc0
	markerSOF2  = 0xc2
	markerDHT   = 0xc4
	markerJPG   = 0xc8
	markerDAC   = 0xcc
	markerSOF15 = 0xcf
	markerRST0  = 0xd0
	markerRST7  = 0xd7
	markerSOI   = 0xd8
	markerEOI   = 0xd9
	markerSOS   = 0xda
	markerDQT   = 0xdb
	markerDNL   = 0xdc
	markerDRI   = 0xdd
	markerAPP0  = 0xe0
	markerAPP1  = 0xe1
	markerAPP2  = 0xe2
	markerAPP14 = 0xee
	markerSOF55 = 0xf7 // JPEG-LS
)

func isRestart(marker byte) bool { return marker >= markerRST0 && marker <= markerRST7 }

func startsFrame(marker byte) bool {
	inRange := marker >= markerSOF0 && marker <= markerSOF15
	return inRange && marker != markerDHT && marker != markerJPG && marker != markerDAC || marker == markerSOF55
}

// nextMarker steps over whatever precedes a marker, and leaves the marker unread.
func nextMarker(r *bufio.Reader) (byte, error) {
	for {
		pair, err := r.Peek(2)
		if err != nil {
			return 0, err
		}
		if pair[0] == 0xff && pair[1] != 0 && pair[1] != 0xff {
			return pair[1], nil
		}
		buffered, _ := r.Peek(r.Buffered())
		before, _, _ := bytes.Cut(buffered[1:], []byte{0xff})
		_, _ = r.Discard(1 + len(before))
	}
}

// skipStrayBytes counts what stands before the next 0xff. Zeros are taken for padding.
func skipStrayBytes(r *bufio.Reader) (count int) {
	for next, _ := r.Peek(1); len(next) > 0 && next[0] != 0xff; next, _ = r.Peek(1) {
		if b, _ := r.ReadByte(); b != 0 {
			count++
		}
	}
	return count
}

// nextSegment returns the next marker that has a body, or io.EOF at the picture's end.
func nextSegment(r *bufio.Reader) (marker byte, body []byte, err error) {
	for {
		if marker, err = nextMarker(r); err != nil || marker == markerEOI {
			return 0, nil, io.EOF
		}
		_, _ = r.Discard(2)
		if marker >= markerSOF0 && marker != markerSOI && !isRestart(marker) {
			break
		}
	}
	var length uint16
	if err := binary.Read(r, binary.BigEndian, &length); err != nil {
		return 0, nil, err
	}
	body = make([]byte, max(length, 2)-2)
	n, err := io.ReadFull(r, body)
	return marker, body[:n], err
}

// A Header is what a file says about its picture.
type Header struct {
	Width, Height int
	// EXIF starts with "Exif", and Profile is an ICC profile. Either may be nil.
	EXIF, Profile []byte
	// StrayBytes counts the bytes between the segments before the first scan.
	StrayBytes int

	progressive bool
	lateHeight  bool   // Height is from a DNL segment
	frame       []byte // the body of SOF
	jfif, adobe bool
	// adobeYCC says that Adobe's segment declares luma and chroma.
	adobeYCC bool
}

// ReadHeader reads up to the end of the first scan, and takes no memory for pixels.
// A coding process that cannot be decoded gives a [jpeg.UnsupportedError].
func ReadHeader(file *io.SectionReader) (Header, error) {
	const profileName = "ICC_PROFILE\x00"
	var h Header
	var profileParts [256][]byte
	for r := bufio.NewReaderSize(from(file, 0), 1<<15); ; {
		h.StrayBytes += skipStrayBytes(r)
		marker, body, err := nextSegment(r)
		named := func(name string, least int) bool { return len(body) >= least && bytes.HasPrefix(body, []byte(name)) }
		switch {
		case err != nil:
			return h, err
		case marker == markerSOS && h.frame == nil:
			return h, errors.New("it has no frame header")
		case marker == markerSOS:
			// A DNL segment after the first scan gives the number of lines (T.81, B.2.5).
			if next, lines, _ := nextSegment(r); next == markerDNL && len(lines) == 2 && lines[0]|lines[1] != 0 {
				h.Height, h.lateHeight = int(binary.BigEndian.Uint16(lines)), true
			}
			h.Profile = slices.Concat(profileParts[:]...)
			return h, nil
		case startsFrame(marker):
			if err := h.setFrame(marker, body); err != nil {
				return h, err
			}
		case marker == markerAPP0 && named("JFIF\x00", 0):
			h.jfif = true
		case marker == markerAPP1 && h.EXIF == nil && named("Exif", 0):
			h.EXIF = body
		case marker == markerAPP2 && named(profileName, len(profileName)+2):
			profileParts[body[len(profileName)]] = body[len(profileName)+2:]
		case marker == markerAPP14 && named("Adobe", 12):
			h.adobe, h.adobeYCC = true, body[11] != 0
		}
	}
}

func (h *Header) setFrame(marker byte, body []byte) error {
	const arithmetic, hierarchical, lossless = 8, 4, 3
	if h.frame != nil {
		return errors.New("it has two frame headers")
	}
	if len(body) < 9 || len(body) != 6+3*int(body[5]) {
		return errors.New("its frame header has the wrong length")
	}
	h.frame, h.progressive = body, marker == markerSOF2
	h.Height, h.Width = int(binary.BigEndian.Uint16(body[1:])), int(binary.BigEndian.Uint16(body[3:]))
	switch precision, components := body[0], body[5]; {
	case marker == markerSOF55:
		return jpeg.UnsupportedError("JPEG-LS")
	case marker&arithmetic != 0:
		return jpeg.UnsupportedError("arithmetic coding")
	case marker&hierarchical != 0:
		return jpeg.UnsupportedError("hierarchical coding")
	case marker&lossless == lossless:
		return jpeg.UnsupportedError("lossless coding")
	case precision == 12:
		return jpeg.UnsupportedError("12-bit samples")
	case precision != 8:
		return errors.New("its samples have neither 8 bits nor 12")
	case components > 4:
		return jpeg.UnsupportedError("more than four components")
	}
	return nil
}

// holdsYCC tells luma and chroma from plain RGB or CMYK, by libjpeg's rules.
func (h Header) holdsYCC() bool {
	if h.frame[5] == 4 || h.adobe && !h.jfif {
		return h.adobeYCC
	}
	return h.jfif || string([]byte{h.frame[6], h.frame[9], h.frame[12]}) != "RGB"
}

func from(file *io.SectionReader, offset int64) io.Reader {
	return io.NewSectionReader(file, offset, file.Size()-offset)
}
