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
)

// Options are the encoder's parameters.
type Options struct {
	Bytes     int     // the budget
	DesignBER float64 // 0 for no parity
	Effort    int
}

// Encoded is a file and what it promises.
type Encoded struct {
	Data []byte
	Header
	// Steps has one for each class, by rising BER. The first is exact, and the others are estimates.
	Steps []OperatingPoint
}

// An OperatingPoint is the PSNR that holds up to a BER.
type OperatingPoint struct{ BER, PSNR float64 }

// Encode returns the file for a picture from color.Normalize, or a format.TooSmall.
func Encode(ctx context.Context, m image.Image, o Options) (*Encoded, error) {
	if o.DesignBER > 0 {
		o.DesignBER = max(o.DesignBER, leastBER)
	}
	p, thumbnail, err := newPlan(m, o.Bytes, o.DesignBER)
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
		p.strengthen(o.Bytes)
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
	return &Encoded{data, recorded.describe(len(data) - len(payload)), p.steps(coded)}, nil
}

// steps takes a plan whose classes fit the stream.
func (p *plan) steps(coded *stream.Encoded) []OperatingPoint {
	steps, end := make([]OperatingPoint, len(p.classes)), p.carried-p.Words()
	for i, t := range p.classes {
		end += t.Data
		// The BERs are products, whose last binary digits would show in JSON.
		steps[i] = OperatingPoint{math.Round(p.bers[i]*1e9) / 1e9, coded.PSNRAt(streamLength(end))}
	}
	slices.Reverse(steps)
	steps[0] = OperatingPoint{p.bers[len(steps)-1], coded.PSNR}
	return steps
}

// seal takes a weaker frame than planned if the file has come out much smaller than its budget.
func (p *plan) seal(payload []byte) ([]byte, error) {
	return min(p.strength, strengthFor(p.fileBytes(), p.bers[0])).Seal(p.marshal(), rotate(payload))
}
