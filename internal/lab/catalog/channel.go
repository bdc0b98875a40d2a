package catalog

import (
	"fmt"
	"maps"
	"slices"

	"github.com/imgmux/imgmux/internal/sys/english"
	"github.com/imgmux/imgmux/noise"
)

// A Channel is a kind of noise. Users choose one by giving just its parameters.
type Channel struct {
	// Level says how much noise there is, and is what an experiment varies.
	Level *Parameter
	// Shape tells the channel from others with the same Level. Each Level has one without.
	Shape []*Parameter

	// A channel has New if it damages bits, and Lose if it loses packets.
	New      func(Settings) noise.Channel
	Lose     func(Settings) noise.PacketLoss
	Describe func(Settings) string // but for the Level
}

// A Parameter is a number that sets a channel.
type Parameter struct {
	Flag  string `json:"name"`  // also its name in the viewer's queries
	Usage string `json:"-"`     // for package pflag, with the value's name in back quotes
	Label string `json:"label"` // on the viewer's page
	Scale *Scale `json:"-"`     // of a Level; nil for a Shape
}

// A Scale says how a Level is written and plotted.
type Scale struct {
	Short, Unit string // stand before and after a value
	Long        string // in a sentence
	Axis        string
	Log         bool
	Least, Most float64
}

// Noiseless reports whether the Level does no damage at that value.
func (p *Parameter) Noiseless(value float64) bool { return value == 0 && p.Scale.Least == 0 }

// Settings are the values of the parameters that were given, by flag.
type Settings map[string]float64

// A SoftChannel can give the received samples in place of hard decisions.
type SoftChannel interface {
	Samples(data []byte, n int, seed uint64) ([]float32, error)
}

// Levels lists the channels' Level parameters, each once.
func Levels() (levels []*Parameter) {
	for _, c := range Channels {
		levels = appendNew(levels, c.Level)
	}
	return levels
}

// BitLevels lists the levels of the channels that damage bits, which carry any data.
func BitLevels() []*Parameter {
	return slices.DeleteFunc(Levels(), func(level *Parameter) bool { return level == Loss })
}

// Shapes lists the parameters that can go with a level, each once.
func Shapes(level *Parameter) (shapes []*Parameter) {
	for _, c := range Channels {
		if c.Level == level {
			shapes = appendNew(shapes, c.Shape...)
		}
	}
	return shapes
}

// AllShapes lists the parameters that can go with any level, each once.
func AllShapes() (shapes []*Parameter) {
	for _, c := range Channels {
		shapes = appendNew(shapes, c.Shape...)
	}
	return shapes
}

// LevelsWith lists the levels that a shape can go with.
func LevelsWith(shape *Parameter) []*Parameter {
	return slices.DeleteFunc(Levels(), func(level *Parameter) bool { return !slices.Contains(Shapes(level), shape) })
}

// SoftLevels lists the levels of the channels that are a [SoftChannel].
func SoftLevels() (levels []*Parameter) {
	for _, c := range Channels {
		if c.New == nil {
			continue
		}
		if _, soft := c.New(nil).(SoftChannel); soft {
			levels = appendNew(levels, c.Level)
		}
	}
	return levels
}

// Flags spells parameters as on the command line, joined by a conjunction.
func Flags(parameters []*Parameter, conjunction string) string {
	var flags []string
	for _, p := range parameters {
		flags = append(flags, "--"+p.Flag)
	}
	return english.List(flags, conjunction)
}

// Channel returns the channel that has just the given parameters. Errors speak of flags.
func (s Settings) Channel() (*Channel, error) {
	for _, c := range Channels {
		if all := c.parameters(); len(all) == len(s) && len(s.among(all)) == len(s) {
			return c, nil
		}
	}
	levels := s.among(Levels())
	if len(levels) > 1 {
		return nil, fmt.Errorf("give either %s, not both", Flags(levels[:2], "or"))
	}
	for _, shape := range s.among(AllShapes()) {
		if len(levels) == 0 || !slices.Contains(Shapes(levels[0]), shape) {
			return nil, fmt.Errorf("--%s needs %s", shape.Flag, Flags(LevelsWith(shape), "or"))
		}
	}
	if len(levels) == 0 {
		return nil, fmt.Errorf("give %s", Flags(Levels(), "or"))
	}
	return nil, fmt.Errorf("no channel has just %s", Flags(append(levels, s.among(Shapes(levels[0]))...), "and"))
}

// Checked is [Settings.Channel], and also fails for values that are out of range.
func (s Settings) Checked() (*Channel, error) {
	c, err := s.Channel()
	if err != nil {
		return nil, err
	}
	if c.Lose != nil {
		_, err = c.Lose(s).Deliver(nil, 0)
	} else {
		_, err = c.New(s).Corrupt(nil, 0, 0)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", Flags(c.parameters(), "and"), err)
	}
	return c, nil
}

// Noise sets up a channel that damages bits.
func (s Settings) Noise() (noise.Channel, error) {
	c, err := s.Checked()
	if err != nil {
		return nil, err
	}
	if c.New == nil {
		return nil, fmt.Errorf("--%s damages no bits", c.Level.Flag)
	}
	return c.New(s), nil
}

// With returns a copy of the settings that has one more.
func (s Settings) With(p *Parameter, value float64) Settings {
	more := Settings{}
	maps.Copy(more, s)
	more[p.Flag] = value
	return more
}

func (s Settings) among(parameters []*Parameter) (given []*Parameter) {
	for _, p := range parameters {
		if _, ok := s[p.Flag]; ok {
			given = append(given, p)
		}
	}
	return given
}

func (c *Channel) parameters() []*Parameter { return append([]*Parameter{c.Level}, c.Shape...) }

func appendNew(list []*Parameter, items ...*Parameter) []*Parameter {
	for _, item := range items {
		if !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}
