package station

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"hash/crc32"

	"github.com/imgmux/imgmux/internal/format/stream"
)

// A stamp is a comment in a PNG that says what it was made from. It tells the
// station's PNGs from people's files, and keeps a poorer picture from replacing a better one.
type stamp struct {
	id      string
	packets int // no more than the picture needs
	plain   bool
	effort  int
	bytes   int // of the coded stream; 0 in the PNGs of release 2, whose stamps end before it

	isSound     bool
	information float64 // of the capture, in place of packets and bytes
	callsign    string  // which a capture gives only when it is decoded
}

const (
	stampWithin = 512 // bytes of a PNG's start
	stampStart  = "imgmux picture "
	stampFormat = stampStart + "%s from %d packets, plain=%t effort=%d. They gave %d bytes."
	soundFormat = stampStart + "%s from sound, plain=%t effort=%d. It carried %g bits of information, and the callsign %q."
)

func (s stamp) String() string {
	if s.isSound {
		return fmt.Sprintf(soundFormat, s.id, s.plain, s.effort, s.information, s.callsign)
	}
	return fmt.Sprintf(stampFormat, s.id, s.packets, s.plain, s.effort, s.bytes)
}

func parseStamp(png []byte) (s stamp, ok bool) {
	_, rest, _ := bytes.Cut(png[:min(len(png), stampWithin)], []byte(stampStart))
	text := stampStart + string(rest)
	if _, err := fmt.Sscanf(text, soundFormat, &s.id, &s.plain, &s.effort, &s.information, &s.callsign); err == nil {
		s.isSound = true
		return s, true
	}
	fields, _ := fmt.Sscanf(text, stampFormat, &s.id, &s.packets, &s.plain, &s.effort, &s.bytes)
	return s, fields >= 4
}

func (s stamp) samePicture(old stamp) bool { return s.id == old.id && s.isSound == old.isSound }

// compare is positive if s stands for the better picture. Bytes come first,
// since packets in order give more of them than as many others.
func (s stamp) compare(old stamp) int {
	if old.bytes > 0 && s.bytes != old.bytes {
		return s.bytes - old.bytes
	}
	return cmp.Or(s.packets-old.packets, cmp.Compare(s.information, old.information), s.restoration()-old.restoration())
}

// restoration ranks the decoder's post-filter: off, as the sender chose, or always on.
func (s stamp) restoration() int {
	switch {
	case s.plain || s.effort == stream.Fastest:
		return 0
	case s.effort == stream.BySize:
		return 1
	}
	return 2
}

// isIntactPNG checks the CRC of each chunk up to the last, which is far quicker than decoding.
func isIntactPNG(png []byte) bool {
	const signatureBytes, chunkOverhead = 8, 12
	for rest := png[min(signatureBytes, len(png)):]; len(rest) >= chunkOverhead; {
		length := binary.BigEndian.Uint32(rest)
		if int64(length) > int64(len(rest)-chunkOverhead) {
			return false
		}
		typeAndData, sum := rest[4:8+length], rest[8+length:]
		if crc32.ChecksumIEEE(typeAndData) != binary.BigEndian.Uint32(sum) {
			return false
		}
		if string(typeAndData) == "IEND" {
			return true
		}
		rest = sum[4:]
	}
	return false
}
