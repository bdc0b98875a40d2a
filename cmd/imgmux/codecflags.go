package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/spf13/pflag"
)

var (
	paperSchemes   = []codec.Scheme{codec.Mux, codec.Huffman, codec.FLC}
	entropySchemes = []codec.Scheme{codec.Mux, codec.Huffman}
	muxScheme      = []codec.Scheme{codec.Mux}
	fecScheme      = []codec.Scheme{codec.MuxFEC}
)

// optionFlags ties the fields of codec.Options to their flags.
var optionFlags = []struct {
	field, flag string
	usedBy      []codec.Scheme // nil for all
}{
	{"Scheme", "scheme", nil},
	{"MaxPixels", "max-pixels", nil},
	{"Levels", "levels", paperSchemes},
	{"LFBits", "lf-bits", paperSchemes},
	{"HFBits", "hf-bits", paperSchemes},
	{"SyncLines", "sync-lines", paperSchemes},
	{"HFCode", "hf-code", entropySchemes},
	{"MuxCode", "mux-code", muxScheme},
	{"CodewordBits", "codeword-bits", muxScheme},
	{"MaxPrime", "max-prime", muxScheme},
	{"BPP", "bpp", fecScheme},
	{"Bytes", "bytes", fecScheme},
	{"DesignBER", "design-ber", fecScheme},
	{"Effort", "effort", fecScheme},
}

// codecFlags are the flags for codec.Options, all but the scheme.
type codecFlags struct {
	flags  *pflag.FlagSet
	parsed codec.Options
}

func addCodecFlags(flags *pflag.FlagSet) *codecFlags {
	f := &codecFlags{flags: flags}
	o := &f.parsed
	flags.BoolVar(&o.Gray, "gray", false, "drop the colour")
	flags.Float64Var(&o.BPP, "bpp", 0, "mux-fec: ceiling on the whole file, `R` bits a pixel (default 1)")
	flags.IntVar(&o.Bytes, "bytes", 0, "mux-fec: ceiling on the whole file, `N` bytes")
	flags.Float64Var(&o.DesignBER, "design-ber", 0, "mux-fec: correct bit error rates up to `P`, from 0 (no parity) to 0.1 (default 0.005)")
	flags.IntVar(&o.Effort, "effort", 0, "mux-fec: `N` from 1 (fastest) to 3 (best picture) (default by the picture's size)")
	flags.IntVar(&o.Levels, "levels", 0, "mux, huffman, flc: `N` levels of the wavelet split, 1 to 3 (default 2)")
	flags.IntVar(&o.LFBits, "lf-bits", 0, "mux, huffman, flc: `N` bits in the low-frequency quantiser, 1 to 12 (default 7)")
	flags.IntVar(&o.HFBits, "hf-bits", 0, "mux, huffman, flc: `N` bits in the high-frequency quantisers, 2 to 8 (default 4)")
	flags.IntVar(&o.SyncLines, "sync-lines", 0, "mux, huffman, flc: `N` picture lines in a segment (default 4)")
	flags.StringVar((*string)(&o.HFCode), "hf-code", "", "mux, huffman: high-frequency `CODE`: huffman, arith, tcode or vlrs (default huffman)")
	flags.StringVar((*string)(&o.MuxCode), "mux-code", "", "mux: multiplexed `CODE`: constrained, exact or binary (default constrained)")
	flags.IntVarP(&o.CodewordBits, "codeword-bits", "c", 0, "mux: `N` bits in a codeword, from --lf-bits to 20 (default 16)")
	flags.IntVar(&o.MaxPrime, "max-prime", 0, "mux: largest prime `F` in a class size: 2, 3 or 5 (default 5)")
	addMaxPixelsFlag(flags, &o.MaxPixels)
	return f
}

// options returns the options that were given; the rest, and Scheme, are zero.
// It is for the caller to set the scheme and call Validate.
func (f *codecFlags) options() (codec.Options, error) {
	o := f.parsed
	if f.flags.Changed("bpp") && f.flags.Changed("bytes") {
		return o, usagef("give either --bpp or --bytes, not both")
	}
	if f.flags.Changed("design-ber") {
		if !(o.DesignBER >= 0 && o.DesignBER <= 0.1) {
			return o, usagef("--design-ber is %g; it must be from 0 to 0.1", o.DesignBER)
		}
		if o.DesignBER == 0 {
			o.DesignBER = codec.NoParity
		}
	}
	// The codec would take any other zero for "default".
	for _, option := range optionFlags {
		flag := f.flags.Lookup(option.flag)
		if flag == nil || !flag.Changed || option.flag == "design-ber" {
			continue
		}
		switch flag.Value.String() {
		case "0", "-0":
			return o, usagef("--%s is 0; it must be positive", option.flag)
		case "":
			return o, usagef("--%s is empty", option.flag)
		}
	}
	return o, nil
}

// refuseIgnored fails if a flag was given that none of the schemes uses.
func (f *codecFlags) refuseIgnored(schemes ...codec.Scheme) error {
	for _, option := range optionFlags {
		if option.usedBy == nil || !f.flags.Changed(option.flag) {
			continue
		}
		uses := func(s codec.Scheme) bool { return slices.Contains(option.usedBy, s) }
		if !slices.ContainsFunc(schemes, uses) {
			return usagef("--%s is for %s, and has no effect on %s", option.flag, listSchemes(option.usedBy), listSchemes(schemes))
		}
	}
	return nil
}

func listSchemes(schemes []codec.Scheme) string {
	list := ""
	for i, scheme := range schemes {
		switch {
		case i == 0:
		case i == len(schemes)-1:
			list += " and "
		default:
			list += ", "
		}
		list += string(scheme)
	}
	return list
}

// explainOptions tells the codec's errors about its options in terms of flags.
func explainOptions(err error) error {
	var bad *codec.OptionError
	if errors.As(err, &bad) {
		for _, option := range optionFlags {
			if option.field == bad.Field {
				return usagef("--%s %s", option.flag, bad.Reason)
			}
		}
		return usageError{bad}
	}
	if errors.Is(err, codec.ErrTooLarge) || errors.Is(err, imagefile.ErrTooLarge) {
		return fmt.Errorf("%w (--max-pixels sets the limit)", err)
	}
	return err
}
