package codec

import (
	"cmp"
	"fmt"
	"math"

	"github.com/imgmux/imgmux/internal/format"
)

const (
	maxDesignBER = 0.1
	maxEffort    = 3
)

// withDefaults returns the options with every zero field set.
func (o *Options) withDefaults() Options {
	var full Options
	if o != nil {
		full = *o
	}
	if full.BPP != 0 || full.Bytes != 0 || full.DesignBER != 0 || full.Effort != 0 {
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
	return publicError(full.validate())
}

func (o *Options) validate() error {
	if err := format.OneOf("Scheme", o.Scheme, Schemes()); err != nil {
		return err
	}
	if o.MaxPixels < 0 {
		return &OptionError{"MaxPixels", fmt.Sprintf("is %d; it must be above 0", o.MaxPixels)}
	}
	if o.Scheme == MuxFEC {
		return o.validateBudget()
	}
	params := o.paperParams()
	return params.Validate()
}

func (o *Options) validateBudget() error {
	switch {
	case o.BPP != 0 && o.Bytes != 0:
		return &OptionError{"Bytes", "is given beside a budget in bits a pixel; give one of the two"}
	case o.Bytes < 0:
		return &OptionError{"Bytes", fmt.Sprintf("is %d; it must be above 0", o.Bytes)}
	case o.BPP < 0 || math.IsNaN(o.BPP):
		return &OptionError{"BPP", fmt.Sprintf("is %g; it must be above 0", o.BPP)}
	case o.Effort < 0 || o.Effort > maxEffort:
		return format.Within("Effort", o.Effort, 1, maxEffort)
	case o.DesignBER == NoParity:
		return nil
	}
	return format.Within("DesignBER", o.DesignBER, 0, maxDesignBER)
}

// forFormat holds Effort within its range, since a picture is better than an error.
func (o *DecodeOptions) forFormat() format.DecodeOptions {
	if o == nil {
		return format.DecodeOptions{}
	}
	return format.DecodeOptions{Plain: o.Plain, Effort: max(0, min(o.Effort, maxEffort))}
}
