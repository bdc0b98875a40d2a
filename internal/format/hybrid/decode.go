package hybrid

import (
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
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

// A receiver is a frame after synchronisation.
type receiver struct {
	*reception
	*frame
	symbols signal.Symbols
	control []modem.Reference
	channel *modem.Channel
}

// Inspect describes a transmission from its header and its pilots.
func Inspect(ctx context.Context, in signal.Signal, o format.DecodeOptions) (*format.Info, error) {
	r, err := synchronise(ctx, in, o.PixelLimit())
	if err != nil {
		return nil, err
	}
	return new(r.info()), nil
}

// Decode is a [format.Decoder]. Once the header is read, any symbols give a picture of the right size.
func Decode(ctx context.Context, in signal.Signal, o format.DecodeOptions) (*format.Decoded, error) {
	e, err := Receive(ctx, in, o)
	if err != nil {
		return nil, err
	}
	if e.Steps.Unit() > 0 && stream.Restores(e.Info.Shape, o) {
		if err := restore.Denoise(ctx, e.Planes, e.Steps); err != nil {
			return nil, err
		}
	}
	if e.Planes != nil {
		e.Image = e.Space.Join(e.Planes)
	}
	return &e.Decoded, nil
}

// An Estimate is a picture before its post-filter. It has Planes if any detail arrived, and else an Image.
type Estimate struct {
	format.Decoded
	Space  color.Space
	Planes []wavelet.Plane
	Steps  restore.Steps // zero if the post-filter has nothing to do
}

// Receive is Decode up to the post-filter, whose trainer needs that.
func Receive(ctx context.Context, in signal.Signal, o format.DecodeOptions) (*Estimate, error) {
	r, err := synchronise(ctx, in, o.PixelLimit())
	if err != nil {
		return nil, err
	}
	e := new(Estimate)
	if r.spectrum != nil {
		r.decodeLinear(e)
	} else if err := r.decodeLayers(ctx, o, e); err != nil {
		return nil, err
	}
	e.Info = r.info()
	e.Damage.MissingBytes = signal.SymbolBytes * max(0, r.start+r.length-len(r.rx))
	e.Damage.Found = e.Damage.LostBlocks > 0 || e.Damage.MissingBytes > 0 || r.start < 0
	return e, nil
}

func synchronise(ctx context.Context, in signal.Signal, maxPixels int64) (*receiver, error) {
	rx, ok := in.(signal.Symbols)
	if !ok {
		rx = signal.ParseSymbols(in.Stored())
	}
	found, err := acquire(ctx, rx)
	if err != nil {
		return nil, err
	}
	if err := format.CheckSize(found.Shape, maxPixels); err != nil {
		return nil, err
	}
	length := found.symbols
	if found.spectrum != nil { // which does not say where it ends
		length = min(len(rx)-found.start, mostLinearSymbols)
	}
	// A header may lie, and a sliver of a frame would cost far more to decode than to send.
	if !earns(found.Shape, length) || length/100 > len(rx) {
		return nil, format.Invalid(fmt.Sprintf("the header claims %d×%d pixels in %d symbols, and %d arrived", found.Width, found.Height, length, len(rx)))
	}
	r := &receiver{reception: found, frame: newFrame(length, found.code.slots), symbols: found.frameSymbols(length)}
	r.control = r.frame.control(r.code.modulate(r.message))
	if r.channel = modem.EstimateChannel(r.symbols, r.control); r.channel == nil {
		return nil, format.Invalid("invalid header: its frame is too short")
	}
	return r, nil
}

func (r *receiver) info() format.Info {
	var energy, count float64
	for _, z := range r.symbols {
		if signal.Finite(z) {
			energy, count = energy+signal.Power(complex128(z)), count+1
		}
	}
	info := describe(&r.header, r.frame)
	info.Measured = &format.Measured{
		SNR:       decibels(max(1e-3, energy/count/r.channel.Noise-1)),
		Frequency: r.channel.Frequency, Start: r.start, Swapped: r.swapped, Fades: r.channel.Fades() - 1,
	}
	return info
}

// decodeLayers runs the scheme backwards: the base with the detail as noise, and then the detail without the base.
func (r *receiver) decodeLayers(ctx context.Context, o format.DecodeOptions, e *Estimate) error {
	places := interleave(r.data())
	data := pick(r.channel.Equalise(r.symbols), places)
	split := r.headSymbols(len(places))
	head, headErr := r.decodeLayer(ctx, r.head, data[:split])
	main, mainErr := r.decodeLayer(ctx, r.main, data[split:])
	if err := cmp.Or(headErr, mainErr); err != nil {
		return err
	}
	e.Damage.Blocks, e.Damage.LostBlocks = head.Blocks+main.Blocks, head.LostBlocks+main.LostBlocks

	coded, marshalled := intact(head), []byte(nil)
	if length, n := binary.Uvarint(intact(main)); head.LostBlocks == 0 && n > 0 && length <= uint64(len(intact(main))-n) {
		marshalled = main.Data[n:][:length]
		coded = slices.Concat(coded, intact(main)[n+int(length):])
	}
	if e.Damage.LostBlocks > 0 || len(marshalled) == 0 {
		e.Damage.Usable = float64(len(coded)) / float64(max(1, r.head.bytes+r.main.bytes-1))
		base, err := stream.Decode(ctx, r.Shape, coded, nil, o)
		if err == nil {
			e.Image = base.Image
		}
		return err
	}
	e.Damage.Usable = 1

	digital := slices.Concat(r.head.modulate(head.Data, split), r.main.modulate(main.Data, len(places)-split))
	detail := r.subtract(digital, data, places)
	// The residual is of the base as the sender decoded it, whatever the options.
	base, err := stream.Decode(ctx, r.Shape, coded, nil, stream.AsEncoded(r.Shape, coded))
	if err != nil {
		return err
	}
	return e.addDetail(ctx, base, readVarianceMap(marshalled, r.Shape), detail)
}

func intact(r ldpc.Result) []byte {
	return r.Data[:signal.ClearUntil(r.Lost, 0, len(r.Data))]
}

// decodeLayer takes the detail for more noise.
func (r *receiver) decodeLayer(ctx context.Context, l layer, data []modem.Estimate) (ldpc.Result, error) {
	power, interference := float32(r.digitalPower()), float32(r.analoguePower())
	scale := complex(float32(1/math.Sqrt(r.digitalPower())), 0)
	symbols := make([]modem.Estimate, len(data))
	for i, e := range data {
		symbols[i] = modem.Estimate{Value: e.Value * scale, Precision: power * e.Precision / (1 + interference*e.Precision)}
	}
	return l.demodulate(ctx, symbols)
}

// subtract takes the base out of the data symbols. Where the channel fades, the pilots
// are too few to follow it closely, so the base first serves as more of them.
func (r *receiver) subtract(digital signal.Symbols, data []modem.Estimate, places []int32) []modem.Estimate {
	amplitude := complex(float32(math.Sqrt(r.digitalPower())), 0)
	if r.channel.Fades() > 1 {
		references := make([]modem.Reference, r.length)
		for _, c := range r.control {
			references[c.At] = c
		}
		for i, at := range places {
			references[at] = modem.Reference{At: at, Value: amplitude * digital[i], Interference: float32(r.analoguePower())}
		}
		r.channel = modem.EstimateChannel(r.symbols, references)
		data = pick(r.channel.Equalise(r.symbols), places)
	}
	for i := range data {
		data[i].Value -= amplitude * digital[i]
	}
	return data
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
