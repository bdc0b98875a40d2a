package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/spf13/pflag"
)

// codecFlags are the flags for codec.Options, all but the scheme.
type codecFlags struct {
	flags   *pflag.FlagSet
	parsed  codec.Options
	offered []*catalog.Scheme
}

// addCodecFlags says in its help which of the offered schemes heed each flag.
func addCodecFlags(flags *pflag.FlagSet, offered []*catalog.Scheme) *codecFlags {
	f := &codecFlags{flags: flags, offered: offered}
	o := &f.parsed
	flags.BoolVar(&o.Gray, "gray", false, "drop the colour")
	flags.Float64Var(&o.BPP, "bpp", 0, "ceiling on the whole file, `R` bits a pixel (default 1)")
	flags.IntVar(&o.Bytes, "bytes", 0, "ceiling on the whole file, `N` bytes")
	flags.Float64Var(&o.DesignBER, "design-ber", 0, "correct bit error rates up to `P`, from 0 (no parity) to 0.1 (default 0.005)")
	flags.IntVar(&o.Effort, "effort", 0, "`N` from 1 (fastest) to 3 (best picture) (default by the picture's size)")
	flags.IntVar(&o.Levels, "levels", 0, "`N` levels of the wavelet split, 1 to 3 (default 2)")
	flags.IntVar(&o.LFBits, "lf-bits", 0, "`N` bits in the low-frequency quantiser, 1 to 12 (default 7)")
	flags.IntVar(&o.HFBits, "hf-bits", 0, "`N` bits in the high-frequency quantisers, 2 to 8 (default 4)")
	flags.IntVar(&o.SyncLines, "sync-lines", 0, "`N` picture lines in a segment (default 4)")
	flags.StringVar((*string)(&o.HFCode), "hf-code", "", "high-frequency `CODE`: huffman, arith, tcode or vlrs (default huffman)")
	flags.StringVar((*string)(&o.MuxCode), "mux-code", "", "multiplexed `CODE`: constrained, exact or binary (default constrained)")
	flags.IntVarP(&o.CodewordBits, "codeword-bits", "c", 0, "`N` bits in a codeword, from --lf-bits to 20 (default 16)")
	flags.IntVar(&o.MaxPrime, "max-prime", 0, "largest prime `F` in a class size, the paper's f_ν: 2, 3 or 5 (default 5)")
	addMaxPixelsFlag(flags, &o.MaxPixels)
	for _, option := range catalog.Options() {
		if flag := flags.Lookup(option.Flag); flag != nil {
			flag.Usage = catalog.InWords(catalog.Names(option.Users(offered)), "and") + ": " + flag.Usage
		}
	}
	return f
}

// options returns the options that were given; the rest, and Scheme, are zero.
// It is for the caller to set the scheme and call Validate.
func (f *codecFlags) options() (codec.Options, error) {
	o := f.parsed
	if err := refuseTwoBudgets(f.flags); err != nil {
		return o, err
	}
	if f.flags.Changed("design-ber") {
		if !(o.DesignBER >= 0 && o.DesignBER <= 0.1) {
			return o, usagef("--design-ber is %g; it must be from 0 to 0.1", o.DesignBER)
		}
		if o.DesignBER == 0 {
			o.DesignBER = codec.NoParity
		}
	}
	for _, option := range catalog.Options() {
		if err := refuseZero(f.flags, option.Flag); err != nil && !option.IsShare() {
			return o, err
		}
	}
	return o, refuseZero(f.flags, "scheme")
}

func refuseTwoBudgets(flags *pflag.FlagSet) error {
	if flags.Changed("bpp") && flags.Changed("bytes") {
		return usagef("give either --bpp or --bytes, not both")
	}
	return nil
}

// refuseIgnored fails if a flag was given that none of the schemes uses.
func (f *codecFlags) refuseIgnored(schemes ...codec.Scheme) error {
	for _, option := range catalog.Options() {
		users := catalog.Names(option.Users(f.offered))
		uses := func(s codec.Scheme) bool { return slices.Contains(users, s) }
		if f.flags.Changed(option.Flag) && !slices.ContainsFunc(schemes, uses) {
			return usagef("--%s is for %s, and has no effect on %s", option.Flag, catalog.InWords(users, "and"), catalog.InWords(schemes, "and"))
		}
	}
	return nil
}

// flagsByField ties the fields of codec.Options to their flags.
func flagsByField() map[string]string {
	flags := map[string]string{"Scheme": "scheme", "MaxPixels": "max-pixels"}
	for _, option := range catalog.Options() {
		flags[option.Field] = option.Flag
	}
	return flags
}

// explainOptions tells the codec's errors about its options in terms of flags.
func explainOptions(err error) error {
	var bad *codec.OptionError
	if errors.As(err, &bad) {
		if flag, ok := flagsByField()[bad.Field]; ok {
			return usagef("--%s %s", flag, bad.Reason)
		}
		return usageError{bad}
	}
	if errors.Is(err, codec.ErrTooLarge) || errors.Is(err, imagefile.ErrTooLarge) {
		return fmt.Errorf("%w (--max-pixels sets the limit)", err)
	}
	return err
}
