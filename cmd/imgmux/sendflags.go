package main

import (
	"cmp"
	"errors"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/link/kiss"
	"github.com/imgmux/imgmux/internal/link/port"
	"github.com/imgmux/imgmux/packet"
	"github.com/spf13/pflag"
)

const (
	// usualInfoBytes is the longest information field that AX.25 promises to carry.
	usualInfoBytes = 256
	// mostKISSPacket keeps a frame within the 2,048 bytes that Dire Wolf takes, escapes included.
	// It leaves room for 61 of those, and a scrambled packet has 15 ± 4.
	mostKISSPacket = 1968
)

// packetOptionFlags ties the fields of packet.Options to their flags.
var packetOptionFlags = map[string]string{
	"BPP": "bpp", "Bytes": "bytes", "Size": "packet-size", "DesignLoss": "design-loss", "MaxLoss": "max-loss",
	"DesignBER": "design-ber", "Callsign": "callsign", "Effort": "effort", "MaxPixels": "max-pixels",
}

type sendFlags struct {
	flags        *pflag.FlagSet
	parsed       packet.Options // as typed: 0 is zero here, and not "default"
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
	o := &f.parsed
	flags.IntVar(&o.Bytes, "bytes", 0, "ceiling on a round of packets, `N` bytes")
	flags.Float64Var(&o.BPP, "bpp", 0, "ceiling on a round of packets, `R` bits a pixel (default 1)")
	f.size = addFramingFlags(flags)
	f.picture = addPictureFlags(flags)
	flags.BoolVar(&o.Gray, "gray", false, "drop the colour")
	flags.IntVar(&o.Size, "packet-size", 256, "`N` bytes in a packet, 48 to 2048, or to 1968 with --kiss")
	flags.Float64Var(&o.DesignLoss, "design-loss", 0.2, "the picture is full if a share `P` of the packets is lost")
	flags.Float64Var(&o.MaxLoss, "max-loss", 0, "it is softer but whole if a share `P` is lost (default 0.9)")
	flags.Float64Var(&o.DesignBER, "design-ber", 0, "correct bit error rates up to `P` inside a packet; 0 for a link that checks its frames (default 0.005, or 0 with --kiss)")
	flags.IntVar(&f.first, "first", 0, "start at packet number `I`")
	flags.IntVar(&f.count, "count", 0, "write `K` packets (default: as many as a round has)")
	flags.StringVar(&o.Callsign, "callsign", "", "the sender's `CALL`, such as N0CALL-7")
	flags.BoolVar(&f.kiss, "kiss", false, "write AX.25 UI frames from the callsign, in KISS framing, for a TNC")
	f.port = addPortFlags(flags)
	flags.IntVar(&f.pace, "pace", 0, "write no faster than a link of `N` bits a second sends; 0 for no limit (default 1200 for a serial port or tcp:, else 0)")
	flags.IntVar(&o.Effort, "effort", 0, "`N` from 1, the fastest, to 3, the best picture (default: by the picture's size)")
	addMaxPixelsFlag(flags, &o.MaxPixels)
	f.json = addJSONFlag(flags)
	return f
}

func (f *sendFlags) options() (packet.Options, error) {
	o := f.parsed
	if err := cmp.Or(refuseTwoBudgets(f.flags), f.port.check()); err != nil {
		return o, err
	}
	if err := refuseZero(f.flags, "bytes", "bpp", "packet-size", "count", "effort"); err != nil {
		return o, err
	}
	for _, name := range []string{"first", "pace", "design-loss", "max-loss", "design-ber"} {
		if value := f.flags.Lookup(name).Value.String(); value[0] == '-' {
			return o, usagef("--%s is %s; it must not be negative", name, value)
		}
	}
	if o.DesignLoss == 0 {
		o.DesignLoss = packet.None
	}
	if o.MaxLoss == 0 && f.flags.Changed("max-loss") {
		o.MaxLoss = packet.None
	}
	if o.DesignBER == 0 && (f.kiss || f.flags.Changed("design-ber")) {
		o.DesignBER = packet.None
	}
	if f.kiss {
		if o.Size > mostKISSPacket {
			return o, usagef("--packet-size is %d; with --kiss it must be at most %d, or a TNC drops the frames", o.Size, mostKISSPacket)
		}
		if err := f.parseCallsign(); err != nil {
			return o, err
		}
		o.Callsign = "" // every frame has it
	}
	err := o.Validate()
	if bad, ok := errors.AsType[*codec.OptionError](err); ok && packetOptionFlags[bad.Field] != "" {
		return o, usagef("--%s %s", packetOptionFlags[bad.Field], bad.Reason)
	}
	return o, err
}

func (f *sendFlags) parseCallsign() (err error) {
	if f.parsed.Callsign == "" {
		return usagef("--kiss needs --callsign, since an AX.25 frame names its sender")
	}
	if f.from, err = kiss.ParseCallsign(f.parsed.Callsign); err != nil {
		return usagef("--callsign is %q; in AX.25, %v", f.parsed.Callsign, err)
	}
	return nil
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
	if f.kiss && f.parsed.Size > usualInfoBytes {
		c.notef("many TNCs drop packets of more than %d bytes", usualInfoBytes)
	}
	return nil
}
