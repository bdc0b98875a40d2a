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
		f.add("", level)
		f.add("with --"+level.Flag+": ", catalog.Shapes(level)...)
	}
	return f
}

func (f *noiseFlags) add(usagePrefix string, parameters ...*catalog.Parameter) {
	for _, p := range parameters {
		if f.flags.Lookup(p.Flag) == nil { // a shape may go with two levels
			f.flags.Float64(p.Flag, 0, usagePrefix+p.Usage)
			f.parameters = append(f.parameters, p)
		}
	}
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
