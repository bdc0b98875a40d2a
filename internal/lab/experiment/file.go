// Package experiment sends real files through a simulated channel and the real
// decoder, and returns what arrived as data.
//
// [Encode] and [File.Send] make one trial; [Plan.Run] makes many.
package experiment

import (
	"cmp"
	"context"
	"image"
	"slices"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/imgmux/imgmux/metrics"
)

// A File is a picture encoded once, to be sent any number of times, also concurrently.
type File struct {
	// Original is what receptions are scored against: the input, in grey if that was asked for.
	Original image.Image
	// Data is an .imx file, unless the scheme is a baseline.
	Data   []byte
	Info   codec.Info
	Scheme *catalog.Scheme

	maxPixels int64
}

// Encode codes m with o.Scheme, which is any of the catalog.
func Encode(ctx context.Context, m image.Image, o codec.Options) (*File, error) {
	m = Reference(m, o.Gray)
	scheme, err := catalog.FindScheme(cmp.Or(o.Scheme, codec.Mux))
	if err != nil {
		return nil, err
	}
	encoded, err := scheme.Coder().Encode(ctx, m, &o)
	if err != nil {
		return nil, err
	}
	return &File{Original: m, Data: encoded.Data, Info: encoded.Info, Scheme: scheme, maxPixels: o.MaxPixels}, nil
}

// Reference returns the picture that receptions of m are scored against.
func Reference(m image.Image, dropColor bool) image.Image {
	if dropColor {
		return imagefile.Gray(m)
	}
	return m
}

// BPP is the rate of the whole file in bits a pixel.
func (f *File) BPP() float64 {
	return 8 * float64(len(f.Data)) / (float64(f.Info.Width) * float64(f.Info.Height))
}

// A Channel is one draw of noise: the one that "imgmux channel" makes with the same flags.
type Channel struct {
	BER   float64
	Shape catalog.Settings // the other parameters; none for independent errors
	Seed  uint64
}

// Transmit returns a copy of the file with every bit exposed to the noise.
func (f *File) Transmit(c Channel) ([]byte, error) {
	channel, err := c.Shape.With(catalog.BER, c.BER).Noise()
	if err != nil {
		return nil, err
	}
	received := slices.Clone(f.Data)
	_, err = channel.Corrupt(received, 8*len(received), c.Seed)
	return received, err
}

// A Reception is what the decoder made of a received file.
type Reception struct {
	// Image always has the size of the original. After a Failure it is mid-grey.
	Image  image.Image
	Damage codec.Damage
	// Failure is why the file gave no picture, or nil.
	Failure error
	// PSNR is +Inf for an exact picture.
	PSNR, SSIM float64
}

// Send is [File.Transmit] and then [File.Receive].
func (f *File) Send(ctx context.Context, c Channel, plain bool) (*Reception, error) {
	received, err := f.Transmit(c)
	if err != nil {
		return nil, err
	}
	return f.Receive(ctx, received, plain)
}

// Receive decodes received, without repair if plain is set, and scores the picture.
// A file that cannot be decoded is no error here, but a [Reception.Failure].
func (f *File) Receive(ctx context.Context, received []byte, plain bool) (*Reception, error) {
	r, err := f.decode(ctx, received, plain)
	if err != nil {
		return nil, err
	}
	if r.PSNR, err = metrics.PSNR(f.Original, r.Image); err != nil {
		return nil, err
	}
	if r.SSIM, err = metrics.SSIM(f.Original, r.Image); err != nil {
		return nil, err
	}
	return r, nil
}

// decode leaves the scores zero.
func (f *File) decode(ctx context.Context, received []byte, plain bool) (*Reception, error) {
	decoded, err := f.Scheme.Coder().Decode(ctx, received, &codec.DecodeOptions{Plain: plain, MaxPixels: f.maxPixels})
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	size := f.Original.Bounds().Size()
	if err == nil && decoded.Image.Bounds().Size() != size {
		err = codec.FormatError("the header was damaged and gives a wrong size")
	}
	if err != nil {
		return &Reception{Image: midGray(size), Damage: codec.Damage{Found: true}, Failure: err}, nil
	}
	return &Reception{Image: decoded.Image, Damage: decoded.Damage}, nil
}

func midGray(size image.Point) *image.Gray {
	return &image.Gray{Pix: slices.Repeat([]uint8{128}, size.X*size.Y), Stride: size.X, Rect: image.Rectangle{Max: size}}
}
