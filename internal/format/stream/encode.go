package stream

import (
	"context"
	"image"
	"math"
	"slices"

	"github.com/imgmux/imgmux/internal/coeff"
	"github.com/imgmux/imgmux/internal/estimate/restore"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/internal/sys/num"
	"github.com/imgmux/imgmux/wavelet"
)

// Options control Encode.
type Options struct {
	// Bytes is the budget, at least LeastBytes. It is filled unless less gives about 48 dB, or the exact picture.
	Bytes int
	// TruncationPoints are in rising order.
	TruncationPoints []TruncationPoint
	Effort           int
	// NoHoles says that only prefixes will be decoded, which saves some bytes.
	NoHoles bool
	// MustFill makes Encode fail with ErrCeiling for a photograph that only a fine stream would fill the budget with.
	MustFill bool
}

// ErrCeiling is for Options.MustFill.
var ErrCeiling = coeff.ErrCeiling

// An Encoded is a stream and what it will give.
type Encoded struct {
	Data []byte
	// PSNR is exactly that of the picture that Decode makes of Data by default, and +Inf if that is exact.
	PSNR   float64
	Levels int

	// mse is that of the whole wavelet picture.
	mse float64
	// extraMSE is what a prefix adds to mse.
	extraMSE func(prefixBytes int) float64
}

// Encode codes a picture from color.Normalize. The same input always gives the same bytes.
func Encode(ctx context.Context, m image.Image, o Options) (*Encoded, error) {
	h := header{untried, color.Opponent}
	if rgba, ok := m.(*image.RGBA); ok {
		h.axes = color.PrincipalAxes(rgba)
	}
	e, err := encodeDrawing(ctx, m, h, o)
	if e == nil && err == nil {
		e, err = encodePhotograph(ctx, m, h, o)
	}
	return e, err
}

func encodePhotograph(ctx context.Context, m image.Image, h header, o Options) (*Encoded, error) {
	shape := color.ShapeOf(m)
	e, picture, err := encodeWavelet(ctx, m, h, headerBytes(shape), o)
	if err != nil {
		return nil, err
	}
	if min(effortFor(shape, o.Effort), effortFor(shape, BySize)) >= Normal && !isThin(shape) {
		if h.mode, e.mse, err = tryRestoring(ctx, m, h, picture, e.mse); err != nil {
			return nil, err
		}
	}
	e.Data, e.PSNR = append(h.bytes(shape), e.Data...), num.PSNR(e.mse)
	return e, nil
}

// isThin reports whether the post-filter would spend most of its time on padding.
func isThin(s Shape) bool {
	const narrow, long = 8, 1024
	return min(s.Width, s.Height) < narrow && max(s.Width, s.Height) > long
}

// inner returns the options for coefficients that will stand at start.
func (o Options) inner(shape Shape, start int) coeff.Options {
	effort := effortFor(shape, o.Effort)
	inner := coeff.Options{Bytes: o.Bytes - start, UseNets: effort >= Normal, Thorough: effort >= Best, NoHoles: o.NoHoles, MustFill: o.MustFill}
	for _, point := range o.TruncationPoints {
		inner.TruncationPoints = append(inner.TruncationPoints, TruncationPoint{Bytes: point.Bytes - start, Layer: point.Layer})
	}
	return inner
}

// encodeWavelet codes the coefficients that will stand at start. The result's Data holds them alone.
func encodeWavelet(ctx context.Context, m image.Image, h header, start int, o Options) (*Encoded, *coeff.Picture, error) {
	shape := color.ShapeOf(m)
	coded, err := coeff.Encode(ctx, h.axes.Space().Split(m), o.inner(shape, start))
	if err != nil {
		return nil, nil, err
	}
	picture := coded.Picture
	coded.Planes = nil // or they would live as long as the result
	samples := float64(len(picture.Planes)) * float64(shape.Pixels())
	return &Encoded{
		Data: coded.Data, Levels: coded.Levels, mse: h.axes.Space().MSE(m, picture.Planes),
		extraMSE: func(bytes int) float64 { return coded.ErrorAt(bytes-start) / samples },
	}, &picture, nil
}

// PSNRAt estimates the PSNR that the first bytes of the data give.
func (e *Encoded) PSNRAt(prefixBytes int) float64 {
	if prefixBytes >= len(e.Data) {
		return e.PSNR
	}
	return num.PSNR(e.mse + e.extraMSE(prefixBytes))
}

// tryRestoring returns the strength that leaves the least error, and that error. m is the original.
func tryRestoring(ctx context.Context, m image.Image, h header, p *coeff.Picture, plainMSE float64) (mode, float64, error) {
	space, samples := h.axes.Space(), float64(len(p.Planes))*float64(color.ShapeOf(m).Pixels())
	var sums [strongest + 1]float64 // of squared errors, which are whole numbers
	err := restore.Try(ctx, p.Planes, stripsOf(p), restore.Strength(strongest), func(s restore.Strength, part image.Rectangle, planes []wavelet.Plane) {
		original := m.(interface {
			SubImage(image.Rectangle) image.Image
		}).SubImage(part)
		sums[s] += math.Round(space.MSE(original, planes) * float64(len(planes)*part.Dx()*part.Dy()))
	})
	best := slices.Index(sums[:], slices.Min(sums[:]))
	return mode(best), (math.Round(plainMSE*samples) - sums[0] + sums[best]) / samples, err
}
