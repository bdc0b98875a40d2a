package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/imgmux/imgmux/internal/lab/experiment"
	"github.com/imgmux/imgmux/internal/lab/outside"
	"github.com/imgmux/imgmux/internal/scheme"
	"github.com/imgmux/imgmux/internal/sys/english"
	"github.com/imgmux/imgmux/internal/sys/safefile"
	"github.com/spf13/pflag"
)

type compareFlags struct {
	flags             *pflag.FlagSet
	sweeps            *sweepFlags
	schemes, decoders listFlag
	codecs            codecsFlag
	channel           string
	channelSeconds    float64
	curves            *curveFlag
	soft              bool
	trials            int
	seed              uint64
	shard             shardFlag
	out               *string
	size              *framing
	picture           *pictureFlags
	json              *bool
}

func addCompareFlags(flags *pflag.FlagSet) *compareFlags {
	f := &compareFlags{flags: flags, sweeps: newSweepFlags(flags)}
	f.decoders.items = []string{string(experiment.Plain), string(experiment.Repaired)}
	f.sweeps.addChannels()
	flags.StringVar(&f.channel, "channel", "", "run `COMMAND`, with {in}, {out}, {level} and {seed}, as the channel")
	flags.Float64Var(&f.channelSeconds, "channel-seconds", outside.DefaultChannelTime.Seconds(), "end the run if --channel takes more than `N` seconds for one trial")
	flags.BoolVar(&f.soft, "soft", false, "with "+catalog.Flags(catalog.SoftLevels(), "or")+" or a --channel of bits: decode the samples, and not their hard decisions")
	defaults := func(level *catalog.Parameter) string { return strings.Join(catalog.DefaultSchemes(level).Names(), ",") }
	flags.Var(&f.schemes, "schemes", fmt.Sprintf("`LIST` of schemes (default %s; with --loss, %s; with --snr, %s)",
		defaults(catalog.BER), defaults(catalog.Loss), defaults(catalog.SNR)))
	flags.Var(&f.decoders, "decoders", "`LIST` of decoders; unless it is given, schemes with error correction are only repaired")
	flags.Var(&f.codecs, "codec", "add the schemes NAME, NAME-fec and NAME-bound of an outside codec, defined by the JSON in `FILE` or by the JSON itself")
	f.curves = addCurveFlag(flags)
	offer(flags, "schemes", catalog.Schemes.Names()...)
	offer(flags, "decoders", f.decoders.items...)
	flags.IntVar(&f.trials, "trials", 10, "`N` draws of noise at each level")
	flags.Uint64Var(&f.seed, "seed", 1, "the same `N` gives the same results")
	flags.Var(&f.shard, "shard", "run only part `I/N`, with I from 1 to N, for \"imgmux report\" to merge")
	f.out = addReportFolderFlag(flags, "a new folder")
	f.size = addFramingFlags(flags)
	f.picture = addPictureFlags(flags)
	f.sweeps.addCodecs()
	f.json = addJSONFlag(flags)
	return f
}

// A shardFlag is the value of --shard.
type shardFlag struct{ experiment.Shard }

func (s *shardFlag) Type() string { return "shard" }

func (s *shardFlag) String() string {
	if s.Whole() {
		return ""
	}
	return s.Shard.String()
}

func (s *shardFlag) Set(text string) error {
	left, right, _ := strings.Cut(text, "/")
	number, _ := parseCount(left)
	count, _ := parseCount(right)
	if number < 1 || number > count || count > experiment.MaxShards {
		return fmt.Errorf("it must be like 2/8: a part from 1 to N, of up to %d", experiment.MaxShards)
	}
	if s.Shard = (experiment.Shard{Number: number, Count: count}); s.Whole() {
		s.Shard = experiment.Shard{}
	}
	return nil
}

func (f *compareFlags) plan(args []string) (p *experiment.Plan, err error) {
	if slices.Contains(args, "") {
		return nil, usagef("IMAGE is empty")
	}
	p = &experiment.Plan{Codecs: f.codecs, Soft: f.soft, Trials: f.trials, Seed: f.seed, RepairFEC: !f.flags.Changed("decoders")}
	p.Depth, p.Lossless = f.sweeps.params.parsed.Depth, f.sweeps.params.parsed.Lossless
	if err := cmp.Or(f.sweeps.params.checkGiven(), checkReportFolder(f.flags), f.setChannel(p), f.sweeps.setLevels(p)); err != nil {
		return nil, err
	}
	chosen, err := f.chooseSchemes(p)
	if err != nil {
		return nil, err
	}
	if p.Decoders, err = choose("decoders", f.decoders, experiment.Plain, experiment.Repaired); err != nil {
		return nil, err
	}
	if err := f.sweeps.setSweeps(p, chosen); err != nil {
		return nil, err
	}
	if err := p.Validate(); err != nil {
		return nil, usageError{explainOptions(err)}
	}
	return p, nil
}

