package packet

import (
	"cmp"
	"context"
	"image"
	"slices"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/packet1"
)

// None as DesignLoss, MaxLoss or DesignBER stands for zero, which would take the default.
const None = format.None

// Options are a sender's parameters. A zero field takes its default, and so do all
// with a nil *Options.
type Options struct {
	// At most one of BPP and Bytes may be set.
	BPP   float64 // ceiling on one round of packets in bits a pixel, default 1
	Bytes int     // ceiling on one round of packets
	Size  int     // of a packet, default 256

	// DesignLoss is the rate of random loss at which 19 rounds in 20 give the full picture:
	// up to 0.9, default 0.2.
	DesignLoss float64
	// MaxLoss is the share that may be lost and still leave a picture: from DesignLoss,
	// which spends nothing on that, to 0.95; default 0.9.
	MaxLoss float64
	// DesignBER sets the code inside each packet: up to 0.1, default 0.005. None suits
	// links that check their own frames.
	DesignBER float64

	// Callsign is sent with the first picture: up to 15 printable ASCII characters.
	Callsign string
	// Labels are sent with it too. The same picture with other labels has another ID.
	Labels Labels
	// Gray drops the colour. A picture whose pixels are all grey is coded as grey anyway.
	Gray bool
	// Lossless and Depth are as in codec.Options.
	Lossless bool
	Depth    int
	// Effort is from 1, the fastest, to 3, the best. The default goes by the picture's size.
	Effort int
	// MaxPixels defaults to DefaultMaxPixels.
	MaxPixels int64
}

func (o *Options) resolve() (format.Options, error) {
	o = cmp.Or(o, &Options{})
	resolved, err := packet1.Scheme.Resolve(format.Options{
		BPP: o.BPP, Bytes: o.Bytes, PacketSize: o.Size,
		DesignLoss: o.DesignLoss, MaxLoss: o.MaxLoss, DesignBER: o.DesignBER,
		Callsign: o.Callsign, Gray: o.Gray, Lossless: o.Lossless, Depth: o.Depth, Effort: o.Effort, MaxPixels: o.MaxPixels,
	})
	resolved.Labels = o.Labels // which Encode checks
	return resolved, err
}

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
	o, err := options.resolve()
	if err != nil {
		return nil, err
	}
	sent, err := packet1.Encode(ctx, m, o)
	if err != nil {
		return nil, err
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
