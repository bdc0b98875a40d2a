// Package format holds what all the versions of an .imx file have in common: the
// limits, the errors, and the reports that package codec hands on to its users.
// Each byte layout is a package below this one.
package format

import (
	"context"
	"hash/crc32"
	"image"
	"slices"
	"sync"

	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/wavelet"
)

// A Decoder returns the picture of a file whose header has been read, whatever the
// payload holds. It may be called once, and fails only if ctx ends.
type Decoder func(ctx context.Context, o DecodeOptions) (image.Image, Damage, error)

// DecodeOptions say how hard a decoder tries.
type DecodeOptions struct {
	Plain  bool // no repair and no restoration
	Effort int  // 0 chooses by the picture's size
}

// A Summary is what a header says of its file.
type Summary struct {
	Version int
	color.Shape
	Bytes int
	Parts []Part // add up to 8·Bytes
}

// Protection is what a mux-fec file of any version records of its making.
type Protection struct {
	Levels                 int // of the wavelet transform, down to the LF
	CodewordBits, MaxPrime int // of the LF's multiplexed code
	Parity                 bool
	DesignBER              float64
}

// A Part is one use of a file's bits.
type Part struct {
	Name string
	Bits int64
}

// Summarize accounts for a file: the bits that no other part claims are padding.
func Summarize(version int, s color.Shape, headerBytes, payloadBytes int, parts []Part) Summary {
	padding := 8 * int64(payloadBytes)
	for _, part := range parts {
		padding -= part.Bits
	}
	parts = slices.Concat([]Part{{"header", 8 * int64(headerBytes)}}, parts, []Part{{"padding", padding}})
	return Summary{version, s, headerBytes + payloadBytes, parts}
}

// Damage is what a decoder saw of the channel. codec.Damage explains the fields.
type Damage struct {
	Found              bool
	BER                float64
	Usable             float64 // from 0 to 1
	Blocks, LostBlocks int
	Segments           []Segment
}

// A Segment is a part of the file to which damage is confined.
type Segment struct {
	Bounds image.Rectangle
	Layer  int
	State  State
}

// A State says how a segment came through.
type State int

// The states have the values of codec.SegmentState.
const (
	Intact State = iota
	Corrected
	Lost
)

const (
	// CheckBytes is the length of a Check.
	CheckBytes = crc32.Size
	// CheckPolynomial is that of CRC-32C, which finds any three wrong bits in up to 256 MiB.
	CheckPolynomial = crc32.Castagnoli
)

var checkTable = sync.OnceValue(func() *crc32.Table { return crc32.MakeTable(CheckPolynomial) })

// Check returns the CRC that guards a segment, which is the pieces one after the other.
func Check(pieces ...[]byte) uint32 {
	var sum uint32
	for _, piece := range pieces {
		sum = crc32.Update(sum, checkTable(), piece)
	}
	return sum
}

// EachPlane transforms the planes in turn, and stops between them if ctx ends.
func EachPlane(ctx context.Context, planes []wavelet.Plane, transform func(wavelet.Plane)) error {
	for _, plane := range planes {
		if err := ctx.Err(); err != nil {
			return err
		}
		transform(plane)
	}
	return ctx.Err()
}
