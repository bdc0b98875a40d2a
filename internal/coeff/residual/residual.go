// Package residual makes a lossy picture exact. It is the last layer of a lossless stream, and
// codes each sample given its neighbours and the base, which is the picture that the layers before it give.
//
// The wavelet's layers cannot do that well: rounding to whole samples is noise to them, which they would have to code too.
// All arithmetic is in integers. docs/spec/residual.md specifies the bytes.
package residual

import (
	"context"
	"encoding/binary"
	"math"

	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/internal/sys/num"
	"github.com/imgmux/imgmux/internal/sys/parallel"
	"github.com/imgmux/imgmux/internal/sys/rangecoder"
)

// A Base has the planes of grey, or of R, G and B, in 16ths of a sample and within the levels' range.
type Base [][]int32

// stripLines cuts a picture into strips that are coded apart, for the cores and against holes.
// Each learns its filters and combs anew.
func stripLines(s color.Shape) int {
	const stripPixels, leastLines = 1 << 18, 64
	return max(leastLines, num.CeilDiv(s.Height, 2*num.CeilDiv(s.Pixels(), 2*stripPixels)), num.CeilDiv(stripPixels/8, s.Width))
}

// Encode codes a picture whose samples are all among the levels.
func Encode(ctx context.Context, picture color.Samples, levels *Levels, base Base) ([]byte, error) {
	lines := stripLines(picture.Shape)
	pieces := make([][]byte, 1+num.CeilDiv(picture.Height, lines))
	pieces[0] = levels.marshal()
	parallel.For(len(pieces)-1, func(k int) {
		c := &coder{Coder: rangecoder.NewWriter(), picture: picture, levels: levels, base: base}
		c.codeStrip(ctx, k*lines, min(picture.Height, (k+1)*lines))
		pieces[1+k] = c.Finish()
	})
	var data []byte
	for _, piece := range pieces {
		data = binary.AppendUvarint(data, uint64(len(piece)))
	}
	for _, piece := range pieces {
		data = append(data, piece...)
	}
	return data, ctx.Err()
}

// A Strip says that the lines from Top to Exact were decoded, and those from there to Bottom were not.
type Strip struct{ Top, Exact, Bottom int }

// Decode overwrites the rows of the picture that data holds, and counts the bytes that it could use.
// A hole ends the strip that it touches. The only error is the context's.
func Decode(ctx context.Context, picture color.Samples, low, high int, base Base, data []byte, holes []signal.Span) (strips []Strip, used int, err error) {
	lines := stripLines(picture.Shape)
	for top := 0; top < picture.Height; top += lines {
		strips = append(strips, Strip{top, top, min(picture.Height, top+lines)})
	}
	pieces, used := split(data, holes, 1+len(strips))
	levels := unmarshalLevels(low, high, pieces[0])
	if levels == nil {
		return strips, 0, nil
	}
	parallel.For(len(strips), func(k int) {
		if len(pieces[1+k]) > 0 {
			c := &coder{Coder: rangecoder.NewReader(pieces[1+k]), picture: picture, levels: levels, base: base}
			strips[k].Exact = c.codeStrip(ctx, strips[k].Top, strips[k].Bottom)
		}
	})
	return strips, used, ctx.Err()
}

// split returns what can be trusted of each piece. That is nothing unless all their lengths can.
func split(data []byte, holes []signal.Span, count int) (pieces [][]byte, used int) {
	pieces = make([][]byte, count)
	head, at, lengths := data[:signal.Span{To: len(data)}.Intact(holes).To], 0, make([]int, count)
	for i := range lengths {
		length, n := binary.Uvarint(head[at:])
		if n <= 0 {
			return pieces, 0
		}
		lengths[i], at = int(min(length, uint64(len(data)))), at+n
	}
	used = at
	for i, length := range lengths {
		span := signal.Span{From: at, To: at + min(length, len(data)-at)}
		pieces[i], at = data[at:span.Intact(holes).To], span.To
		used += len(pieces[i])
	}
	return pieces, used
}

// Estimate returns about the bytes that the exact picture takes, base included, from a planar predictor on some rows.
func Estimate(picture color.Samples, levels *Levels) int {
	const sampled = 1 << 16
	every := min(max(1, picture.Pixels()/sampled), max(1, picture.Height/16))
	row, above, green := make([]int32, picture.Width), make([]int32, picture.Width), make([]int32, picture.Width)
	bits, rows := 0.0, 0
	for y := every / 2; y < picture.Height; y, rows = y+every, rows+1 {
		for plane, channel := range channels(picture.Shape) {
			levels.readRanks(row, picture, channel, y)
			if clear(above); y > 0 {
				levels.readRanks(above, picture, channel, y-1)
			}
			west := int32(0)
			for x := range row {
				miss := row[x] - above[x] - west
				if west += miss; plane == 0 {
					green[x] = miss
				} else {
					miss -= green[x]
				}
				// The top bits of a float are about its logarithm, and are the same on every machine.
				bits += float64(math.Float32bits(float32(1+5*max(miss, -miss)))>>15)/256 - 127
			}
		}
	}
	return int(min(bits/8*float64(picture.Height)/float64(rows), math.MaxInt32))
}

// channels is the order of coding. Green comes first, since it is the best guide to the others.
func channels(s color.Shape) []int {
	if s.Color {
		return []int{1, 0, 2}
	}
	return []int{0}
}
