package codec

import (
	"cmp"
	"context"
	"errors"
	"image"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/format/muxfec1"
	"github.com/imgmux/imgmux/internal/format/muxfec2"
	"github.com/imgmux/imgmux/internal/picture/color"
)

func encodeMuxFEC(ctx context.Context, m image.Image, o *Options) (*Encoded, error) {
	pixels := color.ShapeOf(m).Pixels()
	budget := cmp.Or(o.Bytes, format.BytesAt(o.BPP, pixels))
	e, err := muxfec2.Encode(ctx, m, muxfec2.Options{Bytes: budget, DesignBER: max(0, o.DesignBER), Effort: o.Effort})
	if small, ok := errors.AsType[format.TooSmall](err); ok {
		return nil, &BudgetError{Bytes: budget, LeastBytes: small.Least, LeastBPP: format.LeastBPP(small.Least, pixels)}
	}
	if err != nil {
		return nil, publicError(err)
	}
	encoded := &Encoded{Data: e.Data, Info: newInfo(e.Summary, muxFECOptions(e.Params)), PSNR: e.Steps[0].PSNR}
	for _, step := range e.Steps {
		encoded.Steps = append(encoded.Steps, Step(step))
	}
	return encoded, nil
}

func openMuxFEC1(framed *frame.Frame, maxPixels int64) (*file, error) {
	f, err := muxfec1.Open(framed, maxPixels)
	if err != nil {
		return nil, err
	}
	return newFile(f.Summary, muxFECOptions(f.Params), f.Decode, f.Guide), nil
}

func openMuxFEC2(framed *frame.Frame, maxPixels int64) (*file, error) {
	f, err := muxfec2.Open(framed, maxPixels)
	if err != nil {
		return nil, err
	}
	return newFile(f.Summary, muxFECOptions(f.Params), f.Decode, f.Guide), nil
}

func muxFECOptions(p format.Protection) Options {
	o := Options{Scheme: MuxFEC, Levels: p.Levels, CodewordBits: p.CodewordBits, MaxPrime: p.MaxPrime, DesignBER: p.DesignBER}
	if !p.Parity {
		o.DesignBER = NoParity
	}
	return o
}
