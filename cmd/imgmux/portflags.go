package main

import (
	"github.com/imgmux/imgmux/internal/link/port"
	"github.com/spf13/pflag"
)

// portFlags set up a serial port, for send and receive.
type portFlags struct {
	flags  *pflag.FlagSet
	parsed port.Options
}

func addPortFlags(flags *pflag.FlagSet) *portFlags {
	f := &portFlags{flags: flags}
	flags.IntVar(&f.parsed.Baud, "baud", port.DefaultBaud, "speed `N` of a serial port's cable")
	flags.BoolVar(&f.parsed.DTR, "dtr", false, "hold a serial port's DTR high, as some USB TNCs need; some cables key the radio with it")
	flags.BoolVar(&f.parsed.RTS, "rts", false, "hold a serial port's RTS high, for a TNC with flow control; many cables key the radio with it")
	return f
}

func (f *portFlags) check() error { return refuseZero(f.flags, "baud") }

// given names one of these flags that is on the command line, or is empty.
func (f *portFlags) given() string {
	for _, name := range []string{"baud", "dtr", "rts"} {
		if f.flags.Changed(name) {
			return name
		}
	}
	return ""
}

// options leaves the speed open unless it was given, so that send follows a receive on the same port.
func (f *portFlags) options() port.Options {
	o := f.parsed
	if !f.flags.Changed("baud") {
		o.Baud = 0
	}
	return o
}
