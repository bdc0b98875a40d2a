package catalog

import (
	"context"
	"image"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/lab/chart"
	"github.com/imgmux/imgmux/internal/lab/jpegfec"
)

var jpegPackets = &Scheme{
	Name:     jpegfec.PacketScheme,
	Uses:     []*Option{bpp, byteBudget, designBER, packetSize, designLoss},
	Corrects: true,
	Packets:  true,
	Baseline: &Coder{
		Validate: packets.Baseline.Validate,
		Encode: func(ctx context.Context, m image.Image, c *Config) (*codec.Encoded, error) {
			return jpegfec.SendPackets(ctx, m, c.ForPackets())
		},
		Decode: jpegfec.ReceivePackets,
	},
	About: "A JPEG in the same packets, budget and erasure code, whole up to the design loss. Beyond it, the tiles that arrived are shown and the others estimated.",
	Color: chart.Black,
	Panel: Panel{
		Title:   "JPEG in packets",
		Caption: "Lost packets are rebuilt up to the design loss. Beyond it, tiles go missing.",
		Shown:   true,
		Shelter: 7,
	},
}
