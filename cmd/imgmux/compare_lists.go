package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/imgmux/imgmux/internal/lab/experiment"
	"github.com/imgmux/imgmux/internal/scheme"
	"github.com/imgmux/imgmux/internal/sys/english"
	"github.com/spf13/pflag"
)

// A listFlag has commas between its items, and grows if it is given again.
type listFlag struct {
	items []string
	given bool
}

func (l *listFlag) Type() string   { return "list" }
func (l *listFlag) String() string { return strings.Join(l.items, ",") }

func (l *listFlag) Set(text string) error {
	if !l.given {
		l.items, l.given = nil, true
	}
	for item := range strings.SplitSeq(text, ",") {
		l.items = append(l.items, strings.TrimSpace(item))
	}
	return nil
}

// choose returns the items of a flag, each once, if all are among the known.
func choose[T ~string](flag string, l listFlag, known ...T) ([]T, error) {
	var chosen []T
	for _, item := range l.items {
		if !slices.Contains(known, T(item)) {
			var names []string
			for _, name := range known {
				names = append(names, string(name))
			}
			return nil, usagef("--%s has %q; the choices are %s", flag, item, strings.Join(names, ", "))
		}
		if !slices.Contains(chosen, T(item)) {
			chosen = append(chosen, T(item))
		}
	}
	return chosen, nil
}

// sweepFlags are the flags of the channels and the codecs, as lists.
type sweepFlags struct {
	flags *pflag.FlagSet
	// single has each flag as the other commands do, and reads the items one by one.
	single *pflag.FlagSet
	params *paramFlags
	lists  map[string]*listFlag
}

func newSweepFlags(flags *pflag.FlagSet) *sweepFlags {
	single := pflag.NewFlagSet("", pflag.ContinueOnError)
	for _, p := range slices.Concat(catalog.Levels(), catalog.AllShapes()) {
		single.Float64(p.Flag, 0, p.Usage)
	}
	single.Float64(catalog.OutsideLevel, 0, "")
	single.String(catalog.ModulationFlag, "", "")
	f := &sweepFlags{flags: flags, single: single, params: addParamFlags(single, catalog.Schemes), lists: map[string]*listFlag{}}
	readNumbersAsTyped(single)
	return f
}

// add offers a flag as a list.
func (f *sweepFlags) add(name, usage string) {
	f.lists[name] = new(listFlag)
	f.flags.VarP(f.lists[name], name, f.single.Lookup(name).Shorthand, usage)
}

func (f *sweepFlags) addChannels() {
	for _, level := range catalog.Levels() {
		scale, usage := level.Scale, "`LIST` of values of the "+level.Scale.Long
		if scale.Unit != "" {
			usage += ", in" + scale.Unit
		} else {
			usage += ", each from 0 to " + strconv.FormatFloat(scale.Most, 'g', -1, 64)
		}
		f.add(level.Flag, usage)
	}
	f.add(catalog.OutsideLevel, "with --channel: `LIST` of numbers for its {level}")
	for _, shape := range catalog.AllShapes() {
		usage := "with " + catalog.Flags(catalog.LevelsWith(shape), "or") + ": " + shape.Usage
		if slices.Contains(catalog.Shapes(catalog.Loss), shape) {
			usage += ", or lose N packets in a row"
		}
		if slices.Contains(catalog.Shapes(catalog.SNR), shape) {
			usage += "; with --snr a block is N symbols, and hybrid is not told"
		}
		f.add(shape.Flag, usage)
	}
	f.add(catalog.ModulationFlag, fmt.Sprintf("with --snr or --channel: `LIST` of constellations for the schemes that send bits, of %s (default %s)",
		english.List(catalog.Modulations, "and"), catalog.DefaultModulation))
	offer(f.flags, catalog.ModulationFlag, catalog.Modulations...)
}

func (f *sweepFlags) addCodecs() {
	for _, option := range catalog.Params {
		usage := describeUsers(option) + ": " + option.Usage()
		if !option.IsZero(&format.Defaults) && option != format.DesignSNR { // whose default is no number
			usage += fmt.Sprintf(" (default %v)", option.Value(&format.Defaults))
		}
		f.add(option.Flag, usage)
		offer(f.flags, option.Flag, option.Choices...)
	}
	for _, option := range []*format.Param{format.Lossless, format.Depth} {
		f.flags.AddFlag(f.single.Lookup(option.Flag))
		f.flags.Lookup(option.Flag).Usage = describeUsers(option) + ": " + option.Usage()
	}
	f.flags.AddFlag(f.single.Lookup("gray"))
	f.flags.AddFlag(f.single.Lookup("max-pixels"))
}

// heeds reports whether a scheme uses an option on the level's channel.
func heeds(level *catalog.Parameter, option *format.Param) func(*format.Scheme) bool {
	return func(s *format.Scheme) bool {
		return level.Takes(s, option) || slices.Contains(s.DecoderParams, option)
	}
}

// describeUsers names the schemes that use an option, and the outside codecs as one.
func describeUsers(option *format.Param) string {
	uses := func(s *format.Scheme) bool {
		return heeds(catalog.SNR, option)(s) || catalog.SendsBits(s) && s.Heeds(option)
	}
	names := catalog.BuiltIn.Where(uses).Names()
	if len(names) < len(catalog.Schemes.Where(uses)) || option == format.Lossless {
		names = append(names, "outside codecs")
	}
	return english.List(names, "and")
}

