package catalog

import "slices"

// An Option is a field of codec.Options that only some schemes heed.
type Option struct {
	Field string
	Flag  string // also its name in the viewer's queries
	Label string // on the viewer's page
}

var (
	levels       = &Option{"Levels", "levels", "Wavelet levels"}
	lfBits       = &Option{"LFBits", "lf-bits", "LF bits"}
	hfBits       = &Option{"HFBits", "hf-bits", "HF bits"}
	syncLines    = &Option{"SyncLines", "sync-lines", "Lines a segment"}
	hfCode       = &Option{"HFCode", "hf-code", "HF code"}
	muxCode      = &Option{"MuxCode", "mux-code", "Code"}
	codewordBits = &Option{"CodewordBits", "codeword-bits", "Word bits"}
	maxPrime     = &Option{"MaxPrime", "max-prime", "Largest prime"}
	bpp          = &Option{"BPP", "bpp", "Budget"}
	byteBudget   = &Option{"Bytes", "bytes", "Budget"}
	designBER    = &Option{"DesignBER", "design-ber", "Design BER"}

	// Effort trades time for quality; the viewer drafts with the least.
	Effort = &Option{"Effort", "effort", "Effort"}
)

// Options lists each option that any scheme uses, once.
func Options() (options []*Option) {
	for _, s := range Schemes {
		options = appendNew(options, s.Uses...)
	}
	return options
}

// FindOption returns the option for a field of codec.Options, or nil.
func FindOption(field string) *Option {
	for _, o := range Options() {
		if o.Field == field {
			return o
		}
	}
	return nil
}

// Users returns those of the schemes that heed the option.
func (o *Option) Users(schemes []*Scheme) []*Scheme {
	return Where(schemes, func(s *Scheme) bool { return slices.Contains(s.Uses, o) })
}

func appendNew[T comparable](list []T, items ...T) []T {
	for _, item := range items {
		if !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}
