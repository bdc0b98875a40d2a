package catalog

import (
	"context"
	"encoding/binary"
	"image"
	"slices"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/stream"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/color"
)

// atCapacity is the medium of a bound: a source codec whose file is made anew for each SNR, as long
// as the channel's capacity allows, and arrives whole. No code of finite length does as well.
const atCapacity format.Medium = -1

// IsBound reports whether a scheme is a codec at capacity, and not a system.
func IsBound(s *format.Scheme) bool { return s.Emits == atCapacity }

// ownBound is the picture stream of mux-fec, packets and hybrid's base, after the picture's shape alone.
var ownBound = &format.Scheme{
	Name: "bound", Emits: atCapacity, Encoder: encodeStream, Decode: decodeStream,
	Params:        []*format.Param{format.Bytes, format.Effort},
	DecoderParams: []*format.Param{format.Effort},
	Look:          boundLook("our picture coder", "black"),
}

// boundOf takes a scheme that has no protection.
func boundOf(bare *format.Scheme, title string) *format.Scheme {
	bound := *bare
	bound.Name, bound.Emits, bound.Look = bare.Name+"-bound", atCapacity, boundLook(title, bare.Look.Color)
	if !bare.Takes(format.Bytes) { // a file of fixed rate arrives where the capacity holds it
		bound.Params = append(slices.Clip(bare.Params), format.Bytes)
		bound.Encoder = func(ctx context.Context, m image.Image, o format.Options) (*format.Encoded, error) {
			file, err := bare.Encoder(ctx, m, o)
			if err == nil && file.Info.Bytes > o.Bytes {
				return nil, format.TooSmall{Least: file.Info.Bytes}
			}
			return file, err
		}
	}
	return &bound
}

func boundLook(title, color string) format.Look {
	return format.Look{
		Title: title, Color: color,
		About: "A bound, not a system: " + title + " at the channel's capacity with no errors, made anew for each SNR.",
	}
}

func encodeStream(ctx context.Context, m image.Image, o format.Options) (*format.Encoded, error) {
	shape := color.ShapeOf(m)
	data := binary.AppendUvarint(nil, uint64(shape.Width))
	data = binary.AppendUvarint(data, uint64(shape.Height))
	data = append(data, byte(shape.Planes()))
	if least := len(data) + stream.LeastBytes(shape); o.Budget(shape) < least {
		return nil, format.TooSmall{Least: least}
	}
	coded, err := stream.Encode(ctx, m, stream.Options{Bytes: o.Budget(shape) - len(data), Effort: o.Effort, NoHoles: true})
	if err != nil {
		return nil, err
	}
	data = append(data, coded.Data...)
	return &format.Encoded{Signal: signal.Bits(data), Info: format.Info{Bytes: len(data)}}, nil
}

// decodeStream trusts its input, which no channel has touched.
func decodeStream(ctx context.Context, in signal.Signal, o format.DecodeOptions) (*format.Decoded, error) {
	data := signal.Aligned(in).Bytes
	next := func() int {
		value, length := binary.Uvarint(data)
		data = data[length:]
		return int(value)
	}
	shape := color.Shape{Width: next(), Height: next(), Color: next() > 1}
	decoded, err := stream.Decode(ctx, shape, data, nil, o)
	if err != nil {
		return nil, err
	}
	return &format.Decoded{Image: decoded.Image}, nil
}
