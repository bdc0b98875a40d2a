// Package paperflc is the fixed-length baseline of Jégou and Guillemot, Section IX. Its steps are those
// of the paper's other schemes, but its words reach four times as far, and so do their errors.
//
// What it writes is made and read within one run, and is not a format to keep.
package paperflc

import (
	"context"
	"encoding/binary"
	"errors"
	"image"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/quant"
	"github.com/imgmux/imgmux/wavelet"
)

// Scheme is the entry for the lab's catalog.
var Scheme = &format.Scheme{
	Name: "paper-flc", Emits: format.Bits, Encoder: encode, Decode: decode, PlainOnly: true,
	Look: format.Look{
		Title:   "Paper's fixed-length",
		About:   "The paper's own baseline: the steps of flc in words of 9 and 6 bits, so errors reach four times as far. It has no repair.",
		Caption: "The paper's own baseline. Its words are two bits wider than they need be, and so are its errors. It has no repair.",
		Color:   "orange", Panel: 3,
	},
}

// The paper quantises to 7 and 4 bits, but its fixed-length codes take 6.187 bpp: two bits more for each coefficient.
const lfBits, hfBits, spareBits = 7, 4, 2

// version is far from those of .imx.
const version = 'F'

var sixteenBands = wavelet.Transform{Levels: 2, Packet: true}

// The header is a shape, and then an extent for each band.
type (
	shape struct {
		Width, Height uint32
		Color         bool
	}
	extent struct{ Low, High float32 }
)

func bandsOf(planes []wavelet.Plane) (bands []wavelet.Band) {
	for _, plane := range planes {
		bands = append(bands, sixteenBands.Bands(plane)...)
	}
	return bands
}

func extentOf(b wavelet.Band) (e extent) {
	for y := range b.Height {
		for x, v := range b.Row(y) {
			if x|y == 0 {
				e = extent{v, v}
			}
			e = extent{min(e.Low, v), max(e.High, v)}
		}
	}
	return e
}

// A code has its quantiser's levels in the middle of its words.
type code struct {
	quant.Uniform
	width int
}

func (c code) offset() int { return (1<<c.width - c.Levels()) / 2 }

func isLF(b wavelet.Band) bool { return b.X|b.Y == 0 }

func codeOf(b wavelet.Band, e extent) (code, error) {
	if isLF(b) {
		q, err := quant.Span(lfBits, e.Low, e.High)
		return code{q, lfBits + spareBits}, err
	}
	q, err := quant.MidTread(hfBits, max(-e.Low, e.High))
	return code{q, hfBits + spareBits}, err
}

func encode(ctx context.Context, m image.Image, _ format.Options) (*format.Encoded, error) {
	s, planes := color.ShapeOf(m), color.YCbCr420.Split(m)
	if err := format.EachPlane(ctx, planes, sixteenBands.Forward); err != nil {
		return nil, err
	}
	// Appending values of fixed size cannot fail.
	header, _ := binary.Append(nil, binary.BigEndian, shape{uint32(s.Width), uint32(s.Height), s.Color})
	var words bitstream.Writer
	bits := map[bool]int64{} // by isLF
	for _, b := range bandsOf(planes) {
		e, levels := extentOf(b), make([]uint16, b.Width)
		c, err := codeOf(b, e)
		if err != nil {
			return nil, err
		}
		header, _ = binary.Append(header, binary.BigEndian, e)
		for y := range b.Height {
			c.Quantize(levels, b.Row(y))
			for _, level := range levels {
				words.WriteBits(uint32(int(level)+c.offset()), c.width)
			}
		}
		bits[isLF(b)] += int64(c.width) * int64(b.Width*b.Height)
	}
	data, err := frame.Seal(version, header, words.Bytes())
	parts := []format.Part{
		{Name: "header", Bits: 8*int64(len(data)) - bits[true] - bits[false]},
		{Name: "LF", Bits: bits[true]}, {Name: "HF", Bits: bits[false]},
	}
	return &format.Encoded{Signal: signal.Bits(data), Info: format.Info{Bytes: len(data), Parts: parts, Transform: sixteenBands}}, err
}

var errForeign = errors.New("not a file of paper-flc")

// decode takes each word as it stands.
func decode(ctx context.Context, in signal.Signal, o format.DecodeOptions) (*format.Decoded, error) {
	f, err := frame.Open(signal.Aligned(in))
	if err != nil {
		return nil, err
	}
	var s shape
	used, err := binary.Decode(f.Header, binary.BigEndian, &s)
	if err != nil || f.Version != version || min(s.Width, s.Height) == 0 || uint64(s.Width)*uint64(s.Height) > uint64(o.PixelLimit()) {
		return nil, errForeign
	}
	planes := color.YCbCr420.NewPlanes(int(s.Width), int(s.Height), s.Color)
	bands, words := bandsOf(planes), bitstream.NewReader(f.Payload.Bytes)
	extents := make([]extent, len(bands))
	if _, err := binary.Decode(f.Header[used:], binary.BigEndian, extents); err != nil {
		return nil, errForeign
	}
	for i, b := range bands {
		c, err := codeOf(b, extents[i])
		if err != nil {
			return nil, err
		}
		first := c.Value(0) - float32(c.offset())*c.Step()
		for y := range b.Height {
			row := b.Row(y)
			for x := range row {
				row[x] = first + c.Step()*float32(words.ReadBits(c.width))
			}
		}
	}
	if err := format.EachPlane(ctx, planes, sixteenBands.Inverse); err != nil {
		return nil, err
	}
	return &format.Decoded{Image: color.YCbCr420.Join(planes)}, nil
}
