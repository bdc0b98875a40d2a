package main

import (
	"errors"
	"image"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/spf13/pflag"
)

// pictureFlags belong to every command that reads a picture.
type pictureFlags struct {
	levels        rangeFlag
	ignoreProfile bool
}

func addPictureFlags(flags *pflag.FlagSet) *pictureFlags {
	f := new(pictureFlags)
	flags.Var(&f.levels, "range", "samples `LOW:HIGH` of a 16-bit picture become black and white; auto stretches a narrow range, full never does")
	offer(flags, "range", "auto", "full")
	flags.BoolVar(&f.ignoreProfile, "ignore-profile", false, "keep a picture's numbers, and do not convert from its colour profile to sRGB")
	return f
}

func (f *pictureFlags) options(maxPixels int64) imagefile.Options {
	return imagefile.Options{MaxPixels: maxPixels, Range: f.levels.Range, IgnoreProfile: f.ignoreProfile}
}

type rangeFlag struct{ imagefile.Range }

func (r *rangeFlag) Type() string { return "range" }

func (r *rangeFlag) Set(text string) (err error) {
	r.Range, err = imagefile.ParseRange(text)
	return err
}

// readPicture loads a picture and prints its notices.
func readPicture(c *console, path string, options imagefile.Options) (image.Image, error) {
	var picture *imagefile.Picture
	var err error
	if path != standardStream {
		picture, err = options.Load(path)
	} else if picture, err = options.Read(c.stdin); err != nil {
		err = inputError(path, err)
	}
	if errors.Is(err, imagefile.ErrNotPicture) && codec.IsIMX(startOf(path)) {
		err = inputError(path, errors.New(`this is an .imx file; "imgmux decode" turns it into a picture`))
	}
	if err != nil {
		return nil, err
	}
	for _, notice := range picture.Notices {
		c.notef("%s: %s", inputName(path), notice)
	}
	return picture.Image, nil
}
