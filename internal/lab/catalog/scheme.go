package catalog

import (
	"context"
	"fmt"
	"image"
	"slices"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/lab/chart"
)

// DefaultDesignBER is that of every scheme with error correction.
const DefaultDesignBER = 0.005

// A Scheme is a way to turn a picture into the bytes that cross a channel, and back.
type Scheme struct {
	Name codec.Scheme
	// Uses lists the options that its encoder heeds, beside those that all do,
	// and RepairsWith those that its decoder heeds unless it is plain.
	Uses, RepairsWith []*Option
	// Corrects is set if it has error correction, made for a design BER.
	Corrects bool
	// RepairStep has a BER on each side of where its repair gives up soft decoding, if it does.
	RepairStep []float64
	// Packets is set if its bytes are packets of one size, back to back, so that it can meet their loss.
	Packets bool
	// Outside is set if it runs other programs, and CheckPrograms then names one that is missing.
	Outside       bool
	CheckPrograms func() error
	// Baseline is how a scheme from outside package codec does its work. Its files
	// are no .imx files. It is nil for the schemes of "imgmux encode".
	Baseline *Coder

	// About is its sentence in the report.
	About string
	// Color is the same in every plot, whatever it is compared with.
	Color chart.Color
	// Bold sets its curve off from the others.
	Bold  bool
	Panel Panel
}

// A Coder has the functions of package codec that an experiment needs.
type Coder struct {
	Validate func(*Config) error
	Encode   func(context.Context, image.Image, *Config) (*codec.Encoded, error)
	// Decode gets soft samples if the Form in its options is "float32", and else bytes.
	Decode func(context.Context, []byte, *codec.DecodeOptions) (*codec.Decoded, error)
}

// FileCoder makes a Coder of functions that need no more than [codec.Options].
func FileCoder(
	validate func(*codec.Options) error,
	encode func(context.Context, image.Image, *codec.Options) (*codec.Encoded, error),
	decode func(context.Context, []byte, *codec.DecodeOptions) (*codec.Decoded, error),
) *Coder {
	return &Coder{
		Validate: func(c *Config) error { return validate(&c.Options) },
		Encode: func(ctx context.Context, m image.Image, c *Config) (*codec.Encoded, error) {
			return encode(ctx, m, &c.Options)
		},
		Decode: decode,
	}
}

// A Panel is how the viewer presents a scheme.
type Panel struct {
	Title   string `json:"title"`
	Caption string `json:"caption"`
	// Shown panels are open when the page loads.
	Shown bool `json:"shown"`
	// Shelter orders the panels, from the worst sheltered against noise to the best.
	Shelter int `json:"-"`
}

// Coder returns the functions behind the scheme. They expect its Name in their options.
func (s *Scheme) Coder() Coder {
	if s.Baseline != nil {
		return *s.Baseline
	}
	return *FileCoder((*codec.Options).Validate, codec.EncodeBytes, codec.DecodeBytes)
}

// Meets reports whether the scheme can be sent through the channels of that level.
func (s *Scheme) Meets(level *Parameter) bool { return s.Packets || level != Loss }

// DefaultSchemes returns the schemes that are compared at a level unless others are asked for.
func DefaultSchemes(level *Parameter) []*Scheme {
	return Where(Schemes, func(s *Scheme) bool { return !s.Outside && s.Packets == (level == Loss) })
}

// FindScheme returns the scheme of that name, or a *codec.OptionError.
func FindScheme(name codec.Scheme) (*Scheme, error) {
	if i := slices.IndexFunc(Schemes, func(s *Scheme) bool { return s.Name == name }); i >= 0 {
		return Schemes[i], nil
	}
	return nil, &codec.OptionError{Field: "Scheme", Reason: fmt.Sprintf("is %q; it must be %s", name, InWords(Names(Schemes), "or"))}
}

// Where returns those of the schemes that are wanted.
func Where(schemes []*Scheme, wanted func(*Scheme) bool) []*Scheme {
	return slices.DeleteFunc(slices.Clone(schemes), func(s *Scheme) bool { return !wanted(s) })
}

// OwnSchemes returns the schemes that are no baselines.
func OwnSchemes() []*Scheme { return Where(Schemes, func(s *Scheme) bool { return s.Baseline == nil }) }

// Names returns the name of each scheme.
func Names(schemes []*Scheme) (names []codec.Scheme) {
	for _, s := range schemes {
		names = append(names, s.Name)
	}
	return names
}

// InWords joins items as in "a, b or c", with the conjunction given.
func InWords[T ~string](items []T, conjunction string) (text string) {
	for i, item := range items {
		switch {
		case i == 0:
		case i == len(items)-1:
			text += " " + conjunction + " "
		default:
			text += ", "
		}
		text += string(item)
	}
	return text
}
