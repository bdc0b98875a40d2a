// Package muxfec1 reads the mux-fec files of version 1, and is frozen.
//
// Such a file has three layers of ever finer detail, each in a UEP class with an LDPC
// code of its own, the strongest first. The first class opens with the LF
// codewords, which still give a picture when every code fails.
// docs/spec/mux-fec-1.md specifies it.
package muxfec1

import (
	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/fields"
	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/format/uep"
	"github.com/imgmux/imgmux/internal/link/sync"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/wavelet"
)

// Scheme is the number of mux-fec in a header.
const Scheme = 3

// A File is a received file.
type File struct {
	format.Info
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
	m := &layout{Shape: start.Shape, axes: color.Opponent, lowBands: make([]lowBand, start.Planes())}
	if m.fields(f); f.Err() != nil {
		return nil, f.Err()
	}
	info, err := frame.Account(m.Shape, len(received.Header), m.payloadBytes(), m.parts())
	if err != nil {
		return nil, err
	}
	info.Transform = wavelet.Transform{Levels: m.levels}
	info.Options = format.Options{Scheme: "mux-fec", Levels: m.levels, CodewordBits: lowWordBits, MaxPrime: lowMaxPrime}
	if uep.Sum(m.classes[:]).Parity > 0 {
		info.Options.DesignBER = m.designBER
	}
	received.Payload = received.Payload.Slice(0, m.payloadBytes())
	return &File{info, m, received}, nil
}

// SyncHints returns what a receiver can stay aligned by.
func (f *File) SyncHints() sync.Hints { return uep.SyncHints(f.layout.classes[:], 0) }
