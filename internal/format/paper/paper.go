// Package paper lays out the three schemes of Section IX of Jégou and Guillemot,
// "Robust multiplexed codes for compression of heterogeneous data": multiplexed
// codes, and the Huffman and fixed-length codes that they are measured against.
// docs/spec/imx.md specifies it.
package paper

import (
	"context"
	"fmt"
	"image"
	"slices"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/fields"
	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/picture/color"
)

// Encode returns the file for a picture from color.Normalize, which it may overwrite
// if that is expendable. The parameters must be valid.
func Encode(ctx context.Context, m image.Image, params Params, expendable bool) ([]byte, *Header, error) {
	p := newPicture(color.ShapeOf(m), params)
	payload, err := p.encode(ctx, m, expendable)
	if err != nil {
		return nil, nil, err
	}
	header, err := p.marshal()
	if err != nil {
		return nil, nil, err
	}
	data, err := frame.Seal(frame.Version1, header, payload)
	if err != nil {
		return nil, nil, err
	}
	described, err := p.account(len(header))
	return data, described, err
}

// A Header describes a file. The parameters that its scheme does not use are zero.
type Header struct {
	format.Summary
	Params Params
}

// A File is a received file.
type File struct {
	*Header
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
	p := newPicture(start.Shape, Params{Scheme: Schemes[number]})
	if p.fields(f); f.Err() != nil {
		return nil, f.Err()
	}
	header, err := p.account(len(received.Header))
	if err != nil {
		return nil, err
	}
	received.Payload = received.Payload.Slice(0, p.payloadBytes())
	return &File{header, p, received}, nil
}

// Decode is a [format.Decoder].
func (f *File) Decode(ctx context.Context, o format.DecodeOptions) (image.Image, format.Damage, error) {
	m, damage, err := f.picture.decode(ctx, f.frame, o)
	damage.Found = damage.Found || f.frame.Damaged
	return m, damage, err
}

func newPicture(shape color.Shape, params Params) *picture {
	return &picture{Shape: shape, Params: params, coding: codings[params.Scheme]}
}

func (p *picture) marshal() ([]byte, error) {
	f := fields.Writing()
	start := frame.Picture{Scheme: slices.Index(Schemes, p.Scheme), Shape: p.Shape}
	start.Fields(f)
	p.fields(f)
	return f.Writer.Bytes(), f.Err()
}

func (p *picture) account(headerLength int) (*Header, error) {
	params, parts := p.describe()
	summary, err := frame.Account(p.Shape, headerLength, p.payloadBytes(), parts)
	return &Header{summary, params}, err
}
