// Package jpegfec is the baseline that mux-fec must beat: the standard library's
// JPEG behind the same LDPC code and the same protected header, in the same budget.
//
// Its files are made and read within one run, and are not a format to keep.
package jpegfec

import (
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"image"
	"math"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/link/ldpc"
	"github.com/imgmux/imgmux/internal/sys/parallel"
)

// Scheme is the name of the baseline.
const Scheme codec.Scheme = "jpeg-fec"

// The defaults of mux-fec.
const (
	defaultBPP       = 1
	defaultDesignBER = 0.005
)

// Encode takes the options of mux-fec, and uses the highest quality that fits their budget.
func Encode(ctx context.Context, m image.Image, o *codec.Options) (*codec.Encoded, error) {
	size := m.Bounds().Size()
	if err := check(size, *o); err != nil {
		return nil, err
	}
	pixels := float64(size.X) * float64(size.Y)
	budget := min(o.Bytes, math.MaxInt32/8)
	if budget == 0 {
		budget = int(min(cmp.Or(o.BPP, defaultBPP)*pixels/8, math.MaxInt32/8))
	}
	designBER := cmp.Or(o.DesignBER, defaultDesignBER)

	source := newSource(m)
	h := header{Width: uint16(size.X), Height: uint16(size.Y), Color: source.inColor(), Mean: source.mean()}
	room := ldpc.DataBytes(max(0, budget-overhead), designBER)
	stream, err := h.fill(ctx, source, h.strips(designBER > 0), room)
	if err != nil {
		return nil, err
	}
	codedBytes := ldpc.CodedBytes(len(stream), designBER)
	if len(stream) > room {
		least := overhead + codedBytes
		return nil, &codec.BudgetError{Bytes: budget, LeastBytes: least, LeastBPP: math.Ceil(8e4*(float64(least)+0.5)/pixels) / 1e4}
	}
	if designBER > 0 && h.Quality < bestQuality {
		codedBytes = min(budget-overhead, 2*codedBytes) // what the JPEG cannot use is spent on parity
	}
	h.StreamBytes, h.CodedBytes = uint32(len(stream)), uint32(codedBytes)
	data, err := seal(h, stream)
	if err != nil {
		return nil, err
	}
	info := h.info()
	info.Options.DesignBER = designBER
	return &codec.Encoded{Data: data, Info: info}, nil
}

// Validate checks the options as mux-fec would.
func Validate(o *codec.Options) error {
	asMuxFEC := *o
	asMuxFEC.Scheme = codec.MuxFEC
	return asMuxFEC.Validate()
}

func check(size image.Point, o codec.Options) error {
	if err := Validate(&o); err != nil {
		return err
	}
	if min(size.X, size.Y) < 1 || max(size.X, size.Y) > math.MaxUint16 {
		return fmt.Errorf("a JPEG cannot be %d×%d; each side must be from 1 to %d", size.X, size.Y, math.MaxUint16)
	}
	return checkPixels(size, o.MaxPixels)
}

func seal(h header, stream []byte) ([]byte, error) {
	code, err := ldpc.New(len(stream), int(h.CodedBytes))
	if err != nil {
		return nil, err
	}
	fields, err := binary.Append(nil, binary.BigEndian, h)
	if err != nil {
		return nil, err
	}
	return frame.Seal(frameVersion, fields, code.Encode(stream))
}

// Decode shows every strip that came through. The others are estimated from
// their neighbours and the picture's mean, or with o.Plain are left mid-grey.
func Decode(ctx context.Context, data []byte, o *codec.DecodeOptions) (*codec.Decoded, error) {
	f, h, err := open(data, o.MaxPixels)
	if err != nil {
		return nil, err
	}
	code, err := ldpc.New(int(h.StreamBytes), int(h.CodedBytes))
	if err != nil {
		return nil, err
	}
	result, err := code.Decode(ctx, f.Payload)
	if err != nil {
		return nil, err
	}

	withParity := h.CodedBytes > h.StreamBytes
	if !withParity {
		result.Lost = nil // no part can be trusted, so all are tried
	}
	strips := h.strips(withParity)
	scans := findScans(result.Data, result.Lost, len(strips))
	canvas := newCanvas(h)
	segments := make([]codec.Segment, len(strips))
	parallel.For(len(strips), func(i int) {
		segments[i] = codec.Segment{Bounds: strips[i], State: codec.Lost}
		if scans[i] == nil || ctx.Err() != nil {
			return
		}
		if m, err := decodeScan(scans[i], strips[i].Size(), h.Color, h.qualityOf(i)); err == nil {
			canvas.paste(m, strips[i].Min.Y)
			segments[i].State = codec.Intact
		}
	})
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if !o.Plain {
		canvas.conceal(segments, h.Mean)
	}

	info := h.info()
	damage := codec.Damage{
		BER: result.BER, Blocks: result.Blocks, LostBlocks: result.LostBlocks, Segments: segments,
		MissingBytes: max(0, info.Bytes-len(data)), ExtraBytes: max(0, len(data)-info.Bytes),
	}
	damage.Found = f.Damaged || result.Damaged || damage.LostSegments() > 0
	return &codec.Decoded{Image: canvas.picture(), Info: info, Damage: damage}, nil
}
