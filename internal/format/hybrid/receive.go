package hybrid

import (
	"context"
	"fmt"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/link/modem"
	"github.com/imgmux/imgmux/internal/link/signal"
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
	return &e.Decoded, e.finish(ctx)
}

// Receive is Decode up to the post-filter, whose trainer needs that.
func Receive(ctx context.Context, in signal.Signal, o format.DecodeOptions) (*Estimate, error) {
	r, err := synchronise(ctx, in, o.PixelLimit())
	if err != nil {
		return nil, err
	}
	e := new(Estimate)
	if r.spectrum != nil {
		r.decodeLinear(e, o)
	} else if err := r.decodeLayers(ctx, r.equalise(), r.remeasure, o, e); err != nil {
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
	r := &receiver{reception: found, frame: newFrame(length, found.code.Slots), symbols: found.frameSymbols(length)}
	r.control = r.frame.control(r.code.Modulate(r.message))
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

func (r *receiver) equalise() []modem.Estimate { return r.channel.Equalise(r.symbols, r.data()) }

// remeasure returns nil unless the channel fades. Then the pilots are too few to follow it closely, and the base serves as more.
func (r *receiver) remeasure(base signal.Symbols) []modem.Estimate {
	if r.channel.Fades() == 1 {
		return nil
	}
	references := make([]modem.Reference, r.length)
	for _, c := range r.control {
		references[c.At] = c
	}
	base = spread(base)
	for i, at := range r.data() {
		references[at] = modem.Reference{At: at, Value: base[i], Interference: float32(r.analoguePower())}
	}
	r.channel = modem.EstimateChannel(r.symbols, references)
	return r.equalise()
}
