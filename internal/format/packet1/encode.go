package packet1

import (
	"context"
	"image"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/stream"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/color"
)

// Scheme is the entry for the registry. It emits one round.
var Scheme = &format.Scheme{
	Name: "packets", Emits: format.Packets, Extension: ".packets", Encoder: encodeRound, MaxPixels: format.MaxBroadcastPixels,
	Params: []*format.Param{
		format.BPP, format.Bytes, format.DesignBER, format.Effort,
		format.PacketSize, format.DesignLoss, format.MaxLoss, format.Callsign,
	},
	DecoderParams: []*format.Param{format.Effort},
	Look: format.Look{
		Title:   "Packets",
		About:   "One round of the packets of imgmux send: a wavelet picture behind erasure codes, its coarser parts behind stronger ones.",
		Caption: "Any packets will do. Past the design loss, the picture softens step by step.",
		Color:   "blue", Bold: true, Panel: 6, Shown: true,
	},
}

// A Transmission is a coded picture, ready to be sent.
type Transmission struct {
	*Source
	Plan  Plan
	PSNRs []float64 // with each class
}

// Encode is [format.Scheme.Encode] for a sender that may go on past the first round.
func Encode(ctx context.Context, m image.Image, o format.Options) (*Transmission, error) {
	m, err := Scheme.Prepare(m, o)
	if err != nil {
		return nil, err
	}
	t, err := encode(ctx, m, o)
	return t, o.ExplainBudget(err, color.ShapeOf(m))
}

func encodeRound(ctx context.Context, m image.Image, o format.Options) (*format.Encoded, error) {
	t, err := encode(ctx, m, o)
	if err != nil {
		return nil, err
	}
	round := make(signal.Packets, t.Plan.Round)
	for i := range round {
		round[i] = t.Packet(i).Bytes()
	}
	return Round(round, o), nil
}

// Round describes a round of packets.
func Round(packets signal.Packets, o format.Options) *format.Encoded {
	bytes := len(packets) * o.PacketSize
	return &format.Encoded{Signal: packets, Info: format.Info{
		Options: format.Options{DesignBER: o.DesignBER},
		Bytes:   bytes, Parts: []format.Part{{Name: "packets", Bits: 8 * int64(bytes)}},
	}}
}

func encode(ctx context.Context, m image.Image, options format.Options) (*Transmission, error) {
	d := NewDesign(color.ShapeOf(m), options)
	d.LeastStream = stream.LeastBytes(d.Shape)
	plan, err := d.Plan(options.Budget(d.Shape) / d.Size)
	if err != nil {
		return nil, err
	}
	o := stream.Options{Bytes: plan.Capacity(), Effort: options.Effort, NoHoles: true}
	for i, layer := range plan.layers {
		o.TruncationPoints = append(o.TruncationPoints, stream.TruncationPoint{Bytes: plan.Stops()[i], Layer: layer})
	}
	coded, err := stream.Encode(ctx, m, o)
	if err != nil {
		return nil, err
	}
	if len(coded.Data) < plan.Capacity()/10*9 {
		plan = d.harden(plan, len(coded.Data))
	}
	t := &Transmission{Source: NewSource(plan, coded.Data), Plan: plan}
	for _, stop := range plan.Stops() {
		if stop < len(coded.Data) {
			t.PSNRs = append(t.PSNRs, coded.PSNRAt(stop))
		} else {
			t.PSNRs = append(t.PSNRs, coded.PSNR)
		}
	}
	return t, nil
}
