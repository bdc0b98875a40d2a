package stream

import (
	"context"
	"encoding/binary"
	"image"
	"math"

	"github.com/imgmux/imgmux/internal/coeff"
	"github.com/imgmux/imgmux/internal/coeff/palette"
	"github.com/imgmux/imgmux/internal/coeff/residual"
	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/fields"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/color"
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

// joinFixed undoes the rotation and the shift in integers. That turns the planes into the base
// for an exact picture. It returns the base rounded to whole samples.
func joinFixed(s Shape, p format.Precision, h header, planes residual.Base) color.Samples {
	const bits = 28
	inverse := [3][3]int64{{1 << bits}}
	if numerators, denominator := h.axes.Fractions(); s.Color {
		for i := range 9 {
			inverse[i/3][i%3] = int64(numerators[i%3][i/3]) << bits / int64(denominator)
		}
	}
	shift, centre, low, high := bits+h.mode.shift(), int64(centreOf(p))<<4, int64(p.Low)<<4, int64(p.High)<<4
	picture := color.NewSamples(s, p.IsDeep())
	s.EachRow(func(y int, rows [][]int32) {
		at := y * s.Width
		for channel, row := range rows {
			for x := range row {
				sum := int64(1) << (shift - 1)
				for k, plane := range planes {
					sum += inverse[channel][k] * int64(plane[at+x])
				}
				row[x] = int32(max(low, min(high, sum>>shift+centre)))
			}
		}
		for channel, row := range rows {
			for x, v := range row {
				planes[channel][at+x], row[x] = v, (v+8)>>4
			}
			picture.SetRow(row, channel, y)
		}
	})
	return picture
}

func checksum(picture color.Samples) uint32 {
	rows := make([][]byte, picture.Height)
	for y := range rows {
		rows[y] = picture.Bytes(y)
	}
	return format.Check(rows...)
}

// Preview returns a picture at 8 bits. Unless it has just those, it is stretched from Low to High.
func Preview(m image.Image, p format.Precision) image.Image {
	if !p.IsFine() || p.White == math.MaxUint8 {
		return m
	}
	span := int32(max(1, p.High-p.Low))
	return color.SamplesOf(m).Map(false, func(v int32) int32 { return ((v-int32(p.Low))*255 + span/2) / span }).Image()
}

// FromPreview undoes Preview, as far as 8 bits allow.
func FromPreview(m image.Image, p format.Precision) image.Image {
	if !p.IsFine() || p.White == math.MaxUint8 {
		return m
	}
	return color.SamplesOf(m).Map(p.IsDeep(), func(v int32) int32 { return int32(p.Low) + (v*int32(p.High-p.Low)+127)/255 }).Image()
}
