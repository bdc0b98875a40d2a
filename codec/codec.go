// Package codec reads and writes .imx files: pictures coded to cross a channel
// that flips bits.
//
// [Encode] and [Decode] work like those of image/png, and importing the package
// registers the format with [image.Decode]. [EncodeBytes], [DecodeBytes] and
// [DecodeSoft] also report on the file and on its damage. Damage is no error:
// once the header is read, any payload gives a picture of the right size.
//
// Each byte layout is a package under internal/format, and docs/spec/imx.md specifies them.
package codec

import (
	"cmp"
	"context"
	"errors"
	"image"
	"io"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/color"
)

// IsIMX reports whether data starts with the magic number of an .imx file, or
// nearly so. A file that lost its start may fail this test and still decode.
func IsIMX(data []byte) bool { return frame.HasMagic(data) }

// Encode writes m to w. Transparency is laid on white.
func Encode(w io.Writer, m image.Image, o *Options) error {
	encoded, err := EncodeBytes(context.Background(), m, o)
	if err != nil {
		return err
	}
	_, err = w.Write(encoded.Data)
	return err
}

// EncodeBytes is [Encode] into memory.
func EncodeBytes(ctx context.Context, m image.Image, o *Options) (*Encoded, error) {
	if err := o.Validate(); err != nil {
		return nil, err
	}
	if m == nil || m.Bounds().Empty() {
		return nil, errors.New("the picture has no pixels")
	}
	full := o.withDefaults()
	size := color.Shape{Width: m.Bounds().Dx(), Height: m.Bounds().Dy()}
	if err := format.CheckSize(size, cmp.Or(full.MaxPixels, DefaultMaxPixels)); err != nil {
		return nil, err
	}
	wrapped, expendable := m.(color.Expendable)
	if expendable {
		m = wrapped.Image
	}
	m = color.Normalize(m, full.Gray)
	if full.Scheme == MuxFEC {
		return encodeMuxFEC(ctx, m, &full)
	}
	return encodePaper(ctx, m, &full, expendable)
}

// Inspect describes a file from its header alone. It finds the file as [DecodeBytes] does.
func Inspect(data []byte, o *DecodeOptions) (*Info, error) {
	r, err := receive(context.Background(), data, o)
	if err != nil {
		return nil, err
	}
	return &r.info, nil
}

// DecodeBytes is [Decode] from memory. It does not change data, which may also be a
// demodulator's raw output: the file is then found amid other bits, in any of the
// forms of [DecodeOptions], and [Info.Reception] says how it stood there.
func DecodeBytes(ctx context.Context, data []byte, o *DecodeOptions) (*Decoded, error) {
	r, err := receive(ctx, data, o)
	if err != nil {
		return nil, err
	}
	return r.picture(ctx, o)
}

// DecodeSoft decodes a demodulator's output: one sample for each bit, positive for 0
// and larger where it is surer. The scale is estimated, a receiver that swaps the signs
// is recognised, and the file may start at any sample. The header and the LDPC codes of
// MuxFEC use the samples' sizes; the payload of the other schemes only their signs.
func DecodeSoft(ctx context.Context, samples []float32, o *DecodeOptions) (*Decoded, error) {
	var asFloats DecodeOptions
	if o != nil {
		asFloats = *o
	}
	asFloats.Form = signal.Float32.String()
	return DecodeBytes(ctx, signal.AppendFloats(nil, samples), &asFloats)
}
