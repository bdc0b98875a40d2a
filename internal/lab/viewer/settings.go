package viewer

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"net/url"
	"strconv"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/imgmux/imgmux/internal/lab/experiment"
)

// original stands for a scheme in the panel that shows the picture before coding.
const original = "original"

const maxPacketLevels = 3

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
	repair, errorMap, subbands bool
	// draft asks for a frame soon, at the least effort.
	draft bool
}

func parseSwitches(values url.Values) switches {
	return switches{values.Has("repair"), values.Has("errors"), values.Has("subbands"), values.Has("draft")}
}

// parseSettings reads a query whose names are those of the command line's flags.
// The ranges are for the codec and the channel to check.
func parseSettings(values url.Values) (s settings, err error) {
	q := query{values: values}
	s.switches = parseSwitches(values)
	s.channel = experiment.Channel{Settings: q.channel(), Soft: values.Has("soft"), Seed: q.seed()}
	if values.Get("scheme") == original {
		levels := min(cmp.Or(q.count("levels"), format.Defaults.Levels), maxPacketLevels) // for its subbands
		s.config = format.Options{Scheme: original, Levels: levels}
		return s, q.err
	}
	if s.scheme, err = catalog.Schemes.Find(cmp.Or(values.Get("scheme"), catalog.Schemes[0].Name)); err != nil {
		return s, err
	}
	if s.scheme.Outside() {
		return s, fmt.Errorf("%s is for imgmux compare: the viewer starts no other program", s.scheme.Name)
	}
	s.config = s.scheme.Defaults()
	for _, p := range catalog.Params {
		if s.scheme.Takes(p) && values.Has(p.Flag) {
			p.Set(&s.config, q.param(p))
			q.err = cmp.Or(q.err, explainOptions(p.CheckGiven(&s.config)))
		}
	}
	return s, cmp.Or(q.err, s.channel.Check(s.scheme))
}

// draftsFile reports whether a draft is made from another file than the full frame.
func (s settings) draftsFile() bool {
	return s.draft && s.scheme.Takes(format.Effort)
}

func (s settings) decoding() format.DecodeOptions {
	if s.draft {
		return format.DecodeOptions{Plain: !s.repair, Effort: draftEffort}
	}
	return format.DecodeOptions{Plain: !s.repair}
}

// repairDraft names a frame whose decoder could do better with more effort, or is "".
func (s settings) repairDraft() string {
	if s.draft && s.repair {
		return "quick repair"
	}
	return ""
}

// A query remembers a fault in the values that were asked of it.
type query struct {
	values url.Values
	err    error
}

// param returns a value for [format.Param.Set].
func (q *query) param(p *format.Param) any {
	switch p.Value(&format.Defaults).(type) {
	case string:
		return q.values.Get(p.Flag)
	case int:
		return q.count(p.Flag)
	}
	return q.number(p.Flag)
}

// channel leaves out a shape of 0, which stands for none. With no level, the bit error rate is 0.
func (q *query) channel() catalog.Settings {
	given, shapes := catalog.Settings{}, catalog.Settings{}
	for _, level := range catalog.Levels() {
		if q.values.Has(level.Flag) {
			given[level.Flag] = q.signed(level.Flag)
		}
		for _, shape := range catalog.Shapes(level) {
			if x := q.number(shape.Flag); x != 0 {
				shapes[shape.Flag] = x
			}
		}
	}
	if len(given) == 0 {
		given[catalog.BER.Flag] = 0
	}
	maps.Copy(given, shapes)
	return given
}

func (q *query) refuse(name, wanted string) {
	q.err = fmt.Errorf("%s is %q; it must be %s", name, q.values.Get(name), wanted)
}

func (q *query) signed(name string) float64 {
	x, err := strconv.ParseFloat(q.values.Get(name), 64)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		q.refuse(name, "a number")
	}
	return x
}

// number returns 0 if name is absent.
func (q *query) number(name string) float64 {
	if !q.values.Has(name) {
		return 0
	}
	x := q.signed(name)
	if x < 0 {
		q.refuse(name, "a number that is not negative")
	}
	return x
}

// count returns 0 if name is absent.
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
