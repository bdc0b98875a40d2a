package hybrid

import (
	"cmp"
	"context"
	"encoding/binary"
	"math"
	"slices"

	"github.com/imgmux/imgmux/internal/estimate/restore"
	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/stream"
	"github.com/imgmux/imgmux/internal/link/fec/ldpc"
	"github.com/imgmux/imgmux/internal/link/modem"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/wavelet"
)

// DecodePayload returns the picture in a payload's equalised symbols, and its label if that arrived.
func DecodePayload(ctx context.Context, l *Layout, data []modem.Estimate, o format.DecodeOptions) (*format.Decoded, []byte, error) {
	if err := l.Check(len(data), o.PixelLimit()); err != nil {
		return nil, nil, err
	}
	e := &Estimate{Decoded: format.Decoded{Info: format.Info{Shape: l.Shape}}}
	if err := l.decodeLayers(ctx, data, func(signal.Symbols) []modem.Estimate { return nil }, o, e); err != nil {
		return nil, nil, err
	}
	return &e.Decoded, e.label, e.finish(ctx, o)
}

// An Estimate is a picture before its post-filter. It has Planes if any detail arrived, and else an Image.
type Estimate struct {
	format.Decoded
	Space  color.Space
	Planes []wavelet.Plane
	Steps  restore.Steps // zero if the post-filter has nothing to do
	label  []byte
}

// finish applies the post-filter, and makes the Image.
func (e *Estimate) finish(ctx context.Context, o format.DecodeOptions) error {
	if e.Steps.Unit() > 0 && stream.Restores(e.Info.Shape, o) {
		if err := restore.Denoise(ctx, e.Planes, e.Steps); err != nil {
			return err
		}
	}
	if e.Planes != nil {
		e.Image = e.Space.Join(e.Planes)
	}
	return nil
}

// decodeLayers runs the scheme backwards: the base with the detail as noise, and then the detail without the base.
// Given the base, remeasure may return better estimates of the symbols.
func (l *Layout) decodeLayers(ctx context.Context, onAir []modem.Estimate, remeasure func(base signal.Symbols) []modem.Estimate, o format.DecodeOptions, e *Estimate) error {
	data := deinterleave(onAir)
	split := l.headSymbols(len(data))
	head, headErr := l.decodeLayer(ctx, l.head, data[:split])
	main, mainErr := l.decodeLayer(ctx, l.main, data[split:])
	if err := cmp.Or(headErr, mainErr); err != nil {
		return err
	}
	e.Damage.Blocks, e.Damage.LostBlocks = head.Blocks+main.Blocks, head.LostBlocks+main.LostBlocks

	coded, marshalled := intact(head), []byte(nil)
	if length, n := binary.Uvarint(intact(main)); head.LostBlocks == 0 && n > 0 && length <= uint64(len(intact(main))-n) {
		marshalled = main.Data[n:][:length]
		coded = slices.Concat(coded, intact(main)[n+int(length):])
	}
	if len(coded) >= l.labelBytes {
		e.label = coded[:l.labelBytes]
	}
	coded = coded[min(l.labelBytes, len(coded)):]
	if e.Damage.LostBlocks > 0 || len(marshalled) == 0 {
		e.Damage.Usable = float64(len(coded)) / float64(max(1, l.head.bytes+l.main.bytes-1))
		base, err := stream.Decode(ctx, l.Shape, coded, nil, o)
		if err == nil {
			e.Image = base.Image
		}
		return err
	}
	e.Damage.Usable = 1

	digital := l.modulate(head.Data, main.Data, len(data))
	if better := remeasure(digital); better != nil {
		data = deinterleave(better)
	}
	for i := range data {
		data[i].Value -= digital[i]
	}
	// The residual is of the base as the sender decoded it, whatever the options.
	base, err := stream.Decode(ctx, l.Shape, coded, nil, stream.AsEncoded(l.Shape, coded))
	if err != nil {
		return err
	}
	return e.addDetail(ctx, base, readVarianceMap(marshalled, l.Shape), data)
}

func intact(r ldpc.Result) []byte {
	return r.Data[:signal.ClearUntil(r.Lost, 0, len(r.Data))]
}

// decodeLayer takes the detail for more noise.
func (l *Layout) decodeLayer(ctx context.Context, part layer, data []modem.Estimate) (ldpc.Result, error) {
	power, interference := float32(l.digitalPower()), float32(l.analoguePower())
	scale := complex(float32(1/math.Sqrt(l.digitalPower())), 0)
	symbols := make([]modem.Estimate, len(data))
	for i, e := range data {
		symbols[i] = modem.Estimate{Value: e.Value * scale, Precision: power * e.Precision / (1 + interference*e.Precision)}
	}
	return part.demodulate(ctx, symbols)
}

func (e *Estimate) addDetail(ctx context.Context, base *stream.Decoded, v *varianceMap, detail []modem.Estimate) error {
	count, shape := v.coefficients(), color.ShapeOf(base.Image)
	if count == 0 || count > 2*len(detail) {
		e.Image = base.Image
		return nil
	}
	planes, bands := analyse(base.Space, base.Image, nil)
	noise := v.estimate(bands, measure(detail, count)) / float64(shape.Pixels()*shape.Planes())
	e.Space, e.Planes, e.Steps = base.Space, planes, restore.AnalogueSteps(noise, v.unsent.value())
	return format.EachPlane(ctx, planes, transform.Inverse)
}
