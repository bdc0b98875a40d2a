package main

import (
	"cmp"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/packet1"
	"github.com/imgmux/imgmux/internal/link/kiss"
	"github.com/imgmux/imgmux/internal/link/port"
	"github.com/imgmux/imgmux/internal/scheme"
	"github.com/imgmux/imgmux/internal/station"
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
	labels       *labelFlags
	watch        string
	first, count int
	kiss         bool
	via          string
	route        station.Route
	port         *portFlags
	pace         int
	json         *bool
}

func addSendFlags(flags *pflag.FlagSet) *sendFlags {
	f := &sendFlags{flags: flags}
	f.size = addFramingFlags(flags)
	f.picture = addPictureFlags(flags)
	f.params = addParamFlags(flags, scheme.Sent)
	f.labels = addLabelFlags(flags)
	flags.StringVar(&f.watch, "watch", "", "send each new picture in `DIR`, and fresh parity between them, until Ctrl-C")
	flags.IntVar(&f.first, "first", 0, "start at packet number `I` (default 0, or for a relay the one after those heard)")
	flags.IntVar(&f.count, "count", 0, "write `K` packets (default: as many as a round has)")
	flags.BoolVar(&f.kiss, "kiss", false, "write AX.25 UI frames from the callsign, in KISS framing, for a TNC; --design-ber then defaults to 0, and --packet-size is at most 1968")
	flags.IntVar(&f.route.Port, "kiss-port", 0, "with --kiss: transmit on port `N` of a TNC with several radios, from 0 to 15")
	flags.StringVar(&f.via, "via", "", "with --kiss: the digipeaters' `PATH`, such as WIDE1-1,WIDE2-1; the default pace leaves them time to repeat")
	f.port = addPortFlags(flags)
	flags.IntVar(&f.pace, "pace", 0, "write no faster than a link of `N` bits a second sends; 0 for no limit (default 1200 for a serial port, for tcp:, and for a pipe under --watch; else 0)")
	f.json = addJSONFlag(flags)
	return f
}

// settlePackets also warns of flags that a TNC may not take.
func (s *sender) settlePackets(c *console) (err error) {
	if s.options, err = s.params.options(packet1.Scheme); err != nil {
		return err
	}
	if err := cmp.Or(s.port.check(), refuseZero(s.flags, "count")); err != nil {
		return err
	}
	for _, name := range []string{"first", "pace"} {
		if value := s.flags.Lookup(name).Value.String(); value[0] == '-' {
			return usagef("--%s is %s; it must not be negative", name, value)
		}
	}
	if err := s.settleKISS(); err != nil {
		return err
	}

	out, isLink := s.out.out, s.outIsLink()
	if !isLink {
		if err := port.CheckNotDown(out); err != nil {
			return err
		}
	}
	if name := s.port.given(); name != "" && (!isLink || port.IsTCP(out)) {
		return usagef("--%s is for a serial port, and OUT is none; --pace sets the speed on the air", name)
	}
	// A pipe holds minutes of packets, behind which a new picture would wait.
	if (isLink || s.watch != "" && !s.outIsFile(c)) && !s.flags.Changed("pace") {
		s.pace = port.DefaultPace / (1 + s.route.Via.Hops())
	}
	if isLink && !s.kiss {
		c.notef("sending bare packets; a TNC needs --kiss")
	}
	if s.kiss && s.options.PacketSize > usualInfoBytes {
		c.notef("many TNCs drop packets of more than %d bytes", usualInfoBytes)
	}
	return nil
}

func (s *sender) settleKISS() (err error) {
	if !s.kiss {
		for _, name := range []string{"kiss-port", "via"} {
			if s.flags.Changed(name) {
				return usagef("--%s needs --kiss", name)
			}
		}
		return nil
	}
	if s.route.Via, err = kiss.ParsePath(s.via); err != nil {
		return usagef("--via is %q; in AX.25, %v", s.via, err)
	}
	o := &s.options
	switch {
	case s.route.Port < 0 || s.route.Port > kiss.MaxPort:
		return usagef("--kiss-port is %d; it must be from 0 to %d. A TCP port is part of OUT, as in tcp:localhost:8001", s.route.Port, kiss.MaxPort)
	case o.PacketSize > s.mostKISSPacket():
		return usagef("--packet-size is %d; with --kiss it must be at most %d, or a TNC drops the frames", o.PacketSize, s.mostKISSPacket())
	case o.Callsign == "":
		return usagef("--kiss needs --callsign, since an AX.25 frame names its sender")
	}
	if s.route.From, err = kiss.ParseCallsign(o.Callsign); err != nil {
		return usagef("--callsign is %q; in AX.25, %v", o.Callsign, err)
	}
	// Every frame has the callsign, and a TNC drops a frame with a wrong bit.
	o.Callsign = ""
	if !s.params.given(format.DesignBER) {
		o.DesignBER = 0
	}
	return nil
}

func (s *sender) mostKISSPacket() int { return mostKISSPacket - kiss.AddressBytes*len(s.route.Via) }

// outIsLink reports whether OUT is a serial port or tcp:, or under --watch a port that is yet to appear.
func (s *sender) outIsLink() bool {
	return port.IsLink(s.out.out) || s.watch != "" && port.IsAbsentTNC(s.out.out)
}
