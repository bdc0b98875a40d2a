package hybrid

import (
	"context"
	"encoding/binary"
	"errors"
	"image"
	"math"
	"slices"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/stream"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/internal/sys/num"
)

// A Payload is the data symbols of a transmission, in their order on the air.
type Payload struct {
	Layout
	Data signal.Symbols
	// Digest is a check of the base, which tells one picture from another.
	Digest uint32

	headSNR, mainSNR float64
	psnrAt           func(snr float64) float64
}

// ErrNoRoom is the error for a carrier that is too short for a base.
var ErrNoRoom = errors.New("there is no room for a base")

// EncodePayload codes a picture for any kind of frame. The label is the first of the base to arrive.
func EncodePayload(ctx context.Context, m image.Image, label []byte, o format.Options, frame Framing) (*Payload, error) {
	if o.DesignSNR != format.NoDesignSNR {
		o.MinSNR = min(o.MinSNR, o.DesignSNR)
	}
	p := planBase(color.ShapeOf(m), len(label), o, frame)
	if p == nil || !earns(p.Shape, p.Symbols) {
		return nil, ErrNoRoom
	}
	return p.encode(ctx, m, label, o.Effort)
}

// score is the PSNR where it matters to the sender.
func (p *Payload) score(o format.Options) float64 {
	if o.DesignSNR != format.NoDesignSNR {
		return p.psnrAt(o.DesignSNR)
	}
	return (p.psnrAt(o.MinSNR) + p.psnrAt(o.MinSNR+10) + p.psnrAt(o.MinSNR+20)) / 3
}

// Forecasts returns the PSNR to expect at a few SNRs.
func (p *Payload) Forecasts() (forecasts []format.Forecast) {
	snrs := []float64{p.headSNR, p.mainSNR}
	for _, more := range []float64{5, 10, 20} {
		snrs = append(snrs, p.mainSNR+more)
	}
	for _, snr := range slices.Compact(snrs) {
		forecasts = append(forecasts, format.Forecast{SNR: snr, PSNR: p.psnrAt(snr)})
	}
	return forecasts
}

// encode runs the scheme: the base, its residual, and their superposition.
func (p *plan) encode(ctx context.Context, m image.Image, label []byte, effort int) (*Payload, error) {
	mapBytes := p.mapBytes()
	options := stream.Options{Bytes: p.head.bytes + p.main.bytes - len(label) - mapBytes, Effort: effort, NoHoles: true}
	if p.head.bytes > 0 {
		options.TruncationPoints = []stream.TruncationPoint{{Bytes: p.head.bytes - len(label), Layer: true}}
	}
	coded, err := stream.Encode(ctx, m, options)
	if err != nil {
		return nil, err
	}
	base, err := stream.Decode(ctx, p.Shape, coded.Data, nil, stream.AsEncoded(p.Shape, coded.Data))
	if err != nil {
		return nil, err
	}
	labelled := slices.Concat(label, coded.Data)
	head, rest := labelled[:min(p.head.bytes, len(labelled))], labelled[min(p.head.bytes, len(labelled)):]

	var marshalled []byte
	var values []float32
	errorAt := func(float64) float64 { return math.Inf(1) }
	if !math.IsInf(coded.PSNR, 1) {
		v := newVarianceMap(base.Image, floorShiftFor(coded.PSNR))
		_, residual := analyse(base.Space, m, base.Image)
		if levels := v.fit(residual, p.main.bytes-len(rest)-len(lengthOf(mapBytes)), 2*p.Symbols, p.analoguePower()/2); levels != nil {
			marshalled, values, errorAt = v.marshal(), v.gather(residual), v.forecast(levels, 2*p.Symbols)
		}
	}
	data := p.modulate(head, slices.Concat(lengthOf(len(marshalled)), marshalled, rest), p.Symbols)
	superpose(data, values)

	return &Payload{p.Layout, spread(data), format.Check(labelled, marshalled), p.headSNR, p.mainSNR, func(snr float64) float64 {
		if snr < p.mainSNR {
			return coded.PSNRAt(p.head.bytes - len(label))
		}
		return max(coded.PSNR, num.PSNR(errorAt(p.noiseAt(snr))))
	}}, nil
}

func lengthOf(bytes int) []byte { return binary.AppendUvarint(nil, uint64(bytes)) }
