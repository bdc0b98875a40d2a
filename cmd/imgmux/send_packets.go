package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"io"
	"iter"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/packet1"
	"github.com/imgmux/imgmux/internal/link/port"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/imgmux/imgmux/internal/station"
	"github.com/imgmux/imgmux/internal/sys/english"
	"github.com/spf13/pflag"
)

// mostPacketBytes bounds a file that is searched for packets in memory.
const mostPacketBytes = 64 << 20

func (s *sender) codePackets(ctx context.Context, c *console, picture image.Image, o format.Options) (outgoing, error) {
	t, err := packet1.Encode(ctx, picture, o)
	if err != nil {
		return outgoing{}, err
	}
	noteRefusedSize(c, t.Plan.Pixels())
	if !t.Plan.Meets(o.DesignLoss) {
		c.notef("a round of %s cannot meet the design loss; raise the budget, or lower --packet-size", english.Count(t.Plan.Round, "packet"))
	}
	p := s.choose(c, t, s.first)
	const longAirtime = 15 * time.Minute
	if airtime := s.airtime(p); airtime > longAirtime && !s.params.given(format.Bytes) && !o.Lossless && s.count == 0 {
		c.notef("this picture takes %v on the air; --fit 640x480 --bytes 12k would take far less", airtime.Round(time.Second))
	}
	return p, nil
}

// choose takes as many packets as the flags say, from a number on.
func (s *sender) choose(c *console, t *packet1.Transmission, first int) outgoing {
	p := outgoing{labels: t.Plan.Labels, packets: t, first: first, count: cmp.Or(s.count, t.Plan.Round)}
	if p.count > t.Distinct()-first {
		c.notef("this picture has %d different packets; the numbers from there on repeat them", t.Distinct())
	}
	return p
}

// relay finds the complete pictures in a reception. Unless --first is given, their packets follow those that were heard.
func (s *sender) relay(c *console, in string, r io.Reader) (pictures []outgoing, err error) {
	data, err := io.ReadAll(io.LimitReader(r, mostPacketBytes+1))
	if err != nil {
		return nil, inputError(in, err)
	}
	if len(data) > mostPacketBytes {
		return nil, inputError(in, fmt.Errorf("it is no picture in a known format, and too long to search for packets; %d MiB are the most", mostPacketBytes>>20))
	}
	found := station.Survey(data, s.options.MaxPixels)
	if len(found) == 0 {
		_, err := imagefile.Decode(data, 0)
		return nil, inputError(in, fmt.Errorf("%w, and it holds no packets to relay", err))
	}
	if err := s.checkRelayFlags(in); err != nil {
		return nil, err
	}
	for _, f := range found {
		t, first := f.Relay(s.options.DesignLoss), s.first
		if !s.flags.Changed("first") {
			first = slices.Max(f.Numbers) + 1
		}
		switch {
		case t == nil:
			c.notef("%s: picture %s lacks %s", inputName(in), f.ID, english.Count(f.Missing, "packet"))
		case s.kiss && t.Size > s.mostKISSPacket():
			return nil, inputError(in, fmt.Errorf("packets of %d bytes are too long for a TNC", t.Size))
		default:
			pictures = append(pictures, s.choose(c, t, first))
		}
	}
	if len(pictures) == 0 {
		return nil, inputError(in, errors.New("only a complete picture can be relayed"))
	}
	return pictures, nil
}

// checkRelayFlags refuses the flags that would need the picture to be coded anew.
func (s *sender) checkRelayFlags(in string) (err error) {
	if s.isSound {
		return usagef(`%s holds packets, which cannot be relayed as sound; send the PNG that "imgmux receive" makes of them`, inputName(in))
	}
	heeded := strings.Fields("first count design-loss max-pixels kiss kiss-port via baud dtr rts pace json out out-dir overwrite")
	s.flags.Visit(func(flag *pflag.Flag) {
		if !slices.Contains(heeded, flag.Name) && !(s.kiss && flag.Name == format.Callsign.Flag) {
			err = usagef("--%s has no effect on %s, whose packets are relayed as their sender made them", flag.Name, inputName(in))
		}
	})
	return err
}

// transmit sends the packets to a serial port or tcp:. It reports them once the link is open.
func (s *sender) transmit(ctx context.Context, c *console, pictures []outgoing, report func() error) error {
	link, err := port.Dial(ctx, s.out.out, s.port.options())
	if err != nil {
		return err
	}
	defer link.Close()
	s.limitPace(c, link)
	if err := report(); err != nil {
		return err
	}
	s.notePace(c, pictures)
	return link.Send(ctx, s.frames(pictures...), s.pace)
}

func (s *sender) limitPace(c *console, link *port.Output) {
	if most := link.LimitPace(s.pace); most != s.pace {
		c.notef("the serial cable carries only %d bit/s; raise --baud, on the TNC too, for more", most)
		s.pace = most
	}
}

// writePackets puts them into a file or a pipe.
func (s *sender) writePackets(ctx context.Context, c *console, pictures []outgoing) error {
	fill := func(w io.Writer) error {
		if s.pace > 0 {
			s.notePace(c, pictures)
			return port.Pace(ctx, w, s.frames(pictures...), s.pace)
		}
		buffer := bufio.NewWriter(w)
		if err := port.Pace(ctx, buffer, s.frames(pictures...), 0); err != nil {
			return err
		}
		return buffer.Flush()
	}
	s.out.isOwn = isTransmission
	if err := s.out.write(c, fill); err != nil {
		return err
	}
	s.out.noteMisleadingName(c, "packets")
	return nil
}

// frames yields the chosen packets as the link wants them.
func (s *sender) frames(pictures ...outgoing) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for _, p := range pictures {
			distinct := p.packets.Distinct()
			for i := range p.count {
				if !yield(s.route.Frame(p.packets.Packet((p.first%distinct + i%distinct) % distinct).Bytes())) {
					return
				}
			}
		}
	}
}

// airRate is the pace, or else the usual one.
func (s *sender) airRate() int { return cmp.Or(s.pace, port.DefaultPace) }

func (s *sender) airtime(pictures ...outgoing) time.Duration {
	var seconds float64
	for _, p := range pictures {
		if seconds += p.sound.Seconds; p.packets != nil {
			frame := s.route.Frame(make([]byte, p.packets.Size))
			seconds += float64(p.count) * port.Airtime(len(frame), s.airRate()).Seconds()
		}
	}
	return time.Duration(min(seconds, math.MaxUint32) * float64(time.Second))
}

func (s *sender) notePace(c *console, pictures []outgoing) {
	if s.pace > 0 {
		c.notef("sending at %d bit/s, for about %v", s.pace, s.airtime(pictures...).Round(time.Second))
	}
}

// isTransmission recognizes the output of send. A recording off the air, with
// its noise and repeats, cannot be made again and is not that.
func isTransmission(old *io.SectionReader) bool {
	data, err := io.ReadAll(io.LimitReader(old, mostPacketBytes))
	return err == nil && old.Size() <= mostPacketBytes && station.IsSent(data)
}
