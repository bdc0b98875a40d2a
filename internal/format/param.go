package format

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/imgmux/imgmux/internal/sys/english"
)

// A Param describes a field of [Options] to flags, sweeps, pages and errors.
type Param struct {
	Field           string // its name in the public packages, and in an OptionError
	Flag, Shorthand string // Flag is also its name in the viewer's queries
	Label           string // on pages and plots
	Role            Role

	// The values allowed are those that check passes, or the Choices, or those
	// from min to max. With none of these, they are all above 0.
	check    func(*Options) error
	Choices  []string
	min, max float64

	usage string             // with the value's name in back quotes, as package pflag wants it
	in    func(*Options) any // an *int, a *float64, a *bool or a *string
}

// A Role says what kind of thing a parameter sets, where that matters.
type Role int

const (
	Budget      Role = iota + 1 // a ceiling on the size
	Rate                        // otherwise trades size for quality
	Probability                 // for which 0 is a value like any other
	Label                       // is sent with the picture, and is nothing to experiment with
	Fidelity                    // says which numbers the picture is, so it is one for a whole experiment
)

// Pointer returns the parameter's field: an *int, a *float64, a *bool or a *string.
func (p *Param) Pointer(o *Options) any { return p.in(o) }

// Value returns an int, a float64, a bool or a string.
func (p *Param) Value(o *Options) any {
	switch field := p.in(o).(type) {
	case *int:
		return *field
	case *float64:
		return *field
	case *bool:
		return *field
	}
	return *p.in(o).(*string)
}

// IsZero reports whether the value is 0 or empty.
func (p *Param) IsZero(o *Options) bool { return p.Value(o) == p.Value(new(Options)) }

// Set stores a value of the field's type. A whole number may also be a float64, as it is in JSON.
func (p *Param) Set(o *Options, value any) {
	switch field := p.in(o).(type) {
	case *string:
		*field, _ = value.(string)
	case *bool:
		*field, _ = value.(bool)
	case *float64:
		*field, _ = value.(float64)
	case *int:
		*field, _ = value.(int)
		if number, ok := value.(float64); ok {
			*field = int(max(math.MinInt32, min(number, math.MaxInt32)))
		}
	}
}

// Usage returns the help of the parameter's flag, with its range.
func (p *Param) Usage() string {
	switch {
	case p.Choices != nil:
		return p.usage + ": " + english.List(p.Choices, "or")
	case p.max > 0:
		return fmt.Sprintf("%s (%g to %g)", p.usage, p.min, p.max)
	}
	return p.usage
}

// Column names the parameter in a table of results, where "bpp" and "bytes" are what a file took.
func (p *Param) Column() string {
	if p.Role == Budget {
		return p.Flag + "_budget"
	}
	return strings.ReplaceAll(p.Flag, "-", "_")
}

// FindParam returns the parameter with that flag or field, or nil.
func FindParam(name string) *Param {
	if i := slices.IndexFunc(Params, func(p *Param) bool { return p.Flag == name || p.Field == name }); i >= 0 {
		return Params[i]
	}
	return nil
}

// Check returns an *OptionError for the first of the parameters that is out of range.
func (o *Options) Check(params []*Param) error {
	if o.Lossless && o.Depth == 8 {
		return &OptionError{Depth.Field, "is 8, but a lossless picture keeps its own depth"}
	}
	for _, p := range params {
		var err error
		if p.check != nil {
			err = p.check(o)
		} else if p.Value(o) != p.Value(&Defaults) && !(o.Lossless && p == BPP && o.BPP == 0) { // either may be 0 for "unset"
			err = p.CheckGiven(o)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// CheckGiven returns an *OptionError for a value that no user may give, whatever the other options are.
func (p *Param) CheckGiven(o *Options) error {
	value := p.Value(o)
	number, isFloat := value.(float64)
	if !isFloat {
		whole, _ := value.(int)
		number = float64(whole)
	}
	switch {
	case p.check != nil, p == Lossless:
	case p.Choices != nil:
		if !slices.Contains(p.Choices, fmt.Sprint(value)) {
			return &OptionError{p.Field, fmt.Sprintf("is %#v; it must be %s", value, english.List(p.Choices, "or"))}
		}
	case p.max > 0:
		if !(number >= p.min && number <= p.max) {
			return outOfRange(p.Field, value, p.min, p.max)
		}
	case !(number > 0):
		return notPositive(p.Field, value)
	}
	return nil
}
