package main

import (
	"cmp"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/packet1"
	"github.com/imgmux/imgmux/internal/link/kiss"
	"github.com/imgmux/imgmux/internal/link/port"
	"github.com/imgmux/imgmux/internal/scheme"
	"github.com/spf13/pflag"
)

const (
	// usualInfoBytes is the longest information field that AX.25 promises to carry.
	usualInfoBytes = 256
	// mostKISSPacket keeps a frame within the 2,048 bytes that Dire Wolf takes, escapes included.
	// It leaves room for 61 of those, and a scrambled packet has 15 ± 4.
	mostKISSPacket = 1968
)

type sendFlags struct {
	flags        *pflag.FlagSet
	params       *paramFlags
	size         *framing
	picture      *pictureFlags
	first, count int
	kiss         bool
	from         kiss.Callsign
	port         *portFlags
	pace         int
	json         *bool
}

func addSendFlags(flags *pflag.FlagSet) *sendFlags {
	f := &sendFlags{flags: flags}
	f.size = addFramingFlags(flags)
	f.picture = addPictureFlags(flags)
	f.params = addParamFlags(flags, scheme.Sent)
	flags.IntVar(&f.first, "first", 0, "start at packet number `I`")
	flags.IntVar(&f.count, "count", 0, "write `K` packets (default: as many as a round has)")
	flags.BoolVar(&f.kiss, "kiss", false, "write AX.25 UI frames from the callsign, in KISS framing, for a TNC; --design-ber then defaults to 0, and --packet-size is at most 1968")
	f.port = addPortFlags(flags)
	flags.IntVar(&f.pace, "pace", 0, "write no faster than a link of `N` bits a second sends; 0 for no limit (default 1200 for a serial port or tcp:, else 0)")
	f.json = addJSONFlag(flags)
	return f
}

func (f *sendFlags) options() (o format.Options, err error) {
	if o, err = f.params.options(packet1.Scheme); err != nil {
		return o, err
	}
	if err := cmp.Or(f.port.check(), refuseZero(f.flags, "count")); err != nil {
		return o, err
	}
	for _, name := range []string{"first", "pace"} {
		if value := f.flags.Lookup(name).Value.String(); value[0] == '-' {
			return o, usagef("--%s is %s; it must not be negative", name, value)
		}
	}
	switch {
	case !f.kiss:
		return o, nil
	case o.PacketSize > mostKISSPacket:
		return o, usagef("--packet-size is %d; with --kiss it must be at most %d, or a TNC drops the frames", o.PacketSize, mostKISSPacket)
	case o.Callsign == "":
		return o, usagef("--kiss needs --callsign, since an AX.25 frame names its sender")
	}
	if f.from, err = kiss.ParseCallsign(o.Callsign); err != nil {
		return o, usagef("--callsign is %q; in AX.25, %v", o.Callsign, err)
	}
	// Every frame has the callsign, and a TNC drops a frame with a wrong bit.
	o.Callsign = ""
	if !f.params.given(format.DesignBER) {
		o.DesignBER = 0
	}
	return o, nil
}

// suitTo settles the flags that depend on what OUT is, and warns of those that a TNC may not take.
func (f *sendFlags) suitTo(c *console, out string, isLink bool) error {
	if !isLink {
		if err := port.CheckNotDown(out); err != nil {
			return err
		}
	}
	if name := f.port.given(); name != "" && (!isLink || port.IsTCP(out)) {
		return usagef("--%s is for a serial port, and OUT is none; --pace sets the speed on the air", name)
	}
	if isLink && !f.flags.Changed("pace") {
		f.pace = port.DefaultPace
	}
	if isLink && !f.kiss {
		c.notef("sending bare packets; a TNC needs --kiss")
	}
	if f.kiss && f.params.parsed.PacketSize > usualInfoBytes {
		c.notef("many TNCs drop packets of more than %d bytes", usualInfoBytes)
	}
	return nil
}
