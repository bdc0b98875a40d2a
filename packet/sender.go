package packet

import (
	"cmp"
	"context"
	"errors"
	"image"
	"slices"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/packet1"
	"github.com/imgmux/imgmux/internal/picture/color"
)

// A Sender gives the packets of one picture. It is safe for concurrent use.
type Sender struct {
	source          *packet1.Source
	id              ID
	round, distinct int
	steps           []Step
}

// A Step says that any so many different packets give about this PSNR.
type Step struct {
	Packets int
	PSNR    float64 // +Inf if the picture is exact
}

// NewSender codes a picture. The same picture and options always give the same packets.
func NewSender(ctx context.Context, m image.Image, options *Options) (*Sender, error) {
	if err := options.Validate(); err != nil {
		return nil, err
	}
	o := options.withDefaults()
	if m == nil || m.Bounds().Empty() {
		return nil, errors.New("the picture is empty")
	}
	if err := format.CheckSize(color.ShapeOf(m), o.MaxPixels); err != nil {
		return nil, err
	}
	m = color.Normalize(m, o.Gray)
	shape := color.ShapeOf(m)
	budget := cmp.Or(o.Bytes, format.BytesAt(o.BPP, shape.Pixels()))
	sent, err := packet1.Encode(ctx, m, o.design(shape), budget/o.Size, o.Effort)
	if small, ok := err.(format.TooSmall); ok {
		return nil, &codec.BudgetError{Bytes: budget, LeastBytes: small.Least, LeastBPP: format.LeastBPP(small.Least, shape.Pixels())}
	} else if err != nil {
		return nil, publicError(err)
	}
	s := &Sender{source: sent.Source, id: ID(sent.ID()), round: sent.Plan.Round, distinct: sent.Distinct()}
	for i, c := range sent.Plan.Classes {
		s.steps = append(s.steps, Step{c.Packets, sent.PSNRs[i]})
	}
	return s, nil
}

// ID returns the name under which receivers will know the picture.
func (s *Sender) ID() ID { return s.id }

// Len returns the number of packets in a round. They may leave part of the budget
// unspent, if fewer all but surely give the full picture even at MaxLoss, or if there would be over 13,107.
func (s *Sender) Len() int { return s.round }

// Distinct returns how many different packets there are: at least five rounds.
func (s *Sender) Distinct() int { return s.distinct }

// Packet returns the packet numbered i modulo Distinct.
func (s *Sender) Packet(i int) []byte {
	if s.source == nil {
		return nil
	}
	return s.source.Packet(int(uint(i) % uint(s.distinct))).Bytes()
}

// Steps lists the qualities on offer, from the first picture to the full one.
func (s *Sender) Steps() []Step { return slices.Clone(s.steps) }
