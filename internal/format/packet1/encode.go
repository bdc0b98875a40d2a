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
		format.BPP, format.Bytes, format.DesignBER, format.Effort, format.Lossless, format.Depth,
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

func encode(ctx context.Context, m image.Image, o format.Options) (*Transmission, error) {
	c := &carrier{design: NewDesign(color.ShapeOf(m), o)}
	c.design.LeastStream = stream.LeastBytes(c.design.Shape)
	if stream.NeedsFine(m, o) {
		fine, err := stream.NewFine(m, o)
		if err == nil {
			err = fine.Send(ctx, c)
		}
		return c.sent, err
	}
	room, err := c.Plan(format.Precision{}, o.Budget(c.design.Shape))
	if err != nil {
		return nil, err
	}
	room.Effort = o.Effort
	coded, err := stream.Encode(ctx, m, room)
	if err == nil {
		_, err = c.Seal(coded)
	}
	return c.sent, err
}

// A carrier is a [stream.Carrier] that makes packets.
type carrier struct {
	design Design
	plan   Plan
	sent   *Transmission
}

func (c *carrier) Limits(format.Precision) (unit, most int) {
	return c.design.Size, MaxRound * c.design.Size
}

func (c *carrier) Plan(precision format.Precision, budget int) (o stream.Options, err error) {
	c.design.Precision = precision
	if c.plan, err = c.design.Plan(budget / c.design.Size); err != nil {
		return o, err
	}
	o = stream.Options{Bytes: c.plan.Capacity(), NoHoles: true}
	for i, layer := range c.plan.layers {
		o.TruncationPoints = append(o.TruncationPoints, stream.TruncationPoint{Bytes: c.plan.Stops()[i], Layer: layer})
	}
	return o, nil
}

func (c *carrier) Seal(coded *stream.Encoded) (bytes int, err error) {
	plan := c.plan
	if len(coded.Data) < plan.Capacity()/10*9 {
		plan = c.design.harden(plan, len(coded.Data))
	}
	c.sent = &Transmission{Source: NewSource(plan, coded.Data), Plan: plan}
	for _, stop := range plan.Stops() {
		c.sent.PSNRs = append(c.sent.PSNRs, coded.PSNRAt(stop))
	}
	return plan.Round * plan.Size, nil
}
