package stream

import (
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"image"
	"math"
	"math/bits"
	"slices"

	"github.com/imgmux/imgmux/internal/coeff"
	"github.com/imgmux/imgmux/internal/coeff/palette"
	"github.com/imgmux/imgmux/internal/coeff/residual"
	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/internal/sys/num"
	"github.com/imgmux/imgmux/metrics"
)

// A Fine is a picture that is to become a fine stream.
type Fine struct {
	Preview image.Image // as [Preview] gives it

	picture   color.Samples
	precision format.Precision
	levels    *residual.Levels
	options   format.Options
}

// NeedsFine reports whether only a fine stream can carry a picture from [format.Scheme.Prepare].
func NeedsFine(m image.Image, o format.Options) bool { return o.Lossless || color.SamplesOf(m).Deep }

// NewFine surveys a picture from [format.Scheme.Prepare].
func NewFine(m image.Image, o format.Options) (*Fine, error) {
	f := &Fine{picture: color.SamplesOf(m), options: o}
	counts, p := f.picture.Histogram(), &f.precision
	p.White = cmp.Or(o.White, f.picture.Top())
	p.Low, p.High = color.Extremes(counts)
	if p.High > p.White || p.White > f.picture.Top() || p.IsDeep() != f.picture.Deep {
		return nil, fmt.Errorf("a picture with samples up to %d of %d cannot have %d as its white", p.High, f.picture.Top(), p.White)
	}
	f.Preview, f.levels = Preview(m, *p), residual.NewLevels(counts)
	return f, nil
}

// A Carrier protects a stream, and keeps the result.
type Carrier interface {
	// Plan shares out a budget, and returns the room and the truncation points that it leaves the stream.
	Plan(p format.Precision, budget int) (Options, error)
	// Seal carries a stream by the last plan, and returns the bytes that this takes.
	Seal(*Encoded) (bytes int, err error)
	// Limits returns the bytes by which budgets are worth raising, and the budget past which nothing is gained.
	Limits(format.Precision) (unit, most int)
}

// Send hands the carrier the exact picture if that fits the budget. Otherwise it fills
// the budget or, if the options say Lossless, fails with a [format.TooSmall].
func (f *Fine) Send(ctx context.Context, c Carrier) error {
	budget, estimate := f.options.Budget(f.picture.Shape), residual.Estimate(f.picture, f.levels)
	if f.options.Lossless {
		if f.options.BPP == 0 && f.options.Bytes == 0 {
			budget = math.MaxInt
		}
		return f.sendExact(ctx, c, estimate, budget)
	}
	o, err := c.Plan(f.precision, budget)
	if err == nil && estimate/4*3 <= o.Bytes { // the estimate is seldom that far over
		if f.sendExact(ctx, c, estimate, budget) == nil {
			return nil
		}
		o, err = c.Plan(f.precision, budget)
	}
	if err != nil {
		return err
	}
	e, _, err := f.encodeBase(ctx, o, nothing)
	if err == nil {
		_, err = c.Seal(e)
	}
	return err
}

// sendExact does not let the budget shape the stream, so the size that it asks for is the size that does.
func (f *Fine) sendExact(ctx context.Context, c Carrier, estimate, budget int) (err error) {
	var exact []byte
	if !f.picture.Deep {
		if exact, err = palette.EncodeIndexed(ctx, f.picture.Image(), estimate); err != nil {
			return err
		}
	}
	next := exactResidual
	if exact != nil {
		next, estimate = exactDrawing, len(exact)/4*5
	}
	o, err := f.planFor(c, estimate)
	if err != nil {
		return err
	}
	// The residual wins back four fifths of the base's bytes. An eighth gives a photograph about 1 bpp.
	start := headerBytes(f.picture.Shape) + baseLengthBytes
	if o.Bytes = start + max(leastPreview, estimate/8); next == exactDrawing {
		o.Bytes = start + previewBytes(len(exact), start, o.TruncationPoints)
	}
	e, base, err := f.encodeBase(ctx, o, next)
	if err == nil && next == exactResidual {
		exact, err = residual.Encode(ctx, f.picture, f.levels, base)
	}
	if err != nil {
		return err
	}
	// Exact rows take their share of the error away.
	baseBytes, baseMSE := len(e.Data), e.extraMSE
	e.extraMSE = func(bytes int) float64 {
		return baseMSE(bytes) - e.mse*float64(max(0, bytes-baseBytes))/float64(len(e.Data)-baseBytes)
	}
	e.Data, e.PSNR = slices.Concat(e.Data, binary.BigEndian.AppendUint32(nil, checksum(f.picture)), exact), math.Inf(1)

	if o, err = f.planFor(c, len(e.Data)); err != nil {
		return err
	} else if o.Bytes < len(e.Data) {
		return &format.OptionError{Field: format.PacketSize.Field, Reason: fmt.Sprintf("is too small: the exact picture has %d bytes, and a round holds %d", len(e.Data), o.Bytes)}
	}
	bytes, err := c.Seal(e)
	if err == nil && bytes > budget {
		return format.TooSmall{Least: bytes}
	}
	return err
}

