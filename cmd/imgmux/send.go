package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/format/label"
	"github.com/imgmux/imgmux/internal/format/packet1"
	"github.com/imgmux/imgmux/internal/format/sound"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/spf13/pflag"
)

func init() {
	register(&command{
		name:     "send",
		operands: "IN [OUT]",
		summary:  "code a picture as sound or as packets for a radio link",
		details: `With --seconds, or an OUT that ends in .wav, it writes a sound for any voice radio. The
picture then follows the link's SNR, which is stated with the noise in 3 kHz. Without --fit or
--resize, a large picture is scaled to 1600×1200 pixels for each 30 seconds.

Otherwise it writes packets of one size, back to back. Each stands alone. A link that loses a share
design-loss of them at random gives the full picture 19 times in 20. Fewer packets give a
softer one, down to a share 1 − max-loss. A round has N
packets, and those numbered N and up are fresh parity: to repeat a picture, send those,
with the same flags otherwise. "imgmux receive" needs none of these flags.

OUT is a file, "-", a serial port or tcp:HOST:PORT, and defaults to a new file beside IN.
A TNC that is down or does not read is a failure, except under --watch. "imgmux receive" may be reading the same port.

With -o, several INs are numbered and sent one after the other. --watch takes the place of IN, and sends
a camera's pictures as they come. An IN that holds received packets is relayed, as fresh ones.
Of a photograph's EXIF, only what --time and --position ask for is sent.`,
		example: `imgmux send photo.jpg photo.wav --resize 800x --callsign N0CALL
imgmux send photo.jpg - --resize 800x --seconds 60 --min-snr -6 | aplay
imgmux send photo.jpg --resize 640x --bytes 12k
imgmux send photo.jpg - --resize 640x --bytes 12k | minimodem --tx 1200
imgmux send photo.jpg tcp:localhost:8001 --resize 640x --bytes 12k --kiss --callsign N0CALL-7
imgmux send photo.jpg more.packets --resize 640x --bytes 12k --first 46 --count 20
imgmux send a.jpg b.jpg -o both.packets --fit 640x480 --bytes 12k --time exif --position exif
imgmux send --watch camera /tmp/kisstnc --fit 640x480 --bytes 12k --kiss --callsign N0CALL-11
imgmux send heard.packets fresh.packets --first 100`,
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

// A sender is the flags, with the defaults settled that depend on OUT.
type sender struct {
	sendFlags
	out     route
	isSound bool
	options format.Options
}

// An outgoing picture is coded as packets or as sound.
type outgoing struct {
	labels label.Labels

	packets      *packet1.Transmission
	first, count int // of the packets to send

	sound soundFacts
	wav   []byte
}

func (p outgoing) hasPacketsOf(other outgoing) bool {
	return p.packets != nil && p.packets.ID() == other.packets.ID()
}

func (f *sendFlags) run(ctx context.Context, c *console, args []string) error {
	if f.flags.Changed("watch") {
		return f.runWatch(ctx, c, args)
	}
	s, err := f.newSender(c, args)
	if err != nil {
		return err
	}
	pictures, err := s.load(ctx, c, s.out.in, f.labels.nextNumber())
	if err != nil {
		return err
	}
	return s.deliver(ctx, c, pictures, func() error { return s.report(s.out.figures, pictures) })
}

// join sends several pictures in one stream. A bad file is left out, and leaves a gap in the numbers.
func (f *sendFlags) join(ctx context.Context, c *console, inputs []string, out string) error {
	if f.flags.Changed("watch") {
		return errWatchOperands
	}
	for _, in := range inputs { // none of which may be OUT
		if _, err := newRoute(c, []string{in, out}, f.suffix); err != nil {
			return err
		}
	}
	s, err := f.newSender(c, []string{inputs[0], out})
	if err != nil {
		return err
	}
	if err := s.checkLength(len(inputs)); err != nil {
		return err
	}
	f.labels.numbered = true
	var all []outgoing
	outcome := eachInput(s.out.figures, f.flags, inputs, func(c *console, i int) error {
		pictures, err := s.load(ctx, c, inputs[i], f.labels.nextNumber())
		if err != nil {
			return err
		}
		// A station files a picture under each callsign that sent it.
		pictures = slices.DeleteFunc(pictures, func(p outgoing) bool { return slices.ContainsFunc(all, p.hasPacketsOf) })
		all = append(all, pictures...)
		return s.report(c, pictures)
	})
	if len(all) == 0 || ctx.Err() != nil {
		return outcome
	}
	return cmp.Or(s.deliver(ctx, c, all, func() error { return s.reportTotal(all) }), outcome)
}

// newSender checks the flags and the operands IN [OUT].
func (f *sendFlags) newSender(c *console, args []string) (s *sender, err error) {
	s = &sender{sendFlags: *f}
	if s.out, err = newRoute(c, args, f.suffix); err != nil {
		return nil, err
	}
	if err := cmp.Or(s.out.sparePicture(), s.out.refuseOtherSound(), f.labels.check()); err != nil {
		return nil, err
	}
	if s.isSound = f.wantsSound(s.out.out); s.isSound {
		return s, s.settleSound(c)
	}
	return s, s.settlePackets(c)
}

// load codes the picture in a file, or finds those to relay in it.
func (s *sender) load(ctx context.Context, c *console, in string, number *int) ([]outgoing, error) {
	r, done, err := openInput(c, in)
	if err != nil {
		return nil, inputError(in, err)
	}
	defer done()
	start := startOf(in)
	if start == nil || in == standardStream {
		stream := bufio.NewReader(r)
		start, _ = stream.Peek(startBytes)
		r = stream
	}
	switch {
	case frame.HasMagic(start):
		return nil, inputError(in, errors.New(`this is an .imx file; "imgmux decode" turns it into a picture`))
	case imagefile.IsUnknown(start):
		return s.relay(c, in, r)
	}
	raw, err := imagefile.ReadRaw(r, s.options.MaxPixels)
	if err != nil {
		return nil, inputError(in, err)
	}
	labels, missing := s.labels.of(c, in, raw, number)
	if missing != nil {
		return nil, inputError(in, missing)
	}
	picture, err := s.code(ctx, c, in, raw, labels)
	return []outgoing{picture}, err
}

func (s *sender) code(ctx context.Context, c *console, in string, raw *imagefile.Raw, labels label.Labels) (outgoing, error) {
	options := s.options
	options.Labels = labels
	picture, err := s.size.prepare(c, in, raw, s.picture, &options)
	if err != nil {
		return outgoing{}, err
	}
	code := s.codePackets
	if s.isSound {
		code = s.codeSound
	}
	coded, err := code(ctx, c, picture, options)
	if err != nil {
		return outgoing{}, inputError(in, err)
	}
	coded.labels = label.Unmarshal(label.Marshal(labels)) // as they will arrive
	return coded, nil
}

func noteRefusedSize(c *console, pixels int) {
	if pixels > format.MaxBroadcastPixels {
		c.notef("receivers refuse a picture this large unless they raise --max-pixels; --resize avoids that")
	}
}

// deliver puts the pictures on OUT. It reports them first if that may take minutes, and else once they are written.
func (s *sender) deliver(ctx context.Context, c *console, pictures []outgoing, report func() error) error {
	if s.outIsLink() {
		return s.transmit(ctx, c, pictures, report)
	}
	write := s.writePackets
	if s.isSound {
		write = s.writeSound
	}
	if s.pace > 0 || s.out.out == standardStream {
		if err := report(); err != nil {
			return err
		}
		return write(ctx, c, pictures)
	}
	if err := write(ctx, c, pictures); err != nil {
		return err
	}
	return report()
}
