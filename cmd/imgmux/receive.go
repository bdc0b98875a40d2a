package main

import (
	"cmp"
	"context"
	"errors"
	"os"
	"slices"
	"strings"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/link/port"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/station"
	"github.com/imgmux/imgmux/internal/station/live"
	"github.com/spf13/pflag"
	"golang.org/x/sync/errgroup"
	"golang.org/x/term"
)

func init() {
	register(&command{
		name:     "receive",
		operands: "IN... --out DIR",
		summary:  "turn the sound or packets from a radio link into pictures",
		details: `Each IN is a file, "-", a named pipe, a serial port or tcp:HOST:PORT. It may hold sound in
WAV, AU, FLAC or MP3, a station's .capture file, or packets of any pictures in any order, as
KISS frames, a demodulator's raw output, or a text log of hex or base64. A folder, such as
another station's, stands for its files other than pictures. With --view, IN may be left
out: the page can listen to the microphone, and send a picture as sound.

DIR gets a PNG for each picture, rewritten as it improves, and beside it what was heard, to
which other inputs and later runs add. A serial port or tcp: that closes is opened again.
Ctrl-C writes what there is, and stops; a closed terminal does not stop it.`,
		example: `imgmux receive photo.packets --out pictures
arecord -f S16_LE -r 48000 | imgmux receive - --out pictures
imgmux receive --out pictures --view
minimodem --rx 1200 -q | imgmux receive - --out pictures --view
imgmux receive tcp:localhost:8001 /dev/ttyUSB0 --out pictures
imgmux receive north south --out all`,
		graceful: true,
		patient:  true,
		setup:    setupReceive,
	})
}

type receiveCommand struct {
	flags   *pflag.FlagSet
	station station.Options
	port    *portFlags
	once    bool
	diskMB  int
	view    bool
	page    *pageFlags
	json    *bool

	checkOptions func() error
}

func setupReceive(flags *pflag.FlagSet) action {
	r := &receiveCommand{flags: flags}
	o := &r.station
	flags.StringVarP(&o.Folder, "out", "o", "", "`DIR` for the pictures, and their packets or captures")
	flags.BoolVar(&r.view, "view", false, "show the pictures live in a browser, which can also listen and send, until Ctrl-C")
	r.page = addPageFlags(flags)
	r.port = addPortFlags(flags)
	flags.BoolVar(&r.once, "once", false, "do not wait for a serial port or tcp: that is down, or that closes")
	flags.StringVar(&o.Form, "form", "", "read the input only as packets in `FORM`: "+strings.Join(station.Forms(), ", ")+" (default: any of them)")
	r.checkOptions = addDecoderFlags(flags, &o.DecodeOptions, "no restoration: write the picture as it was coded", format.MaxBroadcastPixels)
	offer(flags, "form", station.Forms()...)
	flags.IntVar(&r.diskMB, "max-disk", station.DefaultMaxDisk/million, "keep nothing new once DIR's pictures, packets and captures take `MB` megabytes")
	r.json = addJSONFlag(flags)
	return r.run
}

func (r *receiveCommand) run(ctx context.Context, c *console, args []string) error {
	if r.station.Form == signal.Any.String() {
		r.station.Form = ""
	}
	if err := r.check(c, args); err != nil {
		return err
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	c = c.shared()
	r.station.MaxDisk = min(int64(r.diskMB), 1<<40) * million
	r.station.Notify = c.notef
	r.station.Progress = func(p station.Picture) { c.notef("%s", describePicture(p)) }

	inputs, err := r.open(ctx, c, args)
	if err != nil {
		return err
	}
	s, err := station.New(r.station, inputs...)
	if err != nil {
		return err
	}
	page, serving := errgroup.WithContext(ctx)
	if r.view {
		listener, address, err := r.page.listen()
		if err != nil {
			return err
		}
		c.notef("the pictures are at %s", address)
		r.page.browse(c, address)
		page.Go(func() error { return live.Serve(ctx, listener, s) })
	}
	if slices.ContainsFunc(inputs, func(in *port.Input) bool { return in.Link }) {
		c.notef("listening; Ctrl-C stops")
	}
	s.Run(ctx)

	var outcome error
	reported := r.view && len(inputs) > 0 && ctx.Err() == nil
	if reported {
		outcome = r.report(c, s)
		c.notef("the input has ended; the page stays until Ctrl-C")
	}
	if r.view {
		s.Stay(serving)
	}
	if usedMicrophone := len(s.Inputs()) > len(inputs); usedMicrophone || !reported {
		outcome = r.report(c, s)
	}
	if err := page.Wait(); err != nil {
		return err
	}
	if outcome == exitStatus(exitFailed) && ctx.Err() != nil {
		return exitStatus(exitInterrupted)
	}
	return outcome
}

func (r *receiveCommand) check(c *console, args []string) error {
	if err := wantSeveral(args, "IN"); err != nil && !r.view {
		return err
	}
	o := r.station
	stdin, _ := c.stdin.(*os.File)
	_, notRaw := signal.ParseForm(o.Form)
	switch {
	case o.Folder == "":
		return usagef("missing --out DIR")
	case notRaw != nil && !slices.Contains(station.Forms(), o.Form):
		return usagef("--form is %q; it must be one of %s", o.Form, strings.Join(station.Forms(), ", "))
	case len(args) == 0 && o.Form != "":
		return usagef("--form is for the packets of an IN")
	case !r.view && (r.flags.Changed("port") || r.flags.Changed("no-browser")):
		return usagef("--port and --no-browser are for the page of --view; a TNC's port is an IN, such as tcp:localhost:8001")
	case slices.Contains(args, standardStream) && stdin != nil && term.IsTerminal(int(stdin.Fd())):
		return usagef("standard input is a terminal; pipe a recorder or a modem into it, or name a serial port as IN")
	}
	return cmp.Or(r.checkOptions(), refuseZero(r.flags, "max-disk"), r.port.check(), r.page.check())
}

// open opens each name once, since two readers of a stream would get half of it each.
// A folder stands for its files. One that has none is only noted, unless there is nothing else.
func (r *receiveCommand) open(ctx context.Context, c *console, names []string) (inputs []*port.Input, err error) {
	link := r.port.options()
	link.Once, link.Notify = r.once, c.notef
	var fruitless []error
	for i, name := range names {
		switch info := statOf(name, nil); {
		case slices.Index(names, name) < i:
		case name == standardStream:
			inputs = append(inputs, port.Stream(inputName(name), c.stdin))
		case info != nil && info.IsDir():
			paths, err := receptionsIn(name)
			if errors.As(err, new(noReceptions)) {
				fruitless = append(fruitless, err)
			} else if err != nil {
				return nil, err
			}
			for _, path := range paths {
				inputs = append(inputs, &port.Input{Name: path}) // a file, even if it is named like a link
			}
		default:
			in, err := port.Open(ctx, name, link)
			if err != nil {
				return nil, err
			}
			inputs = append(inputs, in)
		}
	}
	for i, err := range fruitless {
		if len(inputs) == 0 && i == len(fruitless)-1 {
			return nil, err
		}
		c.notef("%v", err)
	}
	return inputs, nil
}