// setChannel gives the plan the user's channel, which carries symbols if anything else speaks of those.
func (f *compareFlags) setChannel(p *experiment.Plan) error {
	if week := 7 * 24 * time.Hour; !(f.channelSeconds >= 0.001 && f.channelSeconds <= week.Seconds()) {
		return usagef("--channel-seconds is %g; it must be from 0.001 to a week", f.channelSeconds)
	}
	if f.flags.Changed("channel") {
		p.Channel = &outside.Channel{Command: f.channel, Time: time.Duration(f.channelSeconds * float64(time.Second))}
		named := func(s *format.Scheme) bool {
			return s.Emits == format.Symbols && slices.Contains(f.schemes.items, s.Name)
		}
		p.Channel.Symbols = p.Channel.NamesSymbols() || slices.ContainsFunc(symbolFlags, f.flags.Changed) || slices.ContainsFunc(catalog.Schemes, named)
	}
	return nil
}

// chooseSchemes gives the plan its schemes. Those of --codec join the default ones.
func (f *compareFlags) chooseSchemes(p *experiment.Plan) (scheme.List, error) {
	known, err := p.Known()
	if err != nil {
		return nil, usageError{err}
	}
	added := known[len(catalog.Schemes):]
	// A bound joins only where it can stand, and the others are refused by name if they cannot.
	added = added.Where(func(s *format.Scheme) bool { return !catalog.IsBound(s) || p.Parameter().Carries(s) })
	if !f.schemes.given {
		keepsDepth := func(s *format.Scheme) bool { return p.Unmet(s) == nil }
		f.schemes.items = append(catalog.DefaultSchemes(p.Parameter()).Where(keepsDepth).Names(), added.Names()...)
	}
	if p.Schemes, err = choose("schemes", f.schemes, known.Names()...); err != nil {
		return nil, err
	}
	chosen := func(s *format.Scheme) bool { return slices.Contains(p.Schemes, s.Name) }
	for i := range p.Codecs {
		each := len(added) / len(p.Codecs)
		if own := added[i*each:][:each]; !slices.ContainsFunc(own, chosen) {
			return nil, usagef("--codec has no effect unless --schemes has %s", english.List(own.Names(), "or"))
		}
	}
	return known.Where(chosen), nil
}

// commandLine gives the same results again. It spells out the defaults of the
// experiment, and leaves out what changes no trial.
func (f *compareFlags) commandLine(args []string) string {
	words := []string{"imgmux", "compare"}
	for _, arg := range args {
		if strings.HasPrefix(arg, "-") && arg != standardStream {
			arg = "./" + arg
		}
		words = append(words, shellWord(arg))
	}
	return strings.Join(append(words, f.spell(func(flag *pflag.Flag) bool {
		always := slices.Contains([]string{"schemes", "trials", "seed"}, flag.Name)
		return always || flag.Changed && !slices.Contains([]string{"out", "json", "shard", "curve", "channel-seconds"}, flag.Name)
	})...), " ")
}

// settings are the flags that were given and change what a scheme writes.
func (f *compareFlags) settings() string {
	return strings.Join(f.spell(func(flag *pflag.Flag) bool {
		return flag.Changed && (format.FindParam(flag.Name) != nil || flag.Name == catalog.ModulationFlag)
	}), " ")
}

// spell writes the wanted flags as a shell would read them.
func (f *compareFlags) spell(wanted func(*pflag.Flag) bool) (words []string) {
	f.flags.VisitAll(func(flag *pflag.Flag) {
		switch value := flag.Value.String(); {
		case !wanted(flag):
		case flag.Name == "codec":
			for _, definition := range f.codecs.texts() {
				words = append(words, "--codec", shellWord(definition))
			}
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

// A codecsFlag gathers the definitions of outside codecs. Each is given as JSON, or as a file of it.
type codecsFlag []outside.Definition

func (c *codecsFlag) Type() string   { return "codec" }
func (c *codecsFlag) String() string { return strings.Join(c.texts(), " ") }

// texts gives the definitions themselves, so that a report's command needs none of their files.
func (c *codecsFlag) texts() (texts []string) {
	for _, definition := range *c {
		text, _ := json.Marshal(definition) // which it was read from
		texts = append(texts, string(text))
	}
	return texts
}

func (c *codecsFlag) Set(value string) error {
	const maxBytes = 1 << 20
	var text io.Reader = strings.NewReader(value)
	if !strings.HasPrefix(strings.TrimSpace(value), "{") {
		file, err := os.Open(value)
		if err != nil {
			return safefile.Cause(err)
		}
		defer file.Close()
		text = io.LimitReader(file, maxBytes)
	}
	decoder := json.NewDecoder(text)
	decoder.DisallowUnknownFields()
	var definition outside.Definition
	err := decoder.Decode(&definition)
	if err == nil && decoder.More() {
		err = errors.New("more follows it")
	}
	if err != nil {
		return fmt.Errorf(`it must be one JSON object with "name", "encode", "decode" and, unless its rate is fixed, "worst" and "best": %w`, safefile.Cause(err))
	}
	*c = append(*c, definition)
	return nil
}
