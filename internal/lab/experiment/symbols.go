package experiment

import (
	"context"
	"errors"
	"image"
	"math"
	"math/rand/v2"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/imgmux/imgmux/internal/link/modem"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/internal/sys/num"
	"github.com/imgmux/imgmux/metrics"
)

// CarriesSymbols reports whether the channel takes complex symbols.
func (c Channel) CarriesSymbols() bool {
	_, given := c.Settings[catalog.SNR.Flag]
	return given || c.Outside != nil && c.Outside.Symbols
}

// Fit turns a budget of symbols into one of bytes, for a scheme that takes those.
func (c Channel) Fit(s *format.Scheme, o format.Options, shape color.Shape) format.Options {
	if noBudget := o.Lossless && o.Ratio == 0 && o.Symbols == 0; !c.CarriesSymbols() || !s.Takes(format.Bytes) || noBudget {
		return o
	}
	bits := float64(c.Modulation.Constellation())
	if catalog.IsBound(s) {
		bits = c.Settings.Capacity()
	}
	o.Bytes = int(max(1, min(bits*float64(o.SymbolBudget(shape))/8, math.MaxInt32))) // 0 would mean none
	return o
}

// Symbols counts those that carry so many stored bytes of a scheme.
func (c Channel) Symbols(s *format.Scheme, bytes int) int {
	if catalog.SendsBits(s) {
		return num.CeilDiv(8*bytes, int(c.Modulation.Constellation()))
	}
	return bytes / signal.SymbolBytes
}

// encodeAtCapacity returns a bound's file for the channel. Too small a capacity gives no picture.
func encodeAtCapacity(ctx context.Context, m image.Image, s *format.Scheme, o format.Options, c Channel) (*File, error) {
	o = c.Fit(s, o, color.ShapeOf(m))
	f, err := Encode(ctx, m, s, o)
	if errors.As(err, new(*format.BudgetError)) {
		return &File{Original: m, Encoded: wasted(color.ShapeOf(m), s, o), Scheme: s, white: metrics.Peak(o.White), failure: err}, nil
	}
	return f, err
}

// transmitSymbols sends symbols as they are, and bits through a modem.
func (f *File) transmitSymbols(c Channel) (*Arrival, error) {
	if catalog.IsBound(f.Scheme) {
		return &Arrival{Signal: f.Signal}, nil
	}
	if sent, ok := f.Signal.(signal.Symbols); ok {
		received, err := c.Settings.ComplexAWGN().Transmit(sent, c.Seed)
		return &Arrival{Signal: signal.Symbols(received)}, err
	}
	sent := f.Signal.Stored()
	llrs, err := throughModem(sent, c.Modulation, c.equalised)
	return &Arrival{Signal: llrs, Flipped: wrongSigns(sent, llrs)}, err
}

// throughModem takes a channel with its equaliser.
func throughModem(sent signal.Bits, m catalog.Modulation, channel func(signal.Symbols) ([]modem.Estimate, error)) (signal.LLRs, error) {
	// Scrambling gives every point the same probability, and so any file a mean power of 1.
	// The sequence of signal.Scramble would undo that of the files that have it already.
	key, scrambled := make(signal.Bits, len(sent)), make(signal.Bits, len(sent))
	rand.NewChaCha8([32]byte{}).Read(key)
	for i := range sent {
		scrambled[i] = sent[i] ^ key[i]
	}
	constellation := m.Constellation()
	estimates, err := channel(constellation.Modulate(scrambled))
	if err != nil {
		return nil, err
	}
	llrs := constellation.Demodulate(estimates)[:8*len(sent)]
	for i := range llrs {
		if isOne(key, i) {
			llrs[i] = -llrs[i]
		}
	}
	return llrs, nil
}

// equalised returns what a receiver makes of the symbols if it knows the noise's power and each gain.
func (c Channel) equalised(sent signal.Symbols) ([]modem.Estimate, error) {
	channel := c.Settings.ComplexAWGN()
	received, err := channel.Transmit(sent, c.Seed)
	if err != nil {
		return nil, err
	}
	// The same seed draws the same noise, so silence shows what the channel added.
	added, _ := channel.Transmit(make(signal.Symbols, len(sent)), c.Seed)
	snr := math.Pow(10, channel.SNR/10)
	estimates := make([]modem.Estimate, len(sent))
	for i := range sent {
		if gain := (received[i] - added[i]) / sent[i]; gain != 0 {
			estimates[i] = modem.Estimate{Value: received[i] / gain, Precision: float32(snr * signal.Power(complex128(gain)))}
		}
	}
	return estimates, nil
}
