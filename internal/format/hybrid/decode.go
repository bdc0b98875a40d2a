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
	"github.com/imgmux/imgmux/internal/link/modem"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/internal/sys/parallel"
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
	return &e.Decoded, e.label, e.finish(ctx)
}

// An Estimate is a picture before its post-filter. It has Planes if any detail arrived, and else an Image.
type Estimate struct {
	format.Decoded
	Space  color.Space
	Planes []wavelet.Plane
	Hints  restore.Hints // empty if the post-filter has nothing to do
	label  []byte
}

// finish applies the post-filter, and makes the Image.
func (e *Estimate) finish(ctx context.Context) error {
	if e.Hints.Doubt != nil {
		if err := restore.Denoise(ctx, e.Planes, e.Hints); err != nil {
			return err
		}
	}
	if e.Planes != nil {
		e.Image = e.Space.JoinOver(e.Planes)
	}
	return nil
}

// decodeLayers runs the scheme backwards: the base with the detail as noise, and then the detail without the base.
// Given the base, remeasure may return better estimates of the symbols.
func (l *Layout) decodeLayers(ctx context.Context, onAir []modem.Estimate, remeasure func(base signal.Symbols) []modem.Estimate, o format.DecodeOptions, e *Estimate) error {
	data := deinterleave(onAir)
	split := len(data) - l.headSymbols(len(data))
	head, headErr := l.decodeLayer(ctx, l.head, data[split:])
	main, mainErr := l.decodeLayer(ctx, l.main, data[:split])
	if err := cmp.Or(headErr, mainErr); err != nil {
		return err
	}
	e.Damage.Blocks, e.Damage.LostBlocks = head.words+main.words, head.lost+main.lost

	coded, marshalled := head.data, []byte(nil)
	if length, n := binary.Uvarint(main.data); head.lost == 0 && n > 0 && length <= uint64(len(main.data)-n) {
		marshalled = main.data[n:][:length]
		coded = slices.Concat(coded, main.data[n+int(length):])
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

	digital := l.modulate(head.data, main.data, len(data))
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
	return e.addDetail(ctx, base, readVarianceMap(marshalled, base.Image), data, o)
}

// decodeLayer takes the detail for more noise.
func (l *Layout) decodeLayer(ctx context.Context, part layer, data []modem.Estimate) (decodedLayer, error) {
	power, interference := float32(l.digitalPower()), float32(l.analoguePower())
	scale := complex(float32(1/math.Sqrt(l.digitalPower())), 0)
	symbols := make([]modem.Estimate, len(data))
	for i, e := range data {
		symbols[i] = modem.Estimate{Value: e.Value * scale, Precision: power * e.Precision / (1 + interference*e.Precision)}
	}
	return part.demodulate(ctx, symbols)
}

func (e *Estimate) addDetail(ctx context.Context, base *stream.Decoded, v *varianceMap, detail []modem.Estimate, o format.DecodeOptions) error {
	starts, shape := v.starts(), color.ShapeOf(base.Image)
	count := starts[len(v.grids)]
	if count == 0 || count > 2*len(detail) {
		e.Image = base.Image
		return nil
	}
	// The symbols and the base's pixels are done with before the hints take their memory.
	measured, laws := measure(detail, count), v.laws()
	planes, bands := analyse(base.Space, base.Image, nil)
	e.Space, e.Planes = base.Space, planes
	if stream.Restores(shape, o) {
		e.Hints = restore.NewHints(shape)
	}
	errors := make([]float64, len(bands))
	parallel.For(len(bands), func(i int) {
		if hints := hintsOf(&e.Hints, i*len(planes)/len(bands), bands[i]); starts[i+1] > starts[i] || !hints.doubt.IsEmpty() {
			errors[i] = v.estimateBand(&v.grids[i], laws, measured[starts[i]:starts[i+1]], bands[i], hints)
		}
	})
	noise := 0.0
	for _, energy := range errors {
		noise += energy / float64(shape.Pixels()*shape.Planes())
	}
	e.Hints.Steps = restore.AnalogueSteps(noise, v.unsent.value())
	return format.EachPlane(ctx, planes, transform.Inverse)
}
