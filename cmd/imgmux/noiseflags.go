package main

import (
	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/spf13/pflag"
)

// noiseFlags are flags for the parameters of the catalog's channels.
type noiseFlags struct {
	flags      *pflag.FlagSet
	parameters []*catalog.Parameter
}

// addNoiseFlags adds the parameters of the channels that damage bits.
func addNoiseFlags(flags *pflag.FlagSet) *noiseFlags {
	f := &noiseFlags{flags: flags}
	for _, level := range catalog.BitLevels() {
		flags.Float64(level.Flag, 0, level.Usage)
		f.parameters = append(f.parameters, level)
		for _, shape := range catalog.Shapes(level) {
			flags.Float64(shape.Flag, 0, "with --"+level.Flag+": "+shape.Usage)
			f.parameters = append(f.parameters, shape)
		}
	}
	return f
}

// given returns the values of the flags that were given.
func (f *noiseFlags) given() catalog.Settings {
	settings := catalog.Settings{}
	for _, p := range f.parameters {
		if f.flags.Changed(p.Flag) {
			settings[p.Flag], _ = f.flags.GetFloat64(p.Flag) // add made it a float64
		}
	}
	return settings
}
