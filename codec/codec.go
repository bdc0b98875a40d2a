// Package codec reads and writes .imx files: pictures coded to cross a channel
// that flips bits.
//
// [Encode] and [Decode] work like those of image/png, and importing the package
// registers the format with [image.Decode]. [EncodeBytes], [DecodeBytes] and
// [DecodeSoft] also report on the file and on its damage. Damage is no error:
// once the header is read, any payload gives a picture of the right size.
//
// [EncodeSymbols] and [DecodeSymbols] are for a channel that carries complex numbers.
//
// docs/spec/imx.md specifies the file, and docs/spec/symbols.md the symbols.
package codec

import (
	"context"
	"image"
	"io"

	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/format/imx"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/color"
)

func init() {
	for _, pattern := range frame.MagicPatterns() {
		image.RegisterFormat("imx", pattern, Decode, DecodeConfig)
	}
}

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
	scheme, options, err := o.resolve()
	if err != nil {
		return nil, err
	}
	encoded, err := scheme.Encode(ctx, m, options)
	if err != nil {
		return nil, err
	}
	return newEncoded(encoded), nil
}

// Decode reads a picture and repairs it if it is damaged. It stops reading soon after
// the file's end, or after 8 MiB that hold no header. The result is as in [Decoded].
func Decode(r io.Reader) (image.Image, error) {
	file, err := imx.ReadFile(r)
	if err != nil {
		return nil, err
	}
	decoded, err := decode(context.Background(), file, nil)
	if err != nil {
		return nil, err
	}
	return decoded.Image, nil
}

// DecodeConfig returns a picture's size and colour model. The header is spread
// through the start of the file, so it reads 64 KiB of r, and 8 MiB at most.
func DecodeConfig(r io.Reader) (image.Config, error) {
	info, err := imx.ReadInfo(r)
	if err != nil {
		return image.Config{}, err
	}
	model := color.NewSamples(color.Shape{Color: info.Color}, info.Precision.IsDeep()).Image().ColorModel()
	return image.Config{ColorModel: model, Width: info.Width, Height: info.Height}, nil
}

// Inspect describes a file from its header alone. It finds the file as [DecodeBytes] does.
func Inspect(data []byte, o *DecodeOptions) (*Info, error) {
	file, err := o.file(data)
	if err != nil {
		return nil, err
	}
	info, err := imx.Inspect(context.Background(), file, o.resolve())
	if err != nil {
		return nil, err
	}
	return new(newInfo(*info)), nil
}

// DecodeBytes is [Decode] from memory. It does not change data, which may also be a
// demodulator's raw output: the file is then found amid other bits, in any of the
// forms of [DecodeOptions], and [Info.Reception] says how it stood there.
func DecodeBytes(ctx context.Context, data []byte, o *DecodeOptions) (*Decoded, error) {
	file, err := o.file(data)
	if err != nil {
		return nil, err
	}
	return decode(ctx, file, o)
}

// DecodeSoft decodes a demodulator's output: one value for each bit, positive for 0 and larger
// where it is surer. They may be BPSK samples or the LLRs of any constellation. The scale is
// estimated, a receiver that swaps the signs is recognised, and the file may start at any value.
// The header, the LDPC codes of MuxFEC and the repair of the other schemes all use the values' sizes.
func DecodeSoft(ctx context.Context, samples []float32, o *DecodeOptions) (*Decoded, error) {
	return decode(ctx, signal.Samples(samples), o)
}

func decode(ctx context.Context, in signal.Signal, o *DecodeOptions) (*Decoded, error) {
	decoded, err := imx.Decode(ctx, in, o.resolve())
	if err != nil {
		return nil, err
	}
	return &Decoded{Image: decoded.Image, Info: newInfo(decoded.Info), Damage: newDamage(decoded.Damage)}, nil
}
