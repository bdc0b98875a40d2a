package catalog

import (
	"context"
	"fmt"
	"image"
	"slices"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/lab/chart"
)

// A Scheme is a way to turn a picture into the bytes that cross a channel, and back.
type Scheme struct {
	Name codec.Scheme
	// Uses lists the options that it heeds, beside those that all do.
	Uses []*Option
	// Corrects is set if it has error correction, made for a design BER.
	Corrects bool
	// Baseline is how a scheme from outside package codec does its work. Its files
	// are no .imx files, so only the lab makes them. It is nil for our own schemes.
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
	Validate func(*codec.Options) error
	Encode   func(context.Context, image.Image, *codec.Options) (*codec.Encoded, error)
	Decode   func(context.Context, []byte, *codec.DecodeOptions) (*codec.Decoded, error)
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
	return Coder{(*codec.Options).Validate, codec.EncodeBytes, codec.DecodeBytes}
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
