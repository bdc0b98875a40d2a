package catalog

import (
	"fmt"
	"maps"
	"slices"

	"github.com/imgmux/imgmux/noise"
)

// Settings are a channel: the values of its level and of any shapes, by flag.
type Settings map[string]float64

// Level checks the settings, and returns the level that they have. Errors speak of flags.
func (s Settings) Level() (level *Parameter, err error) {
	levels, shapes := s.among(Levels()), s.among(AllShapes())
	if len(levels) > 1 {
		return nil, fmt.Errorf("give either %s, not both", Flags(levels[:2], "or"))
	}
	for _, shape := range shapes {
		if len(s.among(LevelsWith(shape))) == 0 {
			return nil, fmt.Errorf("--%s needs %s", shape.Flag, Flags(LevelsWith(shape), "or"))
		}
	}
	switch {
	case len(levels) == 0:
		return nil, fmt.Errorf("give %s", Flags(Levels(), "or"))
	case len(s) > 1+len(shapes):
		return nil, fmt.Errorf("no channel has all of %q", slices.Sorted(maps.Keys(s)))
	case levels[0] == Loss:
		_, err = s.PacketLoss().Deliver(nil, 0)
	case levels[0] == SNR:
		_, err = s.ComplexAWGN().Transmit(nil, 0)
	default:
		_, err = levels[0].noise(s).Corrupt(nil, 0, 0)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", Flags(append(levels, shapes...), "and"), err)
	}
	return levels[0], nil
}

// Noise sets up a channel that damages bits.
func (s Settings) Noise() (noise.Channel, error) {
	level, err := s.Level()
	if err != nil {
		return nil, err
	}
	if level.noise == nil {
		return nil, fmt.Errorf("--%s damages no bits", level.Flag)
	}
	return level.noise(s), nil
}

// PacketLoss sets up the channel of [Loss].
func (s Settings) PacketLoss() noise.PacketLoss {
	return noise.PacketLoss{Loss: s[Loss.Flag], MeanBurst: s[Burst.Flag]}
}

// With returns a copy of the settings that has one more.
func (s Settings) With(flag string, value float64) Settings {
	more := Settings{}
	maps.Copy(more, s)
	more[flag] = value
	return more
}

func (s Settings) among(parameters []*Parameter) []*Parameter {
	return slices.DeleteFunc(parameters, func(p *Parameter) bool {
		_, given := s[p.Flag]
		return !given
	})
}

// describe fills the shape's value into shaped, or returns plain if the shape was not given.
func (s Settings) describe(shape *Parameter, shaped, plain string) string {
	if value, given := s[shape.Flag]; given {
		return fmt.Sprintf(shaped, value)
	}
	return plain
}
