package catalog

import (
	"cmp"
	"context"
	"image"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/lab/chart"
	"github.com/imgmux/imgmux/packet"
)

var packets = &Scheme{
	Name:        "packets",
	Uses:        []*Option{bpp, byteBudget, designBER, Effort, packetSize, designLoss, maxLoss},
	RepairsWith: []*Option{Effort},
	Corrects:    true,
	Packets:     true,
	Baseline:    &Coder{func(c *Config) error { return c.ForPackets().Validate() }, sendRound, receiveRound},
	About:       "One round of the packets of imgmux send: a wavelet picture behind erasure codes, its coarser parts behind stronger ones.",
	Color:       chart.Blue,
	Bold:        true,
	Panel: Panel{
		Title:   "Packets",
		Caption: "Any packets will do. Past the design loss, the picture softens step by step.",
		Shown:   true,
		Shelter: 6,
	},
}

func sendRound(ctx context.Context, m image.Image, c *Config) (*codec.Encoded, error) {
	sender, err := packet.NewSender(ctx, m, c.ForPackets())
	if err != nil {
		return nil, err
	}
	var data []byte
	for i := range sender.Len() {
		data = append(data, sender.Packet(i)...)
	}
	return &codec.Encoded{Data: data, Info: codec.Info{
		Width: m.Bounds().Dx(), Height: m.Bounds().Dy(), Bytes: len(data),
		Options: codec.Options{Scheme: c.Scheme, DesignBER: cmp.Or(c.DesignBER, DefaultDesignBER)},
		Parts:   []codec.Part{{Name: "packets", Bits: 8 * int64(len(data))}},
	}}, nil
}

func receiveRound(ctx context.Context, data []byte, o *codec.DecodeOptions) (*codec.Decoded, error) {
	receiver := packet.NewReceiver(&packet.ReceiverOptions{MaxPixels: o.MaxPixels, Plain: o.Plain, Effort: o.Effort})
	input, err := receiver.Input("", cmp.Or(o.Form, "bytes"))
	if err != nil {
		return nil, err
	}
	input.Write(data) // neither fails on a new input
	input.Close()
	for _, p := range receiver.Pictures() {
		if p.Level > 0 {
			m, err := receiver.Image(ctx, p.ID)
			return &codec.Decoded{Image: m, Damage: codec.Damage{Found: !p.Complete}}, err
		}
	}
	return nil, packet.ErrTooFew
}
