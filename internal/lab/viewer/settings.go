package viewer

import (
	"errors"
	"fmt"
	"math"
	"net/url"
	"strconv"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/lab/experiment"
)

// original stands for a scheme in the panel that shows the picture before coding.
const original codec.Scheme = "original"

const mostPacketLevels = 3

// settings are the controls of the page, as they bear on one panel.
type settings struct {
	// options holds only what its scheme uses, so that it can name a cached encoding.
	options codec.Options
	channel experiment.Channel
	switches
}

type switches struct{ repair, errorMap, subbands bool }

func parseSwitches(values url.Values) switches {
	return switches{repair: values.Has("repair"), errorMap: values.Has("errors"), subbands: values.Has("subbands")}
}

// parseSettings reads a query whose names are those of the command line's flags.
// The ranges are for the codec and the channel to check.
func parseSettings(values url.Values) (settings, error) {
	q := query{values: values}
	s := settings{
		options:  q.options(),
		switches: parseSwitches(values),
		channel: experiment.Channel{
			BER:   q.number("ber", 0),
			Burst: q.number("burst", 0),
			Seed:  q.seed(),
		},
	}
	return s, q.err
}

// A query remembers a fault in the values that were asked of it.
type query struct {
	values url.Values
	err    error
}

func (q *query) options() codec.Options {
	o := codec.Options{Scheme: codec.Scheme(q.values.Get("scheme"))}
	switch experiment.CodecScheme(o.Scheme) {
	case codec.MuxFEC:
		if o.BPP = q.number("bpp", 1); o.BPP == 0 {
			q.refuse("bpp", "positive")
		}
		if o.DesignBER = q.number("design-ber", 0.005); o.DesignBER == 0 {
			o.DesignBER = codec.NoParity
		}
	case codec.Mux:
		o.MuxCode = codec.MuxCode(q.values.Get("mux-code"))
		o.CodewordBits = q.count("codeword-bits")
		o.MaxPrime = q.count("max-prime")
		fallthrough
	case codec.Huffman:
		o.HFCode = codec.HFCode(q.values.Get("hf-code"))
		fallthrough
	case codec.FLC:
		o.Levels = q.count("levels")
		o.LFBits = q.count("lf-bits")
		o.HFBits = q.count("hf-bits")
		o.SyncLines = q.count("sync-lines")
	case original:
		o.Levels = min(q.count("levels"), mostPacketLevels) // for its subbands
	}
	return o
}

func (q *query) refuse(name, wanted string) {
	q.err = fmt.Errorf("%s is %q; it must be %s", name, q.values.Get(name), wanted)
}

func (q *query) number(name string, absent float64) float64 {
	if !q.values.Has(name) {
		return absent
	}
	x, err := strconv.ParseFloat(q.values.Get(name), 64)
	if err != nil || !(x >= 0) || math.IsInf(x, 0) {
		q.refuse(name, "a number that is not negative")
	}
	return x
}

// count returns 0, which the codec takes for its default, if name is absent.
func (q *query) count(name string) int {
	if !q.values.Has(name) {
		return 0
	}
	n, err := strconv.Atoi(q.values.Get(name))
	if err != nil || n < 1 {
		q.refuse(name, "a positive whole number")
	}
	return n
}

func (q *query) seed() uint64 {
	if !q.values.Has("seed") {
		return 1
	}
	seed, err := strconv.ParseUint(q.values.Get("seed"), 10, 64)
	if err != nil {
		q.refuse("seed", "a whole number that is not negative")
	}
	return seed
}

// fieldLabels are the page's words for the fields of codec.Options.
var fieldLabels = map[string]string{
	"Levels":       "Wavelet levels",
	"LFBits":       "LF bits",
	"HFBits":       "HF bits",
	"SyncLines":    "Lines a segment",
	"HFCode":       "HF code",
	"MuxCode":      "Code",
	"CodewordBits": "Word bits",
	"MaxPrime":     "Largest prime",
	"BPP":          "Budget",
	"DesignBER":    "Design BER",
}

// explainOptions tells the codec's errors about its options in terms of the page.
func explainOptions(err error) error {
	if bad, ok := errors.AsType[*codec.OptionError](err); ok && fieldLabels[bad.Field] != "" {
		return fmt.Errorf("“%s” %s", fieldLabels[bad.Field], bad.Reason)
	}
	if short, ok := errors.AsType[*codec.BudgetError](err); ok {
		return fmt.Errorf("“Budget” is too small for this picture; under Parameters, raise it to %g bpp or more", short.LeastBPP)
	}
	return err
}
