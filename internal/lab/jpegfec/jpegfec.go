// Package jpegfec is the baseline that our schemes must beat: the standard library's JPEG
// in the same budget, behind the LDPC code of mux-fec or in the packets of imgmux send.
//
// What it writes is made and read within one run, and is not a format to keep.
package jpegfec

import (
	"context"
	"image"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/lab/protect"
	"github.com/imgmux/imgmux/internal/link/signal"
)

// The entries for the lab's catalog.
var (
	Scheme = &format.Scheme{
		Name: "jpeg-fec", Emits: format.Bits, Params: protect.Params, Encoder: encode, Decode: decode,
		Look: format.Look{
			Title:   "JPEG + LDPC",
			About:   "A JPEG behind the error correction of mux-fec, in the same budget. Where the correction fails, little but the mean colour is left.",
			Caption: "Errors are corrected up to the design BER. Beyond it, the picture is soon gone.",
			Color:   "black", Panel: 5,
		},
	}
	PacketScheme = &format.Scheme{
		Name: "jpeg-packets", Emits: format.Packets, Encoder: sendPackets, Decode: receivePackets,
		Params: []*format.Param{format.BPP, format.Bytes, format.DesignBER, format.PacketSize, format.DesignLoss},
		Look: format.Look{
			Title:   "JPEG in packets",
			About:   "A JPEG in the same packets, budget and erasure code, whole up to the design loss. Beyond it, the tiles that arrived are shown and the others estimated.",
			Caption: "Lost packets are rebuilt up to the design loss. Beyond it, tiles go missing.",
			Color:   "black", Panel: 7, Shown: true,
		},
	}
)

var files = protect.Kind[header]{Version: 'J', Content: "JPEG"}

// encode uses the highest quality that fits the budget.
func encode(ctx context.Context, m image.Image, o format.Options) (*format.Encoded, error) {
	budget := protect.Budget(m, o)
	h, err := newHeader(m)
	if err != nil {
		return nil, err
	}
	stream, err := h.fill(ctx, m, h.strips(o.DesignBER > 0), files.Room(budget, o.DesignBER))
	if err != nil {
		return nil, err
	}
	return files.Seal(budget, o.DesignBER, h, stream, h.Quality == bestQuality)
}

// decode shows every strip that came through. The others are estimated from
// their neighbours and the picture's mean, or with o.Plain are left mid-grey.
func decode(ctx context.Context, in signal.Signal, o format.DecodeOptions) (*format.Decoded, error) {
	f, err := files.Open(ctx, in)
	if err != nil {
		return nil, err
	}
	if err := f.Header.check(len(f.Stream), o.PixelLimit()); err != nil {
		return nil, err
	}
	return f.Header.paint(ctx, f.Header.strips(f.HasParity), f.Stream, f.Lost, f.Damage, o.Plain)
}
