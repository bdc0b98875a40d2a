package stream

import (
	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/internal/estimate/restore"
	"github.com/imgmux/imgmux/internal/picture/color"
)

// A header is what stands before the coefficients.
type header struct {
	mode mode
	axes color.Rotation
}

// A mode says what follows the header, and how to restore it. Up to strongest it is
// the restore.Strength that the encoder found best for a photograph.
type mode uint32

const (
	strongest mode = 10
	// untried is a photograph that the encoder did not restore. The modes after it that have no name are read as it.
	untried mode = 11
	// drawing is a coarse picture followed by the exact one.
	drawing mode = 15
)

// cautious is the strength for a picture that the encoder did not try. It does harm
// only where the best strength is under half of it.
const cautious = restore.Full * 3 / 4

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

// readHeader takes numbers that are no rotation for the usual one.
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
