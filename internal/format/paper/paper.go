// Package paper lays out the three schemes of Section IX of Jégou and Guillemot,
// "Robust multiplexed codes for compression of heterogeneous data": multiplexed
// codes, and the Huffman and fixed-length codes that they are measured against.
// docs/spec/imx.md specifies it. The pipeline is picture.encode in encode.go, and picture.decode in decode.go.
package paper

import (
	"context"
	"fmt"
	"image"
	"slices"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/fields"
	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/color"
)

// Encode is the schemes' encoder.
func Encode(ctx context.Context, m image.Image, o format.Options) (*format.Encoded, error) {
	p := newPicture(color.ShapeOf(m), o)
	var original *sample
	if o.Measure {
		original = takeSample(m)
	}
	payload, err := p.encode(ctx, m, o.Expendable)
	if err != nil {
		return nil, err
	}
	header, err := p.marshal()
	if err != nil {
		return nil, err
	}
	data, err := frame.Seal(frame.Version1, header, payload)
	if err != nil {
		return nil, err
	}
	encoded := &format.Encoded{Signal: signal.Bits(data)}
	if encoded.Info, err = p.account(len(header)); err == nil && o.Measure {
		encoded.Estimated = len(original.parts) > 1
		encoded.PSNR, err = original.psnr(ctx, p)
	}
	return encoded, err
}

// A File is a received file.
type File struct {
	format.Info
	picture *picture
	frame   *frame.Frame
}

// Open reads the header in a frame of version 1.
func Open(received *frame.Frame, maxPixels int64) (*File, error) {
	number := received.Scheme()
	if number >= len(Schemes) {
		return nil, format.Unsupported(fmt.Sprintf("scheme number %d is unknown to this version of imgmux", number))
	}
	f := fields.Reading(received.Header)
	start, err := frame.ReadPicture(f, maxPixels)
	if err != nil {
		return nil, err
	}
	p := newPicture(start.Shape, format.Options{Scheme: Schemes[number]})
	if p.fields(f); f.Err() != nil {
		return nil, f.Err()
	}
	info, err := p.account(len(received.Header))
	if err != nil {
		return nil, err
	}
	received.Payload = received.Payload.Slice(0, p.payloadBytes())
	return &File{info, p, received}, nil
}

// Decode returns a picture whatever the payload holds.
func (f *File) Decode(ctx context.Context, o format.DecodeOptions) (image.Image, format.Damage, error) {
	m, damage, err := f.picture.decode(ctx, f.frame, o.Plain, func(segments []segment) error {
		return f.picture.decodeJointly(ctx, segments, o.Effort)
	})
	damage.Found = damage.Found || f.frame.Damaged
	return m, damage, err
}

func newPicture(shape color.Shape, params format.Options) *picture {
	return &picture{Shape: shape, Options: params, coding: codings[params.Scheme]}
}

func (p *picture) marshal() ([]byte, error) {
	f := fields.Writing()
	start := frame.Picture{Scheme: slices.Index(Schemes, p.Scheme), Shape: p.Shape}
	start.Fields(f)
	p.fields(f)
	return f.Writer.Bytes(), f.Err()
}

func (p *picture) account(headerLength int) (format.Info, error) {
	recorded, parts := p.describe()
	info, err := frame.Account(p.Shape, headerLength, p.payloadBytes(), parts)
	info.Options, info.Transform = recorded, p.transform
	return info, err
}
