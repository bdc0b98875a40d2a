// Package format says what a scheme is: its options, its encoder and decoder, and their
// reports, errors and limits. Each byte layout is a package below this one, and package
// scheme lists them.
package format

import (
	"cmp"
	"context"
	"errors"
	"image"
	"slices"

	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/color"
)

// A Scheme is a way to turn a picture into a signal, and what arrives of it into a picture.
type Scheme struct {
	Name  string
	Emits Medium
	// Params are the options that its encoder heeds beside Gray and MaxPixels.
	// DecoderParams are those that its decoder heeds, unless it is plain.
	Params, DecoderParams []*Param
	// MaxPixels, if set, replaces DefaultMaxPixels.
	MaxPixels int64

	// Encoder gets valid options, and a picture from Prepare that is within the limits.
	// If the budget is short, it fails with a [TooSmall].
	Encoder func(context.Context, image.Image, Options) (*Encoded, error)
	Decode  Decoder
	// PlainOnly says that its decoder has no repair to turn on.
	PlainOnly bool

	// Extension is that of the files in which a command reads its signal. A baseline has none.
	Extension string
	// Programs is set if it runs other programs. It returns their versions, or names one that is missing.
	Programs func(context.Context) (map[string]string, error)
	// Cliff has a BER on each side of a step in its decoder's quality, so that plots can show it.
	Cliff []float64
	Look  Look
}

// A Decoder gets what arrived and nothing else.
type Decoder func(context.Context, signal.Signal, DecodeOptions) (*Decoded, error)

// A Medium is the kind of signal that a scheme emits, and so decides the channels that it can meet.
type Medium int

const (
	Bits    Medium = iota // a signal.Bits
	Packets               // a signal.Packets
	Symbols               // a signal.Symbols
	Sound                 // a signal.Sound
)

// A Look is how reports and the viewer present a scheme.
type Look struct {
	Title   string
	About   string // in a report
	Caption string // in the viewer
	Color   string // a name in the plots' palette, or "" for any that is free
	Bold    bool
	// Panel orders the viewer's panels, and Shown ones are open when the page loads.
	Panel int
	Shown bool
}

// Defaults returns the scheme's options when none is given.
func (s *Scheme) Defaults() Options {
	o := Defaults
	o.Scheme, o.MaxPixels = s.Name, cmp.Or(s.MaxPixels, o.MaxPixels)
	return o
}

// Takes reports whether the encoder heeds the parameter.
func (s *Scheme) Takes(p *Param) bool { return slices.Contains(s.Params, p) }

// Heeds reports whether the encoder or the decoder does.
func (s *Scheme) Heeds(p *Param) bool { return s.Takes(p) || slices.Contains(s.DecoderParams, p) }

// Corrects reports whether the scheme has error correction.
func (s *Scheme) Corrects() bool { return s.Takes(DesignBER) }

// Outside reports whether the scheme runs other programs.
func (s *Scheme) Outside() bool { return s.Programs != nil }

// Validate returns an *OptionError if the encoder would refuse the options for any picture.
func (s *Scheme) Validate(o Options) error {
	if o.MaxPixels <= 0 {
		return notPositive("MaxPixels", o.MaxPixels)
	}
	return o.Check(s.Params)
}

// None is how the public packages ask for a probability of 0, since zero takes the default there.
const None = -1

// Resolve turns options of the public packages, whose zero fields take their defaults, into valid ones.
func (s *Scheme) Resolve(given Options) (Options, error) {
	o := s.Defaults()
	o.Gray, o.MaxPixels = given.Gray, cmp.Or(given.MaxPixels, o.MaxPixels)
	if s.Takes(Bytes) && given.BPP != 0 && given.Bytes != 0 {
		return o, &OptionError{"Bytes", "is given beside a budget in bits a pixel; give one of the two"}
	}
	for _, p := range s.Params {
		if value := p.Value(&given); p.Role == Probability && value == float64(None) {
			p.Set(&o, 0.0)
		} else if !p.IsZero(&given) {
			p.Set(&o, value)
		}
	}
	if o.Lossless {
		o.BPP = given.BPP
	}
	return o, s.Validate(o)
}

// Prepare checks the options and the picture's size, and returns the picture as encoders take it.
func (s *Scheme) Prepare(m image.Image, o Options) (image.Image, error) {
	if err := s.Validate(o); err != nil {
		return nil, err
	}
	if m == nil || m.Bounds().Empty() {
		return nil, errors.New("the picture has no pixels")
	}
	if err := CheckSize(color.ShapeOf(m), o.MaxPixels); err != nil {
		return nil, err
	}
	if !s.Takes(Depth) || !o.KeepsDepth() {
		return color.Normalize(m, o.Gray), nil
	}
	if opaque, ok := m.(interface{ Opaque() bool }); o.Lossless && ok && !opaque.Opaque() {
		return nil, errors.New("transparency cannot be kept exactly")
	}
	return color.NormalizeDeep(m, o.Gray), nil
}

// Encode codes any picture. Transparency is laid on white.
func (s *Scheme) Encode(ctx context.Context, m image.Image, o Options) (*Encoded, error) {
	m, err := s.Prepare(m, o)
	if err != nil {
		return nil, err
	}
	o.Scheme = s.Name
	shape := color.ShapeOf(m)
	encoded, err := s.Encoder(ctx, m, o)
	if err != nil {
		return nil, o.ExplainBudget(err, shape)
	}
	encoded.Info.Shape, encoded.Info.Options.Scheme = shape, s.Name
	return encoded, nil
}
