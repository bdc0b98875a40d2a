package codec

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/imgmux/imgmux/internal/format/paper/bandcode"
)

const maxDesignBER = 0.1

// withDefaults returns the options with every zero field set.
func (o *Options) withDefaults() Options {
	var full Options
	if o != nil {
		full = *o
	}
	if full.BPP != 0 || full.Bytes != 0 || full.DesignBER != 0 {
		full.Scheme = cmp.Or(full.Scheme, MuxFEC)
	}
	if full.Bytes == 0 {
		full.BPP = cmp.Or(full.BPP, 1)
	}
	full.Scheme = cmp.Or(full.Scheme, Mux)
	full.DesignBER = cmp.Or(full.DesignBER, 0.005)
	full.Levels = cmp.Or(full.Levels, 2)
	full.LFBits = cmp.Or(full.LFBits, 7)
	full.HFBits = cmp.Or(full.HFBits, 4)
	full.SyncLines = cmp.Or(full.SyncLines, 4)
	full.HFCode = cmp.Or(full.HFCode, HFHuffman)
	full.MuxCode = cmp.Or(full.MuxCode, Constrained)
	full.CodewordBits = cmp.Or(full.CodewordBits, 16)
	full.MaxPrime = cmp.Or(full.MaxPrime, 5)
	return full
}

// Validate returns an *OptionError if the encoder would refuse the options for any picture.
func (o *Options) Validate() error {
	full := o.withDefaults()
	if err := oneOf("Scheme", full.Scheme, Schemes()); err != nil {
		return err
	}
	if full.MaxPixels < 0 {
		return &OptionError{"MaxPixels", fmt.Sprintf("is %d; it must be above 0", full.MaxPixels)}
	}
	if full.Scheme == MuxFEC {
		return full.validateBudget()
	}
	return full.validatePaper()
}

func (o *Options) validatePaper() error {
	err := cmp.Or(
		within("Levels", o.Levels, 1, 3),
		within("LFBits", o.LFBits, 1, 12),
		within("HFBits", o.HFBits, 2, 8),
		within("SyncLines", o.SyncLines, 1, 65535))
	if err != nil || o.Scheme == FLC {
		return err
	}
	if err := oneOf("HFCode", o.HFCode, hfCodes()); err != nil || o.Scheme != Mux {
		return err
	}
	if o.CodewordBits < o.LFBits {
		return &OptionError{"CodewordBits", fmt.Sprintf("is %d, too small for the %d LF symbols; it must be at least %d", o.CodewordBits, 1<<o.LFBits, o.LFBits)}
	}
	return cmp.Or(
		within("CodewordBits", o.CodewordBits, o.LFBits, 20),
		oneOf("MuxCode", o.MuxCode, muxCodes),
		oneOf("MaxPrime", o.MaxPrime, []int{2, 3, 5}))
}

func (o *Options) validateBudget() error {
	switch {
	case o.BPP != 0 && o.Bytes != 0:
		return &OptionError{"Bytes", "is given beside a budget in bits a pixel; give one of the two"}
	case o.Bytes < 0:
		return &OptionError{"Bytes", fmt.Sprintf("is %d; it must be above 0", o.Bytes)}
	case o.BPP < 0 || math.IsNaN(o.BPP):
		return &OptionError{"BPP", fmt.Sprintf("is %g; it must be above 0", o.BPP)}
	case o.DesignBER == NoParity:
		return nil
	}
	return within("DesignBER", o.DesignBER, 0, maxDesignBER)
}

func within[T int | float64](field string, value, low, high T) error {
	if value >= low && value <= high {
		return nil
	}
	return &OptionError{field, fmt.Sprintf("is %v; it must be from %v to %v", value, low, high)}
}

func oneOf[T comparable](field string, value T, choices []T) error {
	if slices.Contains(choices, value) {
		return nil
	}
	var names []string
	for _, choice := range choices {
		names = append(names, fmt.Sprint(choice))
	}
	last := len(names) - 1
	return &OptionError{field, fmt.Sprintf("is %#v; it must be %s or %s", value, strings.Join(names[:last], ", "), names[last])}
}

// hfCodes lists the codes in the order of their numbers in a header.
func hfCodes() []HFCode {
	var names []HFCode
	for _, family := range bandcode.Families {
		names = append(names, HFCode(family.Name))
	}
	return names
}
