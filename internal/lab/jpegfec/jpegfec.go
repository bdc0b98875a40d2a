// Package jpegfec is the baseline that our schemes must beat: the standard library's JPEG
// in the same budget, behind the LDPC code of mux-fec or in the packets of imgmux send.
//
// What it writes is made and read within one run, and is not a format to keep.
package jpegfec

import (
	"context"
	"image"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/lab/protect"
)

// The names of the baselines.
const (
	Scheme       codec.Scheme = "jpeg-fec"
	PacketScheme codec.Scheme = "jpeg-packets"
)

var files = protect.Kind[header]{Version: 'J', Content: "JPEG"}

// Encode takes the options of mux-fec, and uses the highest quality that fits their budget.
func Encode(ctx context.Context, m image.Image, o *codec.Options) (*codec.Encoded, error) {
	budget, err := protect.NewBudget(m, o)
	if err != nil {
		return nil, err
	}
	source := newSource(m)
	h, err := newHeader(source)
	if err != nil {
		return nil, err
	}
	stream, err := h.fill(ctx, source, h.strips(budget.DesignBER > 0), files.Room(budget))
	if err != nil {
		return nil, err
	}
	encoded, err := files.Seal(budget, h, stream, h.Quality == bestQuality)
	if err != nil {
		return nil, err
	}
	h.describe(&encoded.Info, Scheme)
	return encoded, nil
}

// Decode shows every strip that came through. The others are estimated from
// their neighbours and the picture's mean, or with o.Plain are left mid-grey.
func Decode(ctx context.Context, data []byte, o *codec.DecodeOptions) (*codec.Decoded, error) {
	f, err := files.Open(ctx, data, o.Form)
	if err != nil {
		return nil, err
	}
	if err := f.Header.check(len(f.Stream), o.MaxPixels); err != nil {
		return nil, err
	}
	decoded := &codec.Decoded{Info: f.Info, Damage: f.Damage}
	f.Header.describe(&decoded.Info, Scheme)
	if err := f.Header.paint(ctx, decoded, f.Header.strips(f.HasParity), f.Stream, f.Lost, o.Plain); err != nil {
		return nil, err
	}
	return decoded, nil
}
