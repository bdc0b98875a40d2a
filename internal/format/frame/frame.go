// Package frame is the container of an .imx file: a magic number, and a header that
// has a convolutional code of its own and is interleaved with the payload.
//
// A preamble of fixed length gives the version and where the header is. The preamble's
// own spacing is found by trial, since a damaged file's length says nothing.
// Small files of version 2 have smaller frames: see [Strength].
package frame

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"slices"

	"github.com/imgmux/imgmux/internal/link/fec/convolutional"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/sys/mem"
)

// The versions of the format.
const (
	Version1 = 1 // laid out by the packages paper and muxfec1
	Version2 = 2 // laid out by package muxfec2
	Version3 = 3 // by the same, around a fine stream
)

// MaxHeader is the length of the longest header.
const MaxHeader = 1<<18 - 1

const (
	preambleLength    = 6
	checkLength       = 4
	maxPreambleStride = 128
	maxBodyStride     = 64
)

// The errors of Open.
var (
	ErrEmpty   = errors.New("the file is empty")
	ErrForeign = errors.New("not an .imx file")
	ErrHeader  = errors.New("the header is damaged beyond repair")
)

// Overhead returns the number of bytes that Seal adds to the payload.
func Overhead(headerLength int) int {
	return len(Magic) + convolutional.CodedLength(preambleLength) + convolutional.CodedLength(headerLength+checkLength)
}

// Seal returns the file that holds a header and a payload.
func Seal(version byte, header, payload []byte) ([]byte, error) {
	if len(header) > MaxHeader {
		return nil, fmt.Errorf("the header would take %d bytes, and %d fit", len(header), MaxHeader)
	}
	body := convolutional.Encode(binary.BigEndian.AppendUint32(slices.Clip(header), checksum(version, header)))
	// Both parts stay in the first quarter, so that they outlive truncation.
	bodyStride := min(len(payload)/4/len(body)+1, max(4, 16384/len(body)), maxBodyStride)
	rest := spread(nil, body, bodyStride, payload)

	preamble := binary.BigEndian.AppendUint32(nil, uint32(version)<<24|uint32(len(header))<<6|uint32(bodyStride-1))
	preamble = convolutional.Encode(binary.BigEndian.AppendUint16(preamble, uint16(crc32.ChecksumIEEE(preamble))))
	preambleStride := maxPreambleStride
	for preambleStride > 1 && preambleStride*len(preamble) > len(rest)/4 {
		preambleStride /= 2
	}
	return spread([]byte(Magic), preamble, preambleStride, rest), nil
}

func checksum(version byte, header []byte) uint32 {
	return crc32.Update(crc32.ChecksumIEEE([]byte{version}), crc32.IEEETable, header)
}

// spread appends rest to dst with one byte of coded at the start of every stride bytes.
func spread(dst, coded []byte, stride int, rest []byte) []byte {
	dst = append(mem.Make[byte](len(dst) + len(coded) + len(rest))[:0], dst...)
	for _, b := range coded {
		dst = append(append(dst, b), rest[:stride-1]...)
		rest = rest[stride-1:]
	}
	return append(dst, rest...)
}

// A Frame is an opened file.
type Frame struct {
	Version byte
	Header  []byte
	// Overhead is the length of the file as it was sent, less its payload.
	Overhead int
	// Payload is as it arrived: it may be damaged, short or followed by junk.
	Payload signal.Received
	// ByErrors counts the frame's own bytes that arrived outside dropouts, by their number of wrong bits.
	ByErrors [9]int
	// Damaged reports whether any of the frame's own bits were wrong or missing.
	Damaged bool
	parts   []spreadPart
}

// Errors returns how many of the bits in ByErrors were wrong, and how many there are.
func (f *Frame) Errors() (wrong, seen int) {
	for errors, bytes := range f.ByErrors {
		wrong, seen = wrong+errors*bytes, seen+8*bytes
	}
	return wrong, seen
}

// Open recovers the header. It can do without the magic number.
func Open(rx signal.Received) (*Frame, error) {
	if len(rx.Bytes) == 0 {
		return nil, ErrEmpty
	}
	if f := openBare(rx); f != nil {
		return f, nil
	}
	// The Viterbi decoder would take much of a small picture's time, and little noise does not need it.
	for _, decode := range []func([]int8) []byte{convolutional.DecodeByFeedback, convolutional.Decode} {
		for stride := maxPreambleStride; stride > 0; stride /= 2 {
			if f := openWith(rx, stride, decode); f != nil {
				return f, nil
			}
		}
	}
	if f := openLight(rx); f != nil {
		return f, nil
	}
	if HasMagic(rx.Bytes) {
		return nil, ErrHeader
	}
	return nil, ErrForeign
}

func openWith(rx signal.Received, preambleStride int, decode func([]int8) []byte) *Frame {
	preamblePart := part{rx.Slice(len(Magic), len(rx.Bytes)), convolutional.CodedLength(preambleLength), preambleStride}
	preamble := decode(preamblePart.llrs())
	if binary.BigEndian.Uint16(preamble[4:]) != uint16(crc32.ChecksumIEEE(preamble[:4])) {
		return nil
	}
	fields := binary.BigEndian.Uint32(preamble)
	version, headerLength, bodyStride := preamble[0], int(fields>>6&MaxHeader), int(fields&63)+1

	bodyPart := part{preamblePart.rest(), convolutional.CodedLength(headerLength + checkLength), bodyStride}
	if bodyPart.arrived() < bodyPart.length/convolutional.Streams {
		return nil
	}
	body := decode(bodyPart.llrs())
	header := body[:headerLength]
	if binary.BigEndian.Uint32(body[headerLength:]) != checksum(version, header) {
		return nil
	}
	f := &Frame{Version: version, Header: header, Payload: bodyPart.rest(), Overhead: Overhead(headerLength)}
	part{rx, len(Magic), 1}.compare([]byte(Magic), f)
	preamblePart.compare(convolutional.Encode(preamble), f)
	bodyPart.compare(convolutional.Encode(body), f)
	return f
}
