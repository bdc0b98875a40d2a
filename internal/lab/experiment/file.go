// Package experiment sends real files through a simulated channel and the real
// decoder, and returns what arrived as data.
//
// [Encode], [File.Transmit] and [File.Receive] make one trial; a [Plan] makes many.
package experiment

import (
	"cmp"
	"context"
	"errors"
	"image"
	"slices"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/imgmux/imgmux/internal/lab/protect"
	"github.com/imgmux/imgmux/internal/link/signal"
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

	config  catalog.Config
	failure error // of an outside encoder
}

// Encode codes m with c.Scheme, which is any of the catalog.
func Encode(ctx context.Context, m image.Image, c catalog.Config) (*File, error) {
	scheme, err := catalog.FindScheme(cmp.Or(c.Scheme, codec.Mux))
	if err != nil {
		return nil, err
	}
	return encode(ctx, Reference(m, c.Gray), scheme, c)
}

func encode(ctx context.Context, m image.Image, scheme *catalog.Scheme, c catalog.Config) (*File, error) {
	f := &File{Original: m, Scheme: scheme, config: c}
	encoded, err := scheme.Coder().Encode(ctx, m, &c)
	if _, tooSmall := errors.AsType[*codec.BudgetError](err); err != nil && scheme.Outside && !tooSmall && ctx.Err() == nil {
		encoded, f.failure = wasted(m, scheme, c), err
	}
	if encoded == nil {
		return nil, err
	}
	f.Data, f.Info = encoded.Data, encoded.Info
	return f, nil
}

// wasted stands for the file of an outside encoder that failed: it takes the budget, and gives no picture.
func wasted(m image.Image, scheme *catalog.Scheme, c catalog.Config) *codec.Encoded {
	budget, err := protect.NewBudget(m, &c.Options)
	if err != nil {
		return nil
	}
	raw := 3 * m.Bounds().Dx() * m.Bounds().Dy()
	info := codec.Info{Bytes: max(1, min(budget.Bytes, raw))}
	info.Parts = []codec.Part{{Name: "padding", Bits: 8 * int64(info.Bytes)}}
	if scheme.Corrects {
		info.Options.DesignBER = cmp.Or(c.DesignBER, catalog.DefaultDesignBER)
	}
	return &codec.Encoded{Data: make([]byte, info.Bytes), Info: info}
}

// Reference returns the picture that receptions of m are scored against.
func Reference(m image.Image, dropColor bool) image.Image {
	if dropColor {
		return imagefile.Gray(m)
	}
	return m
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

// A Decoding says how a reception is decoded, as [codec.DecodeOptions] do.
type Decoding struct {
	Plain  bool
	Effort int
}

// Receive decodes what arrived, and scores the picture.
// A file that cannot be decoded is no error here, but a [Reception.Failure].
func (f *File) Receive(ctx context.Context, a *Arrival, d Decoding) (*Reception, error) {
	r, err := f.decode(ctx, a, d)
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
func (f *File) decode(ctx context.Context, a *Arrival, d Decoding) (*Reception, error) {
	size := f.Original.Bounds().Size()
	if f.failure != nil {
		return noPicture(size, f.failure), nil
	}
	options := &codec.DecodeOptions{Plain: d.Plain, Effort: d.Effort, MaxPixels: f.config.MaxPixels}
	if a.Soft {
		options.Form = signal.Float32.String()
	}
	decoded, err := f.Scheme.Coder().Decode(ctx, a.Data, options)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if err == nil && decoded.Image.Bounds().Size() != size {
		err = codec.FormatError("the header was damaged and gives a wrong size")
	}
	if err != nil {
		return noPicture(size, err), nil
	}
	return &Reception{Image: decoded.Image, Damage: decoded.Damage}, nil
}

func noPicture(size image.Point, why error) *Reception {
	return &Reception{Image: midGray(size), Damage: codec.Damage{Found: true}, Failure: why}
}

func midGray(size image.Point) *image.Gray {
	return &image.Gray{Pix: slices.Repeat([]uint8{128}, size.X*size.Y), Stride: size.X, Rect: image.Rectangle{Max: size}}
}
