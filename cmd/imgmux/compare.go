package main

import (
	"context"
	"errors"
	"fmt"
	"image"
	"io"
	"path/filepath"
	"strings"

	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/imgmux/imgmux/internal/lab/experiment"
	"github.com/imgmux/imgmux/internal/lab/report"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/imgmux/imgmux/samples"
	"github.com/spf13/pflag"
	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"
)

func init() {
	register(&command{
		name:     "compare",
		operands: "[IMAGE | FOLDER]...",
		summary:  "compare the schemes on a noisy channel, and write a report with pictures",
		details: `Each scheme's file goes through the channel and the decoder, many times at each bit error
rate. With no operand the built-in photograph is used. The report is a folder: open its
index.html. It also holds results.csv, the median reconstructions, a montage and a plot.

A file that cannot be read is named and passed over, and the exit code is then 1.

Schemes:
` + describeSchemes(),
		example: `imgmux compare
imgmux compare photos/ --trials 50 --out report
imgmux compare photo.jpg --resize 800x --schemes mux-fec,jpeg-fec --bpp 0.5 --ber 0.002,0.005,0.01`,
		graceful: true,
		setup:    setupCompare,
	})
}

func describeSchemes() (text string) {
	for _, scheme := range catalog.Schemes {
		text += fmt.Sprintf("  %-9s  %s\n", scheme.Name, scheme.About)
	}
	return text
}

func setupCompare(flags *pflag.FlagSet) action {
	f := addCompareFlags(flags)
	return func(ctx context.Context, c *console, args []string) error {
		plan, err := f.plan(args)
		if err != nil {
			return err
		}
		out, err := report.New(f.out, plan)
		if err != nil {
			return err
		}
		defer out.Discard()
		// Reading a large picture may outlast the time that Ctrl-C allows.
		defer context.AfterFunc(ctx, out.Discard)()
		out.Command, out.Settings, out.Version = f.commandLine(args), f.settings(), version()

		run := &comparison{compareFlags: f, console: c, plan: plan, report: out}
		if err := run.all(ctx, args); ctx.Err() == nil {
			return err
		}
		return ctx.Err()
	}
}

// slowPixels is where the default comparison begins to take minutes.
const slowPixels = 4e6

// A comparison is one run of the command.
type comparison struct {
	*compareFlags
	*console
	plan     *experiment.Plan
	report   *report.Report
	problems int
}

func (c *comparison) all(ctx context.Context, args []string) error {
	inputs := findInputs(args)
	for _, in := range inputs {
		if c.report.Replaces(in.path) {
			return usagef("%s is part of the report that --out would replace", in.path)
		}
	}
	for i, in := range inputs {
		picture, err := c.read(in)
		switch {
		case errors.Is(err, imagefile.ErrNotPicture) && in.mayBeOther:
			c.notef("%s: passed over, as it is not a picture", in.path)
		case err != nil:
			c.problem(explainOptions(err))
		default:
			err := c.one(ctx, in.name, picture, fmt.Sprintf("%d/%d", i+1, len(inputs)))
			if err != nil {
				return err
			}
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return c.finish()
}

func (c *comparison) read(in input) (picture image.Image, err error) {
	switch {
	case in.err != nil:
		return nil, in.err
	case in.path == "":
		picture, err = builtInPicture()
	default:
		picture, err = readPicture(c.console, in.path, c.picture.options(c.plan.Options.MaxPixels))
	}
	if err != nil {
		return nil, err
	}
	return c.size.apply(c.console, in.name, picture, c.plan.Options.MaxPixels)
}

func builtInPicture() (image.Image, error) {
	picture, err := imagefile.Decode(samples.Camera(), 0)
	if err != nil {
		return nil, err
	}
	return picture.Image, nil
}

func (c *comparison) problem(err error) {
	c.notef("%v", err)
	c.report.AddProblem(err.Error())
	c.problems++
}

func (c *comparison) one(ctx context.Context, name string, picture image.Image, place string) error {
	first := c.report.Empty()
	if pixels := picture.Bounds().Dx() * picture.Bounds().Dy(); pixels > slowPixels && !c.flags.Changed("resize") {
		c.notef("%s: %.0f megapixels take a while; --resize 1024x gives a quick look", name, float64(pixels)/1e6)
	}
	advance, done := showProgress(c.stderr, place+" "+oneLine(filepath.Base(name)), c.plan.Steps())
	added, err := c.report.Add(ctx, name, picture, advance)
	done()
	if err != nil {
		return err
	}
	for _, skip := range added.Skipped {
		c.problem(fmt.Errorf("%s: %s: %w", name, skip.Scheme, explainOptions(explainBudget(skip.Err))))
	}
	if *c.json || len(added.Rows) == 0 {
		return nil
	}
	if first {
		c.printf("%s", c.report.Heading())
	}
	c.printf("%s", added.Table())
	return nil
}

// showProgress draws a bar if w is a terminal, until done takes it away.
func showProgress(w io.Writer, label string, steps int) (advance func(int), done func()) {
	progress := mpb.New(mpb.WithOutput(w), mpb.WithWidth(40))
	// The last step is the writing of the montage.
	bar := progress.AddBar(int64(steps)+1, mpb.BarRemoveOnComplete(),
		mpb.PrependDecorators(decor.Name(label)), mpb.AppendDecorators(decor.Percentage()))
	return bar.IncrBy, func() {
		bar.Abort(true)
		progress.Wait()
	}
}

func (c *comparison) finish() error {
	switch {
	case c.report.Empty() && c.problems > 0:
		return exitStatus(exitFailed)
	case c.report.Empty():
		return errors.New("found no picture to compare")
	}
	if err := c.report.Finish(); err != nil {
		return err
	}
	if *c.json {
		var text strings.Builder
		if err := c.report.WriteJSON(&text); err != nil {
			return err
		}
		c.printf("%s", text.String())
	} else {
		c.printf("%s\nSee the pictures: %s\n", c.report.Closing(), oneLine(c.report.PagePath()))
	}
	if c.problems > 0 {
		c.notef("the report is incomplete; it lists what was left out (%d)", c.problems)
		return exitStatus(exitFailed)
	}
	return nil
}
