package viewer

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/imgmux/imgmux/internal/lab/experiment"
)

// original stands for a scheme in the panel that shows the picture before coding.
const original = "original"

// draftEffort is the least that encoders and decoders take.
const draftEffort = 1

// settings are the controls of the page, as they bear on one panel.
type settings struct {
	// config holds only what its scheme uses, so that it can name a cached encoding.
	config  format.Options
	scheme  *format.Scheme // nil for the original and for a reception
	channel experiment.Channel
	switches
}

type switches struct {
	decoder            experiment.Decoder
	errorMap, subbands bool
	// draft asks for a frame soon, at the least effort.
	draft bool
}

func parseSwitches(values url.Values) switches {
	s := switches{experiment.Plain, values.Has("errors"), values.Has("subbands"), values.Has("draft")}
	if values.Has("repair") {
		s.decoder = experiment.Repaired
	}
	return s
}

// parseSettings reads a query whose names are those of the command line's flags.
// The ranges are for the codec and the channel to check.
func parseSettings(values url.Values) (s settings, err error) {
	s.switches = parseSwitches(values)
	if s.channel, err = parseChannel(values); err != nil {
		return s, err
	}
	if values.Get("scheme") == original {
		s.config = format.Options{Scheme: original, Levels: format.Defaults.Levels} // for its subbands
		return s, parseOptions(values, &s.config, format.Levels)
	}
	if s.scheme, err = catalog.Schemes.Find(cmp.Or(values.Get("scheme"), catalog.Schemes[0].Name)); err != nil {
		return s, err
	}
	if s.scheme.Outside() {
		return s, fmt.Errorf("%s is for imgmux compare: the viewer starts no other program", s.scheme.Name)
	}
	if catalog.IsBound(s.scheme) {
		return s, fmt.Errorf("%s is for imgmux compare: it sends nothing through a channel", s.scheme.Name)
	}
	s.config = s.scheme.Defaults()
	params := s.scheme.Params
	if s.channel.CarriesSymbols() {
		params = slices.DeleteFunc(slices.Clone(format.Params), func(p *format.Param) bool { return !catalog.SNR.Takes(s.scheme, p) })
		if catalog.SendsBits(s.scheme) {
			s.channel.Modulation = cmp.Or(catalog.Modulation(values.Get(catalog.ModulationFlag)), catalog.DefaultModulation)
		}
	}
	return s, cmp.Or(parseOptions(values, &s.config, params...), explainChannel(values, s.channel.Check(s.scheme)))
}

// parseOptions sets those of the parameters that the query has.
func parseOptions(values url.Values, o *format.Options, params ...*format.Param) (err error) {
	for _, p := range params {
		if !values.Has(p.Flag) {
			continue
		}
		switch field := p.Pointer(o).(type) {
		case *string:
			*field = values.Get(p.Flag)
		case *float64:
			*field, err = parseNumber(values, p.Flag)
		case *int:
			if *field, err = strconv.Atoi(values.Get(p.Flag)); err != nil {
				err = refuse(values, p.Flag, "a whole number")
			}
		}
		if err = cmp.Or(err, explainOptions(p.CheckGiven(o))); err != nil {
			return err
		}
	}
	return nil
}

// parseChannel leaves out a shape of 0, which stands for none. With no level, the bit error rate is 0.
func parseChannel(values url.Values) (c experiment.Channel, err error) {
	c = experiment.Channel{Settings: catalog.Settings{}, Soft: values.Has("soft")}
	if !slices.ContainsFunc(catalog.Levels(), func(level *catalog.Parameter) bool { return values.Has(level.Flag) }) {
		c.Settings[catalog.BER.Flag] = 0
	}
	for name := range values {
		p := catalog.Find(name)
		if p == nil {
			continue
		}
		x, err := parseNumber(values, name)
		if err != nil {
			return c, err
		}
		if x != 0 || slices.Contains(catalog.Levels(), p) {
			c.Settings[name] = x
		}
	}
	if c.Seed, err = strconv.ParseUint(cmp.Or(values.Get("seed"), "1"), 10, 64); err != nil {
		return c, refuse(values, "seed", "a whole number that is not negative")
	}
	return c, nil
}

// parseNumber also reads a ratio such as 1/16.
func parseNumber(values url.Values, name string) (float64, error) {
	text, inverse := values.Get(name), false
	if name == format.Ratio.Flag {
		text, inverse = strings.CutPrefix(text, "1/")
	}
	x, err := strconv.ParseFloat(text, 64)
	if inverse {
		x = 1 / x
	}
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		return 0, refuse(values, name, "a number")
	}
	return x, nil
}

func refuse(values url.Values, name, wanted string) error {
	return fmt.Errorf("“%s” is %q; it must be %s", labelOf(values, name), values.Get(name), wanted)
}

// labelOf returns the page's label for a name in a query.
func labelOf(values url.Values, name string) string {
	if name == "seed" {
		return "Seed"
	}
	for _, level := range catalog.Levels() {
		if values.Has(level.Flag) {
			return level.LabelOf(name)
		}
	}
	return catalog.BER.LabelOf(name)
}

// explainChannel puts the page's labels in the place of the flags that a channel's error names.
func explainChannel(values url.Values, err error) error {
	if err == nil {
		return nil
	}
	text := err.Error()
	for _, p := range append(catalog.Levels(), catalog.AllShapes()...) {
		text = strings.ReplaceAll(text, "--"+p.Flag, "“"+labelOf(values, p.Flag)+"”")
	}
	return errors.New(text)
}

// draftsFile reports whether a draft is made from another file than the full frame.
func (s settings) draftsFile() bool {
	return s.draft && s.scheme.Takes(format.Effort)
}

func (s settings) decoding() format.DecodeOptions {
	o := format.DecodeOptions{Plain: s.decoder == experiment.Plain}
	if s.draft {
		o.Effort = draftEffort
	}
	return o
}

// repairDraft names a frame whose decoder could do better with more effort, or is "".
func (s settings) repairDraft() string {
	if s.draft && s.decoder == experiment.Repaired {
		return "quick repair"
	}
	return ""
}

// explainOptions tells the codec's errors about its options in terms of the page.
func explainOptions(err error) error {
	if bad, ok := errors.AsType[*format.OptionError](err); ok && format.FindParam(bad.Field) != nil {
		return fmt.Errorf("“%s” %s", format.FindParam(bad.Field).Label, bad.Reason)
	}
	if short, ok := errors.AsType[*format.BudgetError](err); ok {
		return fmt.Errorf("“Budget” is too small for this picture; under Parameters, raise it to %g bpp or more", short.LeastBPP)
	}
	return err
}
