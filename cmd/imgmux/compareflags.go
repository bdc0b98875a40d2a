package main

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/imgmux/imgmux/internal/lab/experiment"
	"github.com/imgmux/imgmux/internal/lab/report"
	"github.com/spf13/pflag"
)

// mostBERs keeps the montage a picture that programs can open.
const mostBERs = 100

type compareFlags struct {
	flags                   *pflag.FlagSet
	bers, schemes, decoders listFlag
	shape                   *noiseFlags
	trials                  int
	seed                    uint64
	out                     string
	size                    *framing
	picture                 *pictureFlags
	codec                   *codecFlags
	json                    *bool
}

func addCompareFlags(flags *pflag.FlagSet) *compareFlags {
	f := &compareFlags{flags: flags, shape: &noiseFlags{flags: flags}}
	f.bers.items = []string{"0", "0.0005", "0.005", "0.05"}
	f.decoders.items = []string{string(experiment.Plain), string(experiment.Repaired)}
	for _, scheme := range catalog.DefaultSchemes(catalog.BER) {
		f.schemes.items = append(f.schemes.items, string(scheme.Name))
	}
	flags.Var(&f.bers, "ber", "`LIST` of bit error rates, each from 0 to 0.5")
	f.shape.add("", catalog.Shapes(catalog.BER)...)
	flags.Var(&f.schemes, "schemes", "`LIST` of schemes")
	correcting := catalog.Names(catalog.Where(catalog.Schemes, func(s *catalog.Scheme) bool { return s.Corrects }))
	flags.Var(&f.decoders, "decoders", "`LIST` of decoders; unless it is given, "+catalog.InWords(correcting, "and")+" are only repaired")
	flags.IntVar(&f.trials, "trials", 10, "`N` draws of noise at each rate")
	flags.Uint64Var(&f.seed, "seed", 1, "the same `N` gives the same results")
	flags.StringVarP(&f.out, "out", "o", "", "write the report to `DIR`, in place of an earlier one (default a new folder, "+report.DefaultDir+")")
	f.size = addResizeFlag(flags)
	f.picture = addPictureFlags(flags)
	f.codec = addCodecFlags(flags, catalog.Schemes)
	f.json = addJSONFlag(flags)
	return f
}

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

func (f *compareFlags) plan(args []string) (p *experiment.Plan, err error) {
	switch {
	case slices.Contains(args, ""):
		return nil, usagef("IMAGE is empty")
	case f.flags.Changed("out") && (f.out == "" || f.out == standardStream):
		return nil, usagef("--out must name a folder; --json prints the figures")
	case f.trials < 1 || f.trials > experiment.MaxTrials:
		return nil, usagef("--trials is %d; it must be from 1 to %d", f.trials, experiment.MaxTrials)
	}
	p = &experiment.Plan{Shape: f.shape.given(), Trials: f.trials, Seed: f.seed, RepairFEC: !f.flags.Changed("decoders")}
	if p.BERs, err = f.parseBERs(); err != nil {
		return nil, err
	}
	if p.Schemes, err = choose("schemes", f.schemes, catalog.Names(catalog.Schemes)...); err != nil {
		return nil, err
	}
	if p.Decoders, err = choose("decoders", f.decoders, experiment.Plain, experiment.Repaired); err != nil {
		return nil, err
	}
	p.Options, err = f.options(p.Schemes)
	return p, err
}

// parseBERs returns the rates in rising order, each once.
func (f *compareFlags) parseBERs() ([]float64, error) {
	var bers []float64
	for _, item := range f.bers.items {
		ber, err := strconv.ParseFloat(item, 64)
		if err != nil || !(ber >= 0 && ber <= 0.5) {
			return nil, usagef("--ber has %q; each must be a number from 0 to 0.5", item)
		}
		if _, err := f.shape.given().With(catalog.BER, ber).Noise(); err != nil {
			return nil, usageError{err}
		}
		bers = append(bers, math.Abs(ber)) // −0 is 0
	}
	slices.Sort(bers)
	if bers = slices.Compact(bers); len(bers) > mostBERs {
		return nil, usagef("--ber has %d rates; the most is %d", len(bers), mostBERs)
	}
	return bers, nil
}

func (f *compareFlags) options(schemes []codec.Scheme) (codec.Options, error) {
	options, err := f.codec.options()
	if err != nil {
		return options, err
	}
	chosen := catalog.Where(catalog.Schemes, func(s *catalog.Scheme) bool { return slices.Contains(schemes, s.Name) })
	for _, scheme := range chosen {
		trial := catalog.Config{Options: options}
		trial.Scheme = scheme.Name
		if err := scheme.Coder().Validate(&trial); err != nil {
			return options, err
		}
	}
	return options, f.codec.refuseIgnored(schemes...)
}

// commandLine gives the same results again. It spells out the defaults of the
// experiment, and leaves out where the results went.
func (f *compareFlags) commandLine(args []string) string {
	words := []string{"imgmux", "compare"}
	for _, arg := range args {
		if strings.HasPrefix(arg, "-") && arg != standardStream {
			arg = "./" + arg
		}
		words = append(words, shellWord(arg))
	}
	return strings.Join(append(words, f.spell(func(flag *pflag.Flag) bool {
		always := slices.Contains([]string{"ber", "schemes", "trials", "seed"}, flag.Name)
		return always || flag.Changed && flag.Name != "out" && flag.Name != "json"
	})...), " ")
}

// settings are the flags that were given and change what a scheme writes.
func (f *compareFlags) settings() string {
	return strings.Join(f.spell(func(flag *pflag.Flag) bool {
		return flag.Changed && slices.ContainsFunc(catalog.Options(), func(o *catalog.Option) bool { return o.Flag == flag.Name })
	}), " ")
}

// spell writes the wanted flags as a shell would read them.
func (f *compareFlags) spell(wanted func(*pflag.Flag) bool) (words []string) {
	f.flags.VisitAll(func(flag *pflag.Flag) {
		switch value := flag.Value.String(); {
		case !wanted(flag):
		case flag.Value.Type() != "bool":
			words = append(words, "--"+flag.Name, shellWord(value))
		case value == "true":
			words = append(words, "--"+flag.Name)
		}
	})
	return words
}

var plainWord = regexp.MustCompile(`^[\pL\pN_./,:+-]+$`)

func shellWord(word string) string {
	if plainWord.MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}
