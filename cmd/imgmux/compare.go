package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/imgmux/imgmux/internal/lab/experiment"
	"github.com/imgmux/imgmux/internal/lab/journal"
	"github.com/imgmux/imgmux/internal/lab/report"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/imgmux/imgmux/samples"
	"github.com/spf13/pflag"
)

func init() {
	register(&command{
		name:     "compare",
		operands: "[IMAGE | FOLDER]...",
		summary:  "compare the schemes on a noisy channel, and write a report with pictures",
		details: `Each scheme's file goes through the channel and the decoder, many times at each level of
noise. With no operand the built-in photograph is used. The report is a folder: open its
index.html. It also holds results.csv, the median reconstructions, a montage and the plots.

Give one of --ber, --ebn0, --loss and --snr. The default is --ber 0,0.0005,0.005,0.05, and for the
schemes whose curves fall in steps more rates, on both sides of each step. Eb is the energy of
one channel bit, parity included.

With --snr every scheme sends complex symbols, and --ratio is the budget. Bits go through
--modulation, and their decoders get exact LLRs. --ratio alone means --snr 0,4,7,10,13,16,20.

--channel runs your own channel at each --level, with no shell. It gets bits, eight to a byte; or
complex float32 symbols, if you give --ratio or --modulation, name hybrid or write {in}.cf32.

--burst, --fading and the schemes' flags take lists too, such as --bpp 0.25,0.5,1. A scheme is
run with each combination of the values that it uses.

Ctrl-C keeps the finished trials, and the same command goes on from them. A file that cannot be
read is named and passed over, and the exit code is then 1.

Schemes:
` + describeSchemes(),
		example: `imgmux compare
imgmux compare photos/ --trials 50 --out report
imgmux compare photo.jpg --resize 800x --schemes mux-fec,jpeg-fec --bpp 0.5 --ber 0.002,0.005,0.01
imgmux compare --schemes mux-fec,avif --bpp 0.125,0.25,0.5,1 --design-ber 0 --ber 0
imgmux compare --schemes mux-fec,jpeg-fec --ebn0 6,9,12,15,18 --fading 64 --soft
imgmux compare --loss 0,0.1,0.2,0.3,0.5,0.7,0.9
imgmux compare --snr 0,5,10,15,20 --ratio 1/16 --modulation qpsk,16qam
imgmux compare --snr 10 --ratio 1/48,1/24,1/12 --schemes hybrid,bound,avif-bound
imgmux compare scan.tif --depth 16 --schemes mux-fec,jpeg2000 --bpp 2,4,7 --design-ber 0 --ber 0
imgmux compare --snr 1,4,7,13,19 --ratio 1/12 --curve published.csv
imgmux compare --channel 'python3 mine.py {in} {out} {level} {seed}' --level 0,5,10 --ratio 1/16
imgmux compare photos/ --trials 1000 --shard 2/8 --out part-2
imgmux compare --schemes mux-fec,mine-fec --codec '{"name": "mine", "encode": "cwebp -q {quality} {in} -o {out}", "decode": "dwebp {in} -o {out}", "worst": 0, "best": 100}'`,
		graceful: true,
		setup:    setupCompare,
	})
}

func describeSchemes() (text string) {
	for _, s := range catalog.BuiltIn {
		text += fmt.Sprintf("  %-12s  %s\n", s.Name, s.Look.About)
	}
	return text + "\n" + catalog.Schemes.Where((*format.Scheme).Outside).String() + `
run those codecs' own programs, fitted to the budget: bare, with -fec behind the error correction
of mux-fec, or with -bound at capacity. --codec adds another.`
}

func setupCompare(flags *pflag.FlagSet) action {
	f := addCompareFlags(flags)
	return func(ctx context.Context, c *console, args []string) error {
		plan, err := f.plan(args)
		if err != nil {
			return err
		}
		inputs := findInputs(args)
		var readers []journal.Input
		for _, in := range inputs {
			readers = append(readers, journal.Input{Name: in.name, Read: func() (*imagefile.Picture, error) { return f.read(c, in, plan) }})
		}
		run := report.Run{Command: f.commandLine(args), Version: version(), Settings: f.settings(), Plan: plan, Shard: f.shard.Shard}
		if err := f.curves.addTo(c, &run); err != nil {
			return err
		}
		if run.Programs, err = plan.Programs(ctx); err != nil {
			return err
		}
		out, err := journal.Start(*f.out, run, readers)
		if err != nil {
			return err
		}
		for _, in := range inputs {
			if out.Replaces(in.path) {
				out.Close()
				return usagef("%s is part of the report that --out would replace", in.path)
			}
		}
		if trials := out.Trials(); trials > 0 {
			c.notef("going on from %s in %s", finishedTrials(trials), out.Dir)
		}
		for _, dir := range out.OtherRuns() {
			c.notef("%s: these unfinished trials are of another command or version, and are not used", dir)
		}
		return completeReport(ctx, c, out, *f.json)
	}
}

// slowPixels is where the default comparison begins to take minutes.
const slowPixels = 4e6

// read is as [journal.Input] says.
func (f *compareFlags) read(c *console, in input, plan *experiment.Plan) (_ *imagefile.Picture, err error) {
	var raw *imagefile.Raw
	switch {
	case in.err != nil:
		err = in.err
	case in.path == "":
		raw, err = imagefile.ReadRaw(bytes.NewReader(samples.Camera()), imagefile.DefaultMaxPixels)
	default:
		raw, err = readRaw(c, in.path, plan.MaxPixels)
	}
	var picture image.Image
	o := format.Options{MaxPixels: plan.MaxPixels, Depth: plan.Depth, Lossless: plan.Lossless}
	if err == nil {
		picture, err = f.size.prepare(c, cmp.Or(in.path, in.name), raw, f.picture, &o)
	}
	switch {
	case errors.Is(err, imagefile.ErrNotPicture) && in.mayBeOther:
		c.notef("%s: passed over, as it is not a picture", in.path)
		return nil, nil
	case err != nil:
		return nil, explainOptions(err)
	}
	if pixels := picture.Bounds().Dx() * picture.Bounds().Dy(); pixels > slowPixels && *f.size == (framing{}) {
		c.notef("%s: %.0f megapixels take a while; --resize 1024x gives a quick look", in.name, float64(pixels)/1e6)
	}
	return &imagefile.Picture{Image: picture, White: o.White}, nil
}
