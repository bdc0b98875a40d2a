package viewer

import (
	"errors"
	"fmt"
	"math"
	"net/url"
	"reflect"
	"strconv"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/lab/catalog"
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
			Settings: q.shape().With(catalog.BER, q.number(catalog.BER.Flag)),
			Seed:     q.seed(),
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
	if o.Scheme == original {
		o.Levels = min(q.count("levels"), mostPacketLevels) // for its subbands
	}
	scheme, err := catalog.FindScheme(o.Scheme)
	if err != nil {
		return o // which the encoder refuses
	}
	for _, option := range scheme.Uses {
		q.set(reflect.ValueOf(&o).Elem().FieldByName(option.Field), option.Flag)
	}
	// The codec would take a zero for its default.
	if scheme.Corrects && q.values.Has("design-ber") && o.DesignBER == 0 {
		o.DesignBER = codec.NoParity
	}
	return o
}

// set gives a field of codec.Options the value of name, if there is one.
func (q *query) set(field reflect.Value, name string) {
	switch field.Kind() {
	case reflect.String:
		field.SetString(q.values.Get(name))
	case reflect.Int:
		field.SetInt(int64(q.count(name)))
	case reflect.Float64:
		field.SetFloat(q.number(name))
		if field.IsZero() && q.values.Has(name) && name != "design-ber" {
			q.refuse(name, "positive")
		}
	}
}

// shape leaves out a parameter of 0, which the page takes for "none".
func (q *query) shape() catalog.Settings {
	shape := catalog.Settings{}
	for _, p := range catalog.Shapes(catalog.BER) {
		if value := q.number(p.Flag); value != 0 {
			shape[p.Flag] = value
		}
	}
	return shape
}

func (q *query) refuse(name, wanted string) {
	q.err = fmt.Errorf("%s is %q; it must be %s", name, q.values.Get(name), wanted)
}

// number returns 0 if name is absent.
func (q *query) number(name string) float64 {
	if !q.values.Has(name) {
		return 0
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

// explainOptions tells the codec's errors about its options in terms of the page.
func explainOptions(err error) error {
	if bad, ok := errors.AsType[*codec.OptionError](err); ok && catalog.FindOption(bad.Field) != nil {
		return fmt.Errorf("“%s” %s", catalog.FindOption(bad.Field).Label, bad.Reason)
	}
	if short, ok := errors.AsType[*codec.BudgetError](err); ok {
		return fmt.Errorf("“Budget” is too small for this picture; under Parameters, raise it to %g bpp or more", short.LeastBPP)
	}
	return err
}
