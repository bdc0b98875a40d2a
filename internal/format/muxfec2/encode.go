// Package muxfec2 writes and reads the mux-fec files of version 2, and of version 3, which differs only in its stream.
//
// Such a file carries the embedded stream of package stream, any start of which is a
// coarser picture, in UEP classes of falling strength: a worse channel leaves a shorter
// start. Where no class survives, a thumbnail in multiplexed codewords still does.
// docs/spec/mux-fec.md specifies it.
package muxfec2

import (
	"context"
	"errors"
	"image"
	"math"
	"slices"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/format/stream"
	"github.com/imgmux/imgmux/internal/format/uep"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/color"
)

const name = "mux-fec"

// Scheme is the entry for the registry.
var Scheme = &format.Scheme{
	Name: name, Emits: format.Bits, Extension: ".imx", Encoder: encode,
	Params:        []*format.Param{format.BPP, format.Bytes, format.DesignBER, format.Effort, format.Lossless, format.Depth},
	DecoderParams: []*format.Param{format.Effort},
	Look: format.Look{
		Title:   "Layered wavelet + LDPC",
		About:   "A wavelet picture behind LDPC codes, its coarser parts behind stronger ones, and a multiplexed thumbnail that outlasts them all.",
		Caption: "A stronger picture coder, with error correction. Past the design BER, detail goes layer by layer.",
		Color:   "blue", Bold: true, Panel: 4, Shown: true,
	},
}

func encode(ctx context.Context, m image.Image, o format.Options) (*format.Encoded, error) {
	if o.DesignBER > 0 {
		o.DesignBER = max(o.DesignBER, leastBER)
	}
	if stream.NeedsFine(m, o) {
		return encodeFine(ctx, m, o)
	}
	shape := color.ShapeOf(m)
	c := &carrier{planner: planner{preview: m, design: o.DesignBER}, budget: o.Budget(shape)}
	room, err := c.Plan(format.Precision{}, c.budget)
	if err != nil {
		return nil, err
	}
	// Version 2 ends near 48 dB. Up to the default budget that is left so, since more receivers read it.
	room.Effort, room.MustFill = o.Effort, c.budget > format.Defaults.Budget(shape)
	coded, err := stream.Encode(ctx, m, room)
	if errors.Is(err, stream.ErrCeiling) {
		return encodeFine(ctx, m, o)
	} else if err == nil {
		_, err = c.Seal(coded)
	}
	return c.file, err
}

func encodeFine(ctx context.Context, m image.Image, o format.Options) (*format.Encoded, error) {
	fine, err := stream.NewFine(m, o)
	if err != nil {
		return nil, err
	}
	c := &carrier{planner: planner{preview: fine.Preview, design: o.DesignBER}, budget: o.Budget(color.ShapeOf(m))}
	if err := fine.Send(ctx, c); err != nil {
		return nil, err
	}
	return c.file, nil
}

// A carrier is a [stream.Carrier] that makes a file.
type carrier struct {
	planner
	budget int // the user's
	chosen *plan
	file   *format.Encoded
}

func (c *carrier) Limits(p format.Precision) (unit, most int) { return 1, c.start(p, 1, 0).mostBytes() }

func (c *carrier) Plan(precision format.Precision, budget int) (o stream.Options, err error) {
	if c.chosen, err = c.plan(precision, budget); err != nil {
		return o, err
	}
	return stream.Options{Bytes: c.chosen.streamBytes, TruncationPoints: c.chosen.stops}, nil
}

func (c *carrier) Seal(coded *stream.Encoded) (bytes int, err error) {
	p := c.chosen
	padding := make([]byte, max(0, format.LeastFileBytes(p.Shape)-len(coded.Data), 1-len(coded.Data)))
	checked := addChecks(append(coded.Data, padding...))
	p.levels = coded.Levels
	p.shrink(len(checked))
	if math.IsInf(coded.PSNR, 1) {
		p.strengthen(max(p.fileBytes(), min(c.budget, p.mostBytes())))
	}

	words, err := p.thumbnail.Multiplex(checked[:p.carried])
	if err != nil {
		return 0, err
	}
	payload, err := uep.Protect(p.classes, append(words, checked[p.carried:]...))
	if err != nil {
		return 0, err
	}
	data, err := p.seal(payload)
	if err != nil {
		return 0, err
	}
	// What is reported is what a receiver will read, rounding included.
	recorded, err := parse(p.version(), p.marshal(), format.MaxAddressable)
	if err != nil {
		return 0, err
	}
	info := recorded.describe(len(data) - len(payload))
	c.file = &format.Encoded{Signal: signal.Bits(data), Info: info, PSNR: coded.PSNR, OperatingPoints: p.operatingPoints(coded)}
	return len(data), nil
}

// operatingPoints has one for each class, by rising BER. The first is exact, and the others
// are estimates. It takes a plan whose classes fit the stream.
func (p *plan) operatingPoints(coded *stream.Encoded) []format.OperatingPoint {
	points, end := make([]format.OperatingPoint, len(p.classes)), p.carried-p.Words()
	for i, t := range p.classes {
		end += t.Data
		// The BERs are products, whose last binary digits would show in JSON.
		points[i] = format.OperatingPoint{BER: math.Round(p.bers[i]*1e9) / 1e9, PSNR: coded.PSNRAt(streamLength(end))}
	}
	slices.Reverse(points)
	points[0] = format.OperatingPoint{BER: p.bers[len(points)-1], PSNR: coded.PSNR}
	return points
}

// seal takes a weaker frame than planned if the file has come out much smaller than its budget.
func (p *plan) seal(payload []byte) ([]byte, error) {
	if p.precision.IsFine() {
		return frame.Seal(frame.Version3, p.marshal(), rotate(payload))
	}
	return min(p.strength, strengthFor(p.fileBytes(), p.bers[0])).Seal(p.marshal(), rotate(payload))
}
