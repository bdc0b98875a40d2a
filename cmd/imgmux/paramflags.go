package main

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/imgmux/imgmux/internal/scheme"
	"github.com/spf13/pflag"
)

// paramFlags are the flags for the options of some schemes.
type paramFlags struct {
	flags   *pflag.FlagSet
	offered scheme.List
	parsed  format.Options
}

// addParamFlags says in its help which of the offered schemes heed each flag, if not all do.
func addParamFlags(flags *pflag.FlagSet, offered scheme.List) *paramFlags {
	f := &paramFlags{flags: flags, offered: offered, parsed: offered[0].Defaults()}
	flags.BoolVar(&f.parsed.Gray, "gray", false, "drop the colour")
	for _, p := range offered.Params() {
		flag := addParamFlag(flags, p, p.Pointer(&f.parsed))
		if takers := offered.Taking(p); len(takers) < len(offered) {
			flag.Usage = fmt.Sprintf("%v: %s", takers, flag.Usage)
		}
	}
	addMaxPixelsFlag(flags, &f.parsed.MaxPixels, f.parsed.MaxPixels)
	return f
}

// addParamFlag declares the flag for an *int, a *float64, a *bool or a *string that holds its default.
func addParamFlag(flags *pflag.FlagSet, p *format.Param, field any) *pflag.Flag {
	switch field := field.(type) {
	case *int:
		flags.IntVarP(field, p.Flag, p.Shorthand, *field, p.Usage())
	case *float64:
		flags.Float64VarP(field, p.Flag, p.Shorthand, *field, p.Usage())
	case *bool:
		flags.BoolVarP(field, p.Flag, p.Shorthand, *field, p.Usage())
	case *string:
		flags.StringVarP(field, p.Flag, p.Shorthand, *field, p.Usage())
	}
	if p == format.DesignSNR { // whose default is no number
		flags.Lookup(p.Flag).DefValue = "0"
	}
	offer(flags, p.Flag, p.Choices...)
	return flags.Lookup(p.Flag)
}

func (f *paramFlags) given(p *format.Param) bool { return f.flags.Changed(p.Flag) }

// checkGiven refuses the values that no scheme would take.
func (f *paramFlags) checkGiven() error {
	for _, pair := range [][2]*format.Param{{format.BPP, format.Bytes}, {format.Ratio, format.SymbolCount}} {
		if f.given(pair[0]) && f.given(pair[1]) {
			return usagef("give either --%s or --%s, not both", pair[0].Flag, pair[1].Flag)
		}
	}
	for _, p := range f.offered.Params() {
		if err := p.CheckGiven(&f.parsed); err != nil && f.given(p) {
			return err
		}
	}
	return nil
}

// options returns valid options for a scheme. It refuses a flag that the scheme would ignore.
func (f *paramFlags) options(s *format.Scheme) (format.Options, error) {
	o := f.parsed
	if o.Scheme = s.Name; o.Lossless && !f.given(format.BPP) {
		o.BPP = 0
	}
	if err := cmp.Or(f.checkGiven(), s.Validate(o)); err != nil {
		return o, err
	}
	for _, p := range f.offered.Params() {
		if f.given(p) && !s.Takes(p) {
			return o, usagef("--%s is for %v, and has no effect on %s", p.Flag, f.offered.Taking(p), s.Name)
		}
	}
	return o, nil
}

// addDecoderFlags declares the flags for o, and returns their check. plain says what --plain leaves out.
func addDecoderFlags(flags *pflag.FlagSet, o *format.DecodeOptions, plain string, maxPixels int64) (check func() error) {
	flags.BoolVar(&o.Plain, "plain", false, plain)
	addParamFlag(flags, format.Effort, &o.Effort)
	addMaxPixelsFlag(flags, &o.MaxPixels, maxPixels)
	return func() error {
		if flags.Changed(format.Effort.Flag) {
			return format.Effort.CheckGiven(&format.Options{Effort: o.Effort})
		}
		return nil
	}
}

// explainOptions tells the errors about options in terms of flags.
func explainOptions(err error) error {
	if bad, ok := errors.AsType[*format.OptionError](err); ok {
		flag := strings.ToLower(bad.Field)
		if p := format.FindParam(bad.Field); p != nil {
			flag = p.Flag
		}
		return usagef("--%s %s", flag, bad.Reason)
	}
	if errors.Is(err, format.ErrTooLarge) || errors.Is(err, imagefile.ErrTooLarge) {
		return fmt.Errorf("%w (--max-pixels sets the limit)", err)
	}
	return err
}
