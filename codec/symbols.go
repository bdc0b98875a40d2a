package codec

import (
	"cmp"
	"context"
	"image"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/hybrid"
	"github.com/imgmux/imgmux/internal/link/signal"
)

// SymbolOptions are the parameters of [EncodeSymbols]. They may be nil. An SNR is Es/N0 in dB, from −12 to 30.
type SymbolOptions struct {
	// Ratio is the number of symbols over that of the picture's samples, by default 1/16.
	// Symbols, unless it is 0, gives their number instead.
	Ratio   float64
	Symbols int
	// MinSNR is the lowest SNR at which the digital base must decode.
	MinSNR float64
	// DesignSNR, unless it is nil, spends most of the power digitally for that SNR.
	DesignSNR *float64

	// These are as in [Options].
	Gray      bool
	Effort    int
	MaxPixels int64
}

// EncodeSymbols turns m into complex symbols of mean power 1, by the hybrid digital-analogue
// scheme: the picture that they give follows the channel's SNR. Pilots and header are among them.
func EncodeSymbols(ctx context.Context, m image.Image, o *SymbolOptions) ([]complex64, error) {
	o = cmp.Or(o, &SymbolOptions{})
	options, err := hybrid.Scheme.Resolve(format.Options{
		Ratio: o.Ratio, Symbols: o.Symbols, MinSNR: o.MinSNR, Gray: o.Gray, Effort: o.Effort, MaxPixels: o.MaxPixels,
	})
	if err != nil {
		return nil, err
	}
	if o.DesignSNR != nil {
		options.DesignSNR = *o.DesignSNR
	}
	encoded, err := hybrid.Scheme.Encode(ctx, m, options)
	if err != nil {
		return nil, err
	}
	return encoded.Signal.(signal.Symbols), nil
}

// DecodedSymbols is a picture, and what the receiver measured of its channel.
type DecodedSymbols struct {
	// Image is an *image.Gray or an opaque *image.RGBA.
	Image image.Image
	// SNR is Es/N0 in dB, and Frequency the carrier's offset in cycles a symbol.
	SNR, Frequency float64
	// Damage has no BER and no Segments. If blocks were lost, the picture lacks its analogue detail.
	Damage Damage
}

// DecodeSymbols finds a transmission amid noise, at any gain and phase, and is told nothing of the
// channel. A NaN is a symbol that did not arrive. With no transmission there, it returns a [FormatError].
func DecodeSymbols(ctx context.Context, symbols []complex64, o *DecodeOptions) (*DecodedSymbols, error) {
	d, err := hybrid.Decode(ctx, signal.Symbols(symbols), o.resolve())
	if err != nil {
		return nil, err
	}
	return &DecodedSymbols{d.Image, d.Info.Measured.SNR, d.Info.Measured.Frequency, newDamage(d.Damage)}, nil
}