// planFor raises the budget until it holds an exact stream of so many bytes, or can rise no more.
func (f *Fine) planFor(c Carrier, streamBytes int) (Options, error) {
	p := f.precision
	p.Lossless = true
	unit, most := c.Limits(p)
	for budget := min(streamBytes, most); ; {
		o, err := c.Plan(p, budget)
		if small, ok := err.(format.TooSmall); ok && small.Least > budget {
			budget = small.Least
			continue
		}
		if err != nil || o.Bytes >= streamBytes || budget >= most {
			return o, err
		}
		// Parity is not counted, so that the budget does not overshoot.
		budget += min(max(unit, streamBytes-o.Bytes), most-budget)
	}
}

// An ending is what follows the coefficients.
type ending int

const (
	nothing ending = iota
	exactResidual
	exactDrawing
)

// encodeBase codes the header and the coefficients.
func (f *Fine) encodeBase(ctx context.Context, o Options, next ending) (*Encoded, residual.Base, error) {
	shape, p, h := f.picture.Shape, f.precision, header{drawing, color.Opponent}
	if rgba, ok := f.Preview.(*image.RGBA); ok {
		h.axes = color.PrincipalAxes(rgba)
	}
	start := headerBytes(shape)
	if next != nothing {
		start += baseLengthBytes
	}
	o.Effort = f.options.Effort
	inner := o.inner(shape, start)
	// The nets never saw indices as large as those of a higher rate, at which the fast model does better.
	const mostNetBits = 4.5
	inner.UseNets = inner.UseNets && 8*float64(o.Bytes) < mostNetBits*float64(shape.Planes())*float64(shape.Pixels())
	if inner.Fixed = true; next != exactDrawing {
		inner.LeastShift, inner.MostShift = min(0, 8-bits.Len(uint(p.High-p.Low))), coeff.MostShift
	}
	coded, err := coeff.Encode(ctx, splitFine(f.picture, p, h.axes, next != nothing && f.picture.Deep), inner)
	if err != nil {
		return nil, nil, err
	}
	if next != exactDrawing {
		h.mode = mode(coded.Shift - coeff.LeastShift)
	}
	head := binary.BigEndian.AppendUint32(h.bytes(shape), uint32(len(coded.Data)))[:start]
	base := coded.Fixed
	coded.Fixed = nil // or they would live as long as the result

	// Errors are kept on the scale of 0 to 255.
	mse, err := metrics.Peak(p.White).MSE(f.picture.Image(), joinFixed(shape, p, h, base).Image())
	if err != nil {
		return nil, nil, err
	}
	perSample := 255 * 255 / float64(p.White) / float64(p.White) / float64(shape.Planes()) / float64(shape.Pixels())
	e := &Encoded{
		Data: append(head, coded.Data...), Levels: coded.Levels, mse: mse,
		extraMSE: func(bytes int) float64 { return perSample * math.Ldexp(coded.ErrorAt(bytes-start), -2*coded.Shift) },
	}
	e.PSNR = num.PSNR(e.mse)
	return e, base, nil
}
