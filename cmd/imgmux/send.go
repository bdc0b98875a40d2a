package main

import (
	"bufio"
	"context"
	"io"
	"iter"
	"time"

	"github.com/imgmux/imgmux/internal/format/packet1"
	"github.com/imgmux/imgmux/internal/format/sound"
	"github.com/imgmux/imgmux/internal/link/kiss"
	"github.com/imgmux/imgmux/internal/link/port"
	"github.com/imgmux/imgmux/internal/station"
	"github.com/imgmux/imgmux/internal/sys/english"
	"github.com/spf13/pflag"
)

func init() {
	register(&command{
		name:     "send",
		operands: "IN [OUT]",
		summary:  "code a picture as sound or as packets for a radio link",
		details: `With --seconds, or an OUT that ends in .wav, it writes a sound for any voice radio. The
picture then follows the link's SNR, which is stated with the noise in 3 kHz.

Otherwise it writes packets of one size, back to back. Each stands alone. A link that loses a share
design-loss of them at random gives the full picture 19 times in 20. Fewer packets give a
softer one, down to a share 1 − max-loss. A round has N
packets, and those numbered N and up are fresh parity: to repeat a picture, send those,
with the same flags otherwise. "imgmux receive" needs none of these flags.

OUT is a file, "-", a serial port or tcp:HOST:PORT, and defaults to a new file beside IN.
A TNC that is down or does not read is a failure. "imgmux receive" may be reading the same port.`,
		example: `imgmux send photo.jpg photo.wav --resize 800x --callsign N0CALL
imgmux send photo.jpg - --resize 800x --seconds 60 --min-snr -6 | aplay
imgmux send photo.jpg --resize 640x --bytes 12k
imgmux send photo.jpg - --resize 640x --bytes 12k | minimodem --tx 1200
imgmux send photo.jpg tcp:localhost:8001 --resize 640x --bytes 12k --kiss --callsign N0CALL-7
imgmux send photo.jpg more.packets --resize 640x --bytes 12k --first 46 --count 20`,
		setup: func(flags *pflag.FlagSet) action { return withOutputFlags(flags, addSendFlags(flags)) },
	})
}

func (f *sendFlags) suffix(string) string {
	if f.wantsSound("") {
		return sound.Scheme.Extension
	}
	if f.kiss {
		return ".kiss"
	}
	return ".packets"
}

// run works on a copy of the flags, whose defaults it settles for this picture.
func (f sendFlags) run(ctx context.Context, c *console, args []string) error {
	route, err := newRoute(c, args, f.suffix)
	if err != nil {
		return err
	}
	if err := route.sparePicture(); err != nil {
		return err
	}
	if f.wantsSound(route.out) {
		return f.sendSound(ctx, c, route)
	}
	options, err := f.options()
	if err != nil {
		return err
	}
	toLink := port.IsLink(route.out)
	if err := f.suitTo(c, route.out, toLink); err != nil {
		return err
	}
	picture, err := readFramed(c, route.in, *f.size, f.picture.options(options.MaxPixels))
	if err != nil {
		return err
	}
	sender, err := packet1.Encode(ctx, picture, options)
	if err != nil {
		return inputError(route.in, err)
	}
	if sender.Plan.Pixels() > packet1.DefaultMaxPixels {
		c.notef("receivers refuse a picture this large unless they raise --max-pixels; --resize avoids that")
	}
	if plan := sender.Plan; !plan.Meets(options.DesignLoss) {
		c.notef("a round of %s cannot meet the design loss; raise the budget, or lower --packet-size", english.Count(plan.Round, "packet"))
	}
	if f.count == 0 {
		f.count = sender.Plan.Round
	}
	if f.count > sender.Distinct()-f.first {
		c.notef("this picture has %d different packets; the numbers from there on repeat them", sender.Distinct())
	}

	report := func() error { return f.report(route, sender) }
	switch {
	case toLink:
		return f.transmit(ctx, c, route.out, sender, report)
	case f.pace > 0 || route.out == standardStream: // which may take minutes
		if err := report(); err != nil {
			return err
		}
		return f.write(ctx, c, route, sender)
	}
	if err := f.write(ctx, c, route, sender); err != nil {
		return err
	}
	return report()
}

// transmit sends the packets to a serial port or tcp:. It reports them once the link is open.
func (f *sendFlags) transmit(ctx context.Context, c *console, name string, sender *packet1.Transmission, report func() error) error {
	link, err := port.Dial(ctx, name, f.port.options())
	if err != nil {
		return err
	}
	defer link.Close()
	if err := report(); err != nil {
		return err
	}
	if most := link.LimitPace(f.pace); most != f.pace {
		c.notef("the serial cable carries only %d bit/s; raise --baud, on the TNC too, for more", most)
		f.pace = most
	}
	f.noteAirtime(c)
	return link.Send(ctx, f.frames(sender), f.pace)
}

// write puts the packets into a file or a pipe.
func (f *sendFlags) write(ctx context.Context, c *console, r route, sender *packet1.Transmission) error {
	fill := func(w io.Writer) error {
		if f.pace > 0 {
			f.noteAirtime(c)
			return port.Pace(ctx, w, f.frames(sender), f.pace)
		}
		buffer := bufio.NewWriter(w)
		if err := port.Pace(ctx, buffer, f.frames(sender), 0); err != nil {
			return err
		}
		return buffer.Flush()
	}
	r.isOwn = isTransmission
	if err := r.write(c, fill); err != nil {
		return err
	}
	r.noteMisleadingName(c, "packets")
	return nil
}

// frames yields the chosen packets as the link wants them.
func (f *sendFlags) frames(sender *packet1.Transmission) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for i := range f.count {
			frame := sender.Packet((f.first%sender.Distinct() + i%sender.Distinct()) % sender.Distinct()).Bytes()
			if f.kiss {
				frame = station.Frame(f.from, frame)
			}
			if !yield(frame) {
				return
			}
		}
	}
}

func (f *sendFlags) noteAirtime(c *console) {
	if f.pace == 0 {
		return
	}
	bytes := f.params.parsed.PacketSize
	if f.kiss {
		bytes = len(station.Frame(kiss.Callsign{}, make([]byte, bytes)))
	}
	airtime := time.Duration(f.count) * port.Airtime(bytes, f.pace)
	c.notef("sending at %d bit/s, for about %v", f.pace, airtime.Round(time.Second))
}

// isTransmission recognizes the output of send: nothing but the packets of one picture.
// A recording off the air, with its noise and repeats, cannot be made again and is not that.
func isTransmission(old *io.SectionReader) bool {
	const mostBytes = 64 << 20
	data, err := io.ReadAll(io.LimitReader(old, mostBytes))
	return err == nil && old.Size() <= mostBytes && station.IsPristine(data)
}
