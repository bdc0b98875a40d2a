package main

import (
	"context"
	"image"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/lab/viewer"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/imgmux/imgmux/samples"
	"github.com/spf13/pflag"
)

func init() {
	register(&command{
		name:     "view",
		operands: "[IMAGE | RECEPTION]",
		summary:  "see in a browser what noise does to each scheme",
		details: `Serves a page to this machine alone, prints its address and opens the browser where
there is one. A picture goes through the real codec and channel as you move the slider;
with no argument it is the built-in photograph. A reception is shown with its damage
report: an .imx file, symbols or packets, in any form that decode and receive read.
Ctrl-C stops the server.`,
		example: `imgmux view
imgmux view photo.jpg --fit 2048
imgmux view received.imx --port 8080 --no-browser`,
		graceful:   true,
		printsOnly: true,
		setup:      setupView,
	})
}

// defaultViewFit keeps the slider lively with a photograph from a camera.
const defaultViewFit = 1024

// A viewFitFlag is a boxFlag that may be 0, for no limit.
type viewFitFlag struct{ boxFlag }

func (f *viewFitFlag) Set(text string) error {
	if text == "0" {
		*f = viewFitFlag{}
		return nil
	}
	return f.boxFlag.Set(text)
}

type viewCommand struct {
	page    *pageFlags
	limits  viewer.Limits
	picture *pictureFlags
	crop    cropFlag
	fit     viewFitFlag
}

func setupView(flags *pflag.FlagSet) action {
	v := &viewCommand{page: addPageFlags(flags)}
	v.fit.sizeFlag = sizeFlag{defaultViewFit, defaultViewFit}
	addCropFlag(flags, &v.crop)
	flags.Var(&v.fit, "fit", "scale a picture down until it fits into `WxH`, or N by N; 0 keeps its size")
	v.picture = addPictureFlags(flags)
	addMaxPixelsFlag(flags, &v.limits.MaxPixels, format.DefaultMaxPixels)
	return v.run
}

func (v *viewCommand) run(ctx context.Context, c *console, args []string) error {
	if err := wantOperands(args, 0, "IMAGE"); err != nil {
		return err
	}
	if err := v.page.check(); err != nil {
		return err
	}
	v.limits.Frame = v.frame
	v.limits.Options = v.picture.options(v.limits.MaxPixels)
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

func (v *viewCommand) frame(picture image.Image, notef func(string, ...any)) (_ image.Image, err error) {
	if v.crop != (cropFlag{}) {
		if picture, err = v.crop.apply(picture, notef); err != nil {
			return nil, err
		}
	}
	old := picture.Bounds().Size()
	size := v.fit.sizeFor(old)
	if size == (sizeFlag{}) {
		return picture, nil
	}
	notef("scaled down from %d × %d to keep up with the slider; imgmux view --fit 0 keeps the full size", old.X, old.Y)
	return imagefile.Resize(picture, size.width, size.height, v.limits.MaxPixels)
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
