// Package stream is the coded picture that mux-fec version 2 and the packets both carry: one
// string of bytes, of which any prefix gives a coarser whole picture. It describes itself but
// for its Shape, and ends itself. It has no checks: its carrier says which bytes are good.
// Version 2, the fine stream, is for lossless and 16-bit pictures. docs/spec/stream.md is the specification.
package stream

import (
	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/internal/coeff"
	"github.com/imgmux/imgmux/internal/estimate/restore"
	"github.com/imgmux/imgmux/internal/picture/color"
)

type (
	// A Shape is what the carrier must send besides the stream.
	Shape = color.Shape
	// A TruncationPoint is a length of prefix at which the picture should be evenly good.
	TruncationPoint = coeff.TruncationPoint
	// A Strip says how much is known of some lines of the picture.
	Strip = coeff.Strip
)

// The efforts.
const (
	BySize = iota
	Fastest
	Normal
	Best
)

// largestNormal is the most pixels that BySize spends Normal effort on.
const largestNormal = 9_100_000

func effortFor(s Shape, effort int) int {
	if effort != BySize {
		return effort
	} else if s.Width*s.Height > largestNormal {
		return Fastest
	}
	return Normal
}

// LeastBytes is the smallest budget. It gives a grey picture.
func LeastBytes(s Shape) int { return headerBytes(s) + coeff.LeastBytes }

// A header is what stands before the coefficients.
type header struct {
	mode mode
	axes color.Rotation
}

// A mode says what follows the header, and how strongly to post-filter it, which users know as restoration.
// Up to strongest it is the restore.Strength that the encoder found best for a photograph.
type mode uint32

const (
	strongest mode = 10
	// untried is a photograph that the encoder did not restore. The modes after it that have no name are read as it.
	untried mode = 11
	// drawing is a coarse picture followed by the exact one.
	drawing mode = 15
)

// defaultStrength is the strength for a picture that the encoder did not try. It does harm
// only where the best strength is under half of it.
const defaultStrength = restore.Full * 3 / 4

const (
	modeBits = 4
	axisBits = 7
)

func headerBytes(s Shape) int {
	if s.Color {
		return (modeBits + 4*axisBits) / 8
	}
	return 1
}

func (h header) bytes(s Shape) []byte {
	var w bitstream.Writer
	w.WriteBits(uint32(h.mode), modeBits)
	for i := 0; s.Color && i < len(h.axes); i++ {
		w.WriteBits(uint32(h.axes[i]+color.MaxRotation), axisBits)
	}
	return w.Bytes()
}

// readHeader takes a quaternion of zeros, which is no rotation, for the opponent colours.
func readHeader(s Shape, data []byte) (h header) {
	if len(data) < headerBytes(s) {
		return header{untried, color.Opponent}
	}
	r := bitstream.NewReader(data)
	h.mode = mode(r.ReadBits(modeBits))
	for i := 0; s.Color && i < len(h.axes); i++ {
		h.axes[i] = int(r.ReadBits(axisBits)) - color.MaxRotation
	}
	if h.axes == (color.Rotation{}) {
		h.axes = color.Opponent
	}
	return h
}
