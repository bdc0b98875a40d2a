package hybrid

import (
	"context"
	"encoding/binary"
	"fmt"
	"image"
	"math"
	"slices"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/stream"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/internal/sys/num"
	"github.com/imgmux/imgmux/wavelet"
)

// A transmission is a frame's symbols, and the PSNR to expect of them at an SNR in dB.
type transmission struct {
	*plan
	symbols signal.Symbols
	psnrAt  func(snr float64) float64
}

func encode(ctx context.Context, m image.Image, o format.Options) (*format.Encoded, error) {
	shape := color.ShapeOf(m)
	length := o.SymbolBudget(shape)
	if length > maxSymbols {
		return nil, fmt.Errorf("%d symbols are too many; the most is %d", length, maxSymbols)
	}
	if !earns(shape, length) {
		return nil, fmt.Errorf("%d symbols are too few for a picture this large; the least is %d", length, num.CeilDiv(shape.Pixels(), pixelsPerSymbol))
	}
	if o.DesignSNR != format.NoDesignSNR {
		o.MinSNR = min(o.MinSNR, o.DesignSNR)
	}
	t, err := encodeLinear(m, length, o)
	if p := planBase(shape, length, o); p != nil {
		based, baseErr := p.encode(ctx, m, o.Effort)
		if baseErr != nil {
			return nil, baseErr
		}
		// A short base costs more in header and parity than it may bring.
		if err != nil || based.score(o) > t.score(o) {
			t, err = based, nil
		}
	}
	if err != nil {
		return nil, err
	}
	encoded := &format.Encoded{Signal: t.symbols, Info: describe(&t.header, t.frame)}
	for _, snr := range t.forecastSNRs(o) {
		encoded.Forecasts = append(encoded.Forecasts, format.Forecast{SNR: snr, PSNR: t.psnrAt(snr)})
	}
	return encoded, nil
}

func earns(s color.Shape, symbols int) bool {
	return s.Pixels() <= smallPicture || s.Pixels()/pixelsPerSymbol <= symbols
}

// score is the PSNR where it matters to the sender.
func (t *transmission) score(o format.Options) float64 {
	if o.DesignSNR != format.NoDesignSNR {
		return t.psnrAt(o.DesignSNR)
	}
	return (t.psnrAt(o.MinSNR) + t.psnrAt(o.MinSNR+10) + t.psnrAt(o.MinSNR+20)) / 3
}

func (t *transmission) forecastSNRs(o format.Options) []float64 {
	snrs := []float64{t.headSNR, t.mainSNR}
	for _, more := range []float64{5, 10, 20} {
		snrs = append(snrs, t.mainSNR+more)
	}
	return slices.Compact(snrs)
}

// encode runs the scheme: the base, its residual, and their superposition.
func (p *plan) encode(ctx context.Context, m image.Image, effort int) (*transmission, error) {
	// The map is of the residual, and takes bytes from the base. That of the picture itself foretells its length.
	tileShift, mapBytes := p.reserveMap(m)
	options := stream.Options{Bytes: p.head.bytes + p.main.bytes - mapBytes, Effort: effort, NoHoles: true}
	if p.head.bytes > 0 {
		options.TruncationPoints = []stream.TruncationPoint{{Bytes: p.head.bytes, Layer: true}}
	}
	coded, err := stream.Encode(ctx, m, options)
	if err != nil {
		return nil, err
	}
	base, err := stream.Decode(ctx, p.Shape, coded.Data, nil, stream.AsEncoded(p.Shape, coded.Data))
	if err != nil {
		return nil, err
	}
	head, rest := coded.Data[:min(p.head.bytes, len(coded.Data))], coded.Data[min(p.head.bytes, len(coded.Data)):]

	_, residual := analyse(base.Space, m, base.Image)
	variances := newVarianceMap(p.Shape, tileShift)
	tiles, marshalled := p.fitMap(variances, residual, p.main.bytes-len(rest))

	headSymbols := p.headSymbols(p.dataSymbols())
	data := slices.Concat(p.head.modulate(head, headSymbols), p.main.modulate(append(marshalled, rest...), p.dataSymbols()-headSymbols))
	amplitude := complex(float32(math.Sqrt(p.digitalPower())), 0)
	for i := range data {
		data[i] *= amplitude
	}
	superpose(data, variances.gather(residual))

	detailAt := variances.forecast(tiles, 2*p.dataSymbols())
	return &transmission{p, p.assemble(p.code.modulate(p.marshal()), data, interleave(p.data())), func(snr float64) float64 {
		if snr < p.mainSNR {
			return coded.PSNRAt(p.head.bytes)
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
		v.choose(v.measure(bands), 2*p.dataSymbols(), 1)
		bytes = len(withLength(v.marshal()))
		if float64(bytes) <= share*float64(p.main.bytes) || tileShift == leastTileShift+1<<tileShiftBits-1 {
			return tileShift, min(bytes*96/100, p.main.bytes/2)
		}
	}
}

// fitMap chooses as many tiles as the symbols hold, or fewer if their map would be longer than so many bytes.
func (p *plan) fitMap(v *varianceMap, bands []wavelet.Band, bytes int) (tiles []tileEnergy, marshalled []byte) {
	tiles = v.measure(bands)
	for coefficients := 2 * p.dataSymbols(); ; {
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

// describe counts each symbol as the bytes that store it.
func describe(h *header, f *frame) format.Info {
	const bits = 8 * signal.SymbolBytes
	parts := []format.Part{{Name: "pilots", Bits: bits * int64(len(f.pilots))}, {Name: "header", Bits: bits * int64(len(f.slots))}}
	if head := h.headSymbols(f.dataSymbols()); h.spectrum != nil {
		parts = append(parts, format.Part{Name: "detail", Bits: bits * int64(f.dataSymbols())})
	} else {
		parts = append(parts,
			format.Part{Name: "head and detail", Bits: bits * int64(head)},
			format.Part{Name: "base and detail", Bits: bits * int64(f.dataSymbols()-head)})
	}
	return format.Info{
		Version: version, Shape: h.Shape, Options: format.Options{Scheme: name}, Transform: transform,
		Bytes: signal.SymbolBytes * f.length, Parts: parts, Symbols: f.length,
	}
}
