package main

import (
	"context"

	"github.com/imgmux/imgmux/internal/lab/viewer"
	"github.com/imgmux/imgmux/samples"
	"github.com/spf13/pflag"
)

func init() {
	register(&command{
		name:     "view",
		operands: "[IMAGE | FILE.imx]",
		summary:  "see in a browser what noise does to each scheme",
		details: `Serves a page to this machine alone, prints its address and opens the browser where
there is one. A picture goes through the real codec and channel as you move the slider;
with no argument it is the built-in photograph. An .imx file is shown with its damage
report. Ctrl-C stops the server.`,
		example: `imgmux view
imgmux view photo.jpg --fit 2048
imgmux view received.imx --port 8080 --no-browser`,
		graceful: true,
		setup:    setupView,
	})
}

type viewCommand struct {
	page    *pageFlags
	limits  viewer.Limits
	picture *pictureFlags
}

func setupView(flags *pflag.FlagSet) action {
	v := &viewCommand{page: addPageFlags(flags)}
	flags.IntVar(&v.limits.Fit, "fit", viewer.DefaultFit, "scale a picture down until no side is above `N` pixels; 0 keeps its size")
	v.picture = addPictureFlags(flags)
	addMaxPixelsFlag(flags, &v.limits.MaxPixels)
	return v.run
}

func (v *viewCommand) run(ctx context.Context, c *console, args []string) error {
	if err := wantOperands(args, 0, "IMAGE"); err != nil {
		return err
	}
	if err := v.page.check(); err != nil {
		return err
	}
	if v.limits.Fit < 0 {
		return usagef("--fit is %d; it must not be negative", v.limits.Fit)
	}
	v.limits.Range, v.limits.IgnoreProfile = v.picture.levels.Range, v.picture.ignoreProfile
	page, err := v.open(c, args)
	if err != nil {
		return err
	}
	listener, address, err := v.page.listen()
	if err != nil {
		return err
	}
	c.printf("%s\n", address)
	c.notef("the viewer is running; Ctrl-C stops it")
	v.page.browse(c, address)
	return page.Serve(ctx, listener)
}

func (v *viewCommand) open(c *console, args []string) (*viewer.Viewer, error) {
	if len(args) == 0 {
		return viewer.New("camera.png", samples.Camera(), v.limits)
	}
	data, err := readInput(c, args[0], mostCodedBytes(v.limits.MaxPixels))
	if err != nil {
		return nil, err
	}
	page, err := viewer.New(inputName(args[0]), data, v.limits)
	if err != nil {
		return nil, inputError(args[0], err)
	}
	return page, nil
}
