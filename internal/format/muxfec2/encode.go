// Package muxfec2 writes and reads the mux-fec files of version 2.
//
// Such a file carries the embedded stream of package stream, any start of which is a
// coarser picture, in UEP classes of falling strength: a worse channel leaves a shorter
// start. Where no class survives, a thumbnail in multiplexed codewords still does.
// docs/spec/mux-fec.md specifies it.
package muxfec2

import (
	"context"
	"image"
	"math"
	"slices"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/stream"
	"github.com/imgmux/imgmux/internal/format/uep"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/color"
)

const name = "mux-fec"

// Scheme is the entry for the registry.
var Scheme = &format.Scheme{
	Name: name, Emits: format.Bits, Extension: ".imx", Encoder: encode,
	Params:        []*format.Param{format.BPP, format.Bytes, format.DesignBER, format.Effort},
	DecoderParams: []*format.Param{format.Effort},
	Look: format.Look{
		Title:   "Layered wavelet + LDPC",
		About:   "A wavelet picture behind LDPC codes, its coarser parts behind stronger ones, and a multiplexed thumbnail that outlasts them all.",
		Caption: "A stronger picture coder, with error correction. Past the design BER, detail goes layer by layer.",
		Color:   "blue", Bold: true, Panel: 4, Shown: true,
	},
}

func encode(ctx context.Context, m image.Image, o format.Options) (*format.Encoded, error) {
	budget := o.Budget(color.ShapeOf(m))
	if o.DesignBER > 0 {
		o.DesignBER = max(o.DesignBER, leastBER)
	}
	p, thumbnail, err := newPlan(m, budget, o.DesignBER)
	if err != nil {
		return nil, err
	}
	coded, err := stream.Encode(ctx, m, stream.Options{Bytes: p.streamBytes, TruncationPoints: p.stops, Effort: o.Effort})
	if err != nil {
		return nil, err
	}
	padding := make([]byte, max(0, format.LeastFileBytes(p.Shape)-len(coded.Data), 1-len(coded.Data)))
	checked := addChecks(append(coded.Data, padding...))
	p.levels = coded.Levels
	p.shrink(len(checked))
	if math.IsInf(coded.PSNR, 1) {
		p.strengthen(budget)
	}

	words, err := thumbnail.Multiplex(checked[:p.carried])
	if err != nil {
		return nil, err
	}
	payload, err := uep.Protect(p.classes, append(words, checked[p.carried:]...))
	if err != nil {
		return nil, err
	}
	data, err := p.seal(payload)
	if err != nil {
		return nil, err
	}
	// What is reported is what a receiver will read, rounding included.
	recorded, err := parse(p.marshal(), format.MaxAddressable)
	if err != nil {
		return nil, err
	}
	info := recorded.describe(len(data) - len(payload))
	return &format.Encoded{Signal: signal.Bits(data), Info: info, PSNR: coded.PSNR, OperatingPoints: p.operatingPoints(coded)}, nil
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
	return min(p.strength, strengthFor(p.fileBytes(), p.bers[0])).Seal(p.marshal(), rotate(payload))
}
