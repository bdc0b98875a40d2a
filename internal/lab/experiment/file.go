// Package experiment sends real files through a simulated channel and the real
// decoder, and returns what arrived as data.
//
// [Encode] and [File.Send] make one trial; [Plan.Run] makes many.
package experiment

import (
	"context"
	"image"
	"slices"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/lab/jpegfec"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/imgmux/imgmux/metrics"
	"github.com/imgmux/imgmux/noise"
)

// JPEGFEC is the baseline that is no scheme of package codec: a JPEG behind the
// error correction of mux-fec. It takes the options of mux-fec.
const JPEGFEC = jpegfec.Scheme

// Schemes lists what [Encode] accepts.
func Schemes() []codec.Scheme { return append(codec.Schemes(), JPEGFEC) }

// CodecScheme returns the scheme of package codec whose options s takes.
func CodecScheme(s codec.Scheme) codec.Scheme {
	if s == JPEGFEC {
		return codec.MuxFEC
	}
	return s
}

// A File is a picture encoded once, to be sent any number of times, also concurrently.
type File struct {
	// Original is what receptions are scored against: the input, in grey if that was asked for.
	Original image.Image
	// Data is an .imx file, unless the scheme is JPEGFEC.
	Data []byte
	Info codec.Info

	maxPixels int64
}

// Encode codes m with o.Scheme, which may be [JPEGFEC].
func Encode(ctx context.Context, m image.Image, o codec.Options) (*File, error) {
	m = Reference(m, o.Gray)
	encode := codec.EncodeBytes
	if o.Scheme == JPEGFEC {
		encode = jpegfec.Encode
	}
	encoded, err := encode(ctx, m, &o)
	if err != nil {
		return nil, err
	}
	return &File{Original: m, Data: encoded.Data, Info: encoded.Info, maxPixels: o.MaxPixels}, nil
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
	Burst float64 // mean length in bits, or 0 for independent errors
	Seed  uint64
}

// Transmit returns a copy of the file with every bit exposed to the noise.
func (f *File) Transmit(c Channel) ([]byte, error) {
	var channel noise.Channel = noise.BSC{BER: c.BER}
	if c.Burst != 0 {
		channel = noise.GilbertElliott{BER: c.BER, MeanBurst: c.Burst}
	}
	received := slices.Clone(f.Data)
	_, err := channel.Corrupt(received, 8*len(received), c.Seed)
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
	decode := codec.DecodeBytes
	if f.Info.Options.Scheme == JPEGFEC {
		decode = jpegfec.Decode
	}
	decoded, err := decode(ctx, received, &codec.DecodeOptions{Plain: plain, MaxPixels: f.maxPixels})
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
