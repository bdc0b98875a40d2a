package hybrid

import (
	"context"
	"encoding/binary"
	"errors"
	"image"
	"slices"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/stream"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/internal/sys/num"
	"github.com/imgmux/imgmux/wavelet"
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
	// The map is of the residual, and takes bytes from the base. That of the picture itself foretells its length.
	tileShift, mapBytes := p.reserveMap(m)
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

	_, residual := analyse(base.Space, m, base.Image)
	variances := newVarianceMap(p.Shape, tileShift)
	tiles, marshalled := p.fitMap(variances, residual, p.main.bytes-len(rest))

	data := p.modulate(head, append(marshalled, rest...), p.Symbols)
	superpose(data, variances.gather(residual))

	detailAt := variances.forecast(tiles, 2*p.Symbols)
	return &Payload{p.Layout, spread(data), format.Check(labelled, marshalled), p.headSNR, p.mainSNR, func(snr float64) float64 {
		if snr < p.mainSNR {
			return coded.PSNRAt(p.head.bytes - len(label))
		}
		return max(coded.PSNR, num.PSNR(detailAt(p.noiseAt(snr))))
	}}, nil
}

// reserveMap returns the smallest tiles whose map takes a fair share of the base, and its bytes.
func (p *plan) reserveMap(m image.Image) (tileShift, bytes int) {
	share := 0.45
	if p.designed {
		share = 0.012
	}
	_, bands := analyse(color.Opponent.Space(), m, nil)
	for tileShift = leastTileShift; ; tileShift++ {
		v := newVarianceMap(p.Shape, tileShift)
		v.choose(v.measure(bands), 2*p.Symbols, 1)
		bytes = len(withLength(v.marshal()))
		if float64(bytes) <= share*float64(p.main.bytes) || tileShift == leastTileShift+1<<tileShiftBits-1 {
			return tileShift, min(bytes*96/100, p.main.bytes/2)
		}
	}
}

// fitMap chooses as many tiles as the symbols hold, or fewer if their map would be longer than so many bytes.
func (p *plan) fitMap(v *varianceMap, bands []wavelet.Band, bytes int) (tiles []tileEnergy, marshalled []byte) {
	tiles = v.measure(bands)
	for coefficients := 2 * p.Symbols; ; {
		v.choose(tiles, coefficients, p.analoguePower()/2)
		marshalled = withLength(v.marshal())
		if len(marshalled) <= bytes {
			return tiles, marshalled
		}
		if coefficients == 0 { // even an empty map is too long, and one of no bytes says the same
			return tiles, withLength(nil)
		}
		coefficients = int(float64(min(coefficients, v.coefficients())) * float64(bytes) / float64(len(marshalled)))
	}
}

func withLength(data []byte) []byte {
	return append(binary.AppendUvarint(nil, uint64(len(data))), data...)
}

// forecast returns the mean squared error that the tiles leave in so many dimensions, by the noise of a symbol.
func (v *varianceMap) forecast(tiles []tileEnergy, dimensions int) func(noise float64) float64 {
	var energies, counts [classes]float64
	var samples float64
	for _, t := range tiles {
		energies[*t.class] += float64(t.variance) * float64(t.area)
		counts[*t.class] += float64(t.area)
		samples += float64(t.area)
	}
	copies := float64(dimensions) / max(1, samples-counts[0])
	return func(noise float64) float64 {
		sum := energies[0]
		for class := 1; class < classes; class++ {
			amplitude := v.amplitudeOf(class)
			sum += linearError(energies[class], counts[class], v.varianceOf(class), copies*amplitude*amplitude*2/noise)
		}
		return sum / samples
	}
}