// values reads a list, and returns each value once: numbers rising, and names as they came.
func (f *sweepFlags) values(name string) (values []any, err error) {
	flag := f.single.Lookup(name)
	for _, item := range f.lists[name].items {
		if err := f.single.Set(name, item); err != nil {
			return nil, explainFlagError(f.single, err)
		}
		if err := f.params.checkGiven(); err != nil {
			return nil, err
		}
		if name == catalog.ModulationFlag {
			item = cmp.Or(strings.ToLower(strings.ReplaceAll(item, "-", "")), "none") // 16-QAM is 16qam
		}
		var value any = item
		if flag.Value.Type() != "string" {
			number, _ := strconv.ParseFloat(flag.Value.String(), 64)
			if math.IsNaN(number) {
				return nil, usagef("--%s is %q; it must be a number", name, item)
			}
			// The plan is stored as JSON, which has no infinity. Adding 0 makes 0 of −0.
			value = max(-math.MaxFloat64, min(number, math.MaxFloat64)) + 0
		}
		if !slices.Contains(values, value) {
			values = append(values, value)
		}
	}
	if flag.Value.Type() != "string" {
		slices.SortFunc(values, func(a, b any) int { return cmp.Compare(a.(float64), b.(float64)) })
	}
	return values, nil
}

// defaultBERs are those of Fig. 8 of Jégou and Guillemot, and no noise.
var defaultBERs = []float64{0, 0.0005, 0.005, 0.05}

// defaultSNRs span those of the papers on joint source-channel coding.
var defaultSNRs = []float64{0, 4, 7, 10, 13, 16, 20}

// symbolFlags mean nothing but on a channel of symbols, and so choose one.
var symbolFlags = []string{format.Ratio.Flag, format.SymbolCount.Flag, format.MinSNR.Flag, format.DesignSNR.Flag, catalog.ModulationFlag}

// setLevels gives the plan the channel's levels.
func (f *sweepFlags) setLevels(p *experiment.Plan) error {
	given := slices.DeleteFunc(append(catalog.Levels(), catalog.OutsideBits), func(level *catalog.Parameter) bool { return !f.flags.Changed(level.Flag) })
	if (p.Channel != nil) != f.flags.Changed(catalog.OutsideLevel) {
		return usagef("--channel and --%s go together", catalog.OutsideLevel)
	}
	if i := slices.IndexFunc(symbolFlags, f.flags.Changed); i >= 0 && p.Channel == nil && !slices.Contains(given, catalog.SNR) {
		if len(given) > 0 {
			return usagef("--%s goes with --snr, and not with --%s", symbolFlags[i], given[0].Flag)
		}
		p.Level, p.Levels = catalog.SNR.Flag, defaultSNRs
		return nil
	}
	if len(given) == 0 {
		p.Level, p.Levels, p.AroundSteps = catalog.BER.Flag, defaultBERs, true
		return nil
	}
	if len(given) > 1 {
		return usagef("give either %s, not both", catalog.Flags(given[:2], "or"))
	}
	p.Level = given[0].Flag
	values, err := f.values(p.Level)
	for _, value := range values {
		level, scale := value.(float64), given[0].Scale
		if level < scale.Least || level > scale.Most {
			return usagef("--%s has %g; each must be a number from %g to %g", p.Level, level, scale.Least, scale.Most)
		}
		p.Levels = append(p.Levels, level)
	}
	return err
}

// setSweeps gives the plan the other lists. It fails for one that none of the schemes uses.
func (f *sweepFlags) setSweeps(p *experiment.Plan, schemes scheme.List) error {
	var names []string
	for _, option := range catalog.Params {
		// A scheme that has only one effort meets any that is asked for.
		asksForSpeed := option == format.Effort && len(f.lists[option.Flag].items) == 1
		switch {
		case !f.flags.Changed(option.Flag) || asksForSpeed:
		case p.Parameter().Symbols && (option == format.BPP || option == format.Bytes):
			return usagef("--%s has no effect with --snr or a --channel of symbols, where --ratio or --symbols is the budget", option.Flag)
		case !slices.ContainsFunc(schemes, heeds(p.Parameter(), option)):
			return usagef("--%s is for %s, and has no effect on %s", option.Flag, describeUsers(option), english.List(p.Schemes, "and"))
		}
		names = append(names, option.Flag)
	}
	for _, shape := range catalog.AllShapes() {
		names = append(names, shape.Flag)
	}
	if f.flags.Changed(catalog.ModulationFlag) && !slices.ContainsFunc(schemes, catalog.SendsBits) {
		return usagef("--%s is for the schemes that send bits, and has no effect on %s", catalog.ModulationFlag, english.List(p.Schemes, "and"))
	}
	names = append(names, catalog.ModulationFlag)
	for _, name := range slices.DeleteFunc(names, func(name string) bool { return !f.flags.Changed(name) }) {
		values, err := f.values(name)
		if err != nil {
			return err
		}
		p.Sweeps = append(p.Sweeps, experiment.Sweep{Flag: name, Values: values})
	}
	p.Gray, p.MaxPixels = f.params.parsed.Gray, f.params.parsed.MaxPixels
	return nil
}
