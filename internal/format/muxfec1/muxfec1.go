// Package muxfec1 reads the mux-fec files of version 1, and is frozen.
//
// Such a file has three layers of ever finer detail, each in a tier with an LDPC
// code of its own, the strongest first. The first tier opens with the LF
// codewords, which still give a picture when every code fails.
// docs/spec/mux-fec-1.md specifies it.
package muxfec1

import (
	"context"
	"image"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/fields"
	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/format/tier"
)

// Scheme is the number of mux-fec in a header.
const Scheme = 3

// A File is a received file.
type File struct {
	format.Summary
	Params format.Protection
	layout *layout
	frame  *frame.Frame
}

// Open reads the header in a frame of version 1 that names Scheme.
func Open(received *frame.Frame, maxPixels int64) (*File, error) {
	f := fields.Reading(received.Header)
	start, err := frame.ReadPicture(f, maxPixels)
	if err != nil {
		return nil, err
	}
	m := newLayout(start.Shape)
	if m.fields(f); f.Err() != nil {
		return nil, f.Err()
	}
	summary, err := frame.Account(m.Shape, len(received.Header), m.payloadBytes(), m.parts())
	if err != nil {
		return nil, err
	}
	params := format.Protection{Levels: m.levels, CodewordBits: lowWordBits, MaxPrime: lowMaxPrime, DesignBER: m.designBER}
	params.Parity = tier.Sum(m.tiers[:]).Parity > 0
	received.Payload = received.Payload.Slice(0, m.payloadBytes())
	return &File{summary, params, m, received}, nil
}

// Decode is a [format.Decoder].
func (f *File) Decode(ctx context.Context, o format.DecodeOptions) (image.Image, format.Damage, error) {
	return f.layout.decode(ctx, f.frame, o.Plain)
}
