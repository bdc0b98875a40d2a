package stream

import (
	"context"
	"encoding/binary"

	"github.com/imgmux/imgmux/internal/coeff"
	"github.com/imgmux/imgmux/internal/coeff/palette"
	"github.com/imgmux/imgmux/internal/coeff/residual"
	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/fields"
	"github.com/imgmux/imgmux/internal/link/signal"
)

// A fine stream is version 2: it has up to 16 bits a sample, no ceiling on its PSNR, and may end in the exact picture.
// Its carrier sends a format.Precision beside the Shape. Its mode is the coefficients' shift, or drawing.

// baseLengthBytes holds the length of the coefficients that stand before an exact picture.
const baseLengthBytes = 4

// PrecisionFields writes or reads a Precision that is not zero.
func PrecisionFields(f *fields.Coder, p *format.Precision) {
	f.Flag(&p.Lossless)
	f.Fixed(&p.White, 16)
	f.Fixed(&p.Low, 16)
	f.Fixed(&p.High, 16)
	f.Require(p.Low <= p.High && p.High <= p.White && p.White > 0, "its range of samples is out of order")
}

func centreOf(p format.Precision) int { return (p.Low + p.High + 1) / 2 }

func (m mode) shift() int {
	if m == drawing {
		return 0
	}
	return min(coeff.LeastShift+int(m), coeff.MostShift)
}

// DecodeAny is Decode for a stream of either version. A fine one has no post-filter.
func DecodeAny(ctx context.Context, s Shape, p format.Precision, data []byte, holes []signal.Span, o format.DecodeOptions) (*Decoded, error) {
	if !p.IsFine() {
		return Decode(ctx, s, data, holes, o)
	}
	head, start := data[:signal.Span{To: len(data)}.Intact(holes).To], headerBytes(s)
	h, body, hasExact := readHeader(s, head), signal.Span{}, false
	if !p.Lossless && len(head) >= start {
		body = signal.Span{From: start, To: len(data)}
	} else if from := start + baseLengthBytes; p.Lossless && len(head) >= from {
		body = signal.Span{From: from, To: from + int(min(int64(binary.BigEndian.Uint32(head[start:])), int64(len(data)-from)))}
		hasExact = len(head) >= body.To+format.CheckBytes // which is coded given all of the base
	}
	coded, err := coeff.DecodeFixed(ctx, s, data[body.From:body.To], holesFrom(holes, body.From))
	if err != nil {
		return nil, err
	}
	picture := joinFixed(s, p, h, coded.Fixed)
	d := &Decoded{Image: picture.Image(), Levels: coded.Levels, Strips: coded.Strips, Used: coded.Used}
	if !hasExact {
		return d, nil
	}

	from := body.To + format.CheckBytes
	if h.mode == drawing && !picture.Deep {
		top, rows, err := palette.Decode(ctx, s, head[from:])
		if err != nil {
			return nil, err
		}
		d.overlay(top, rows)
		d.Used += len(head) - from
	} else {
		strips, used, err := residual.Decode(ctx, picture, p.Low, p.High, coded.Fixed, data[from:], holesFrom(holes, from))
		if err != nil {
			return nil, err
		}
		d.addLayer(strips)
		d.Used += used
	}
	d.Exact = checksum(picture) == binary.BigEndian.Uint32(head[body.To:])
	return d, nil
}
