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
	"image/draw"
	"math"
	"slices"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/imgmux/imgmux/metrics"
)

// A File is a picture encoded once, to be sent any number of times, also concurrently.
type File struct {
	// Original is what receptions are scored against: the input, in grey if that was asked for.
	Original image.Image
	*format.Encoded
	Scheme *format.Scheme

	white     metrics.Peak // 0 unless the options keep the depth
	maxPixels int64
	failure   error // of an outside encoder
}

// Encode codes m with a scheme.
func Encode(ctx context.Context, m image.Image, s *format.Scheme, o format.Options) (*File, error) {
	f := &File{Original: Reference(m, o.Gray), Scheme: s, white: metrics.Peak(o.White), maxPixels: o.MaxPixels}
	if s.Outside() {
		// The limits on the program follow from this. A larger picture would count as none anyway.
		f.maxPixels = int64(color.ShapeOf(m).Pixels())
	}
	var err error
	if f.Encoded, err = s.Encode(ctx, f.Original, o); err == nil {
		return f, nil
	}
	// A codec with a fixed rate that fails has no rate to be shown at.
	if !s.Outside() || !s.Takes(format.Bytes) || errors.As(err, new(*format.BudgetError)) || errors.Is(err, format.ErrTooLarge) || ctx.Err() != nil {
		return nil, err
	}
	f.Encoded, f.failure = wasted(color.ShapeOf(m), s, o), err
	return f, nil
}

// wasted stands for the file of an outside encoder that failed: it takes the budget, and gives no picture.
func wasted(shape color.Shape, s *format.Scheme, o format.Options) *format.Encoded {
	info := format.Info{Bytes: max(1, min(o.Budget(shape), 3*shape.Pixels()))}
	info.Parts = []format.Part{{Name: "padding", Bits: 8 * int64(info.Bytes)}}
	if s.Corrects() {
		info.Options.DesignBER = o.DesignBER
	}
	return &format.Encoded{Signal: make(signal.Bits, info.Bytes), Info: info}
}

// Reference returns the picture that receptions of m are scored against.
func Reference(m image.Image, dropColor bool) image.Image {
	if dropColor {
		return imagefile.Luma(m)
	}
	return m
}

// A Reception is what the decoder made of a received file.
type Reception struct {
	// Image always has the size of the original. After a Failure it is mid-grey.
	Image  image.Image
	Damage format.Damage
	// Failure is why the file gave no picture, or nil.
	Failure error
	// PSNR is +Inf for an exact picture.
	PSNR, SSIM float64
}

// Receive decodes what arrived, and scores the picture.
// A file that cannot be decoded is no error here, but a [Reception.Failure].
func (f *File) Receive(ctx context.Context, a *Arrival, o format.DecodeOptions) (*Reception, error) {
	r, err := f.decode(ctx, a, o)
	if err != nil {
		return nil, err
	}
	if r.PSNR, err = f.white.PSNR(f.Original, r.Image); err != nil {
		return nil, err
	}
	r.SSIM, err = f.white.SSIM(f.Original, r.Image)
	return r, err
}

// decode leaves the scores zero.
func (f *File) decode(ctx context.Context, a *Arrival, o format.DecodeOptions) (*Reception, error) {
	if f.failure != nil {
		return f.noPicture(f.failure), nil
	}
	o.MaxPixels, o.AsStored = f.maxPixels, f.white != 0 && f.white != math.MaxUint8
	decoded, err := f.Scheme.Decode(ctx, a.Signal, o)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if err == nil && decoded.Image.Bounds().Size() != f.Original.Bounds().Size() {
		err = format.Invalid("the header was damaged and gives a wrong size")
	}
	if err != nil {
		return f.noPicture(err), nil
	}
	return &Reception{Image: f.comparable(decoded.Image), Damage: decoded.Damage}, nil
}

func (f *File) noPicture(why error) *Reception {
	size := f.Original.Bounds().Size()
	middle, bounds := (cmp.Or(int(f.white), math.MaxUint8)+1)/2, image.Rectangle{Max: size}
	var midGray image.Image = &image.Gray{Pix: slices.Repeat([]uint8{uint8(middle)}, size.X*size.Y), Stride: size.X, Rect: bounds}
	if f.isDeep() {
		midGray = &image.Gray16{Pix: slices.Repeat([]uint8{uint8(middle >> 8), uint8(middle)}, size.X*size.Y), Stride: 2 * size.X, Rect: bounds}
	}
	return &Reception{Image: f.comparable(midGray), Damage: format.Damage{Found: true}, Failure: why}
}

func (f *File) isDeep() bool { return f.white > math.MaxUint8 }

// comparable gives a reception the original's depth, and makes a grey one answer for the colour that it lacks.
func (f *File) comparable(m image.Image) image.Image {
	if f.white != 0 {
		switch samples := color.SamplesOf(m); {
		case f.isDeep() && !samples.Deep:
			m = samples.Map(true, func(v int32) int32 { return (v*int32(f.white) + math.MaxUint8/2) / math.MaxUint8 }).Image()
		case !f.isDeep() && samples.Deep:
			m = imagefile.EightBit(m, 0)
		}
	}
	if color.ShapeOf(m).Color || !color.ShapeOf(f.Original).Color {
		return m
	}
	inColor := color.NewSamples(color.ShapeOf(f.Original), f.isDeep()).Image().(draw.Image)
	draw.Draw(inColor, inColor.Bounds(), m, image.Point{}, draw.Src)
	return inColor
}
