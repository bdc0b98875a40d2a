package main

import (
	"errors"
	"math"
	"strconv"

	"github.com/imgmux/imgmux/internal/format/frame"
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
	flags.Var(&f.levels, "range", "samples `LOW:HIGH` of a 16-bit or floating-point picture become black and white; auto stretches a narrow range, full never does")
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

func addMaxPixelsFlag(flags *pflag.FlagSet, limit *int64, byDefault int64) {
	*limit = byDefault
	flags.Var((*pixelCount)(limit), "max-pixels", "refuse pictures of more than `N` pixels; 500M is 500 million")
}

// A pixelCount is a flag's positive number, perhaps in millions.
type pixelCount int64

const million = 1_000_000

func (p *pixelCount) Type() string { return "pixels" }

func (p *pixelCount) String() string {
	if *p%million == 0 {
		return strconv.FormatInt(int64(*p/million), 10) + "M"
	}
	return strconv.FormatInt(int64(*p), 10)
}

func (p *pixelCount) Set(text string) error {
	var count float64
	if n, ok := parseWithUnit(text, countUnits); ok {
		count, _ = n.Float64()
	}
	if count < 1 || count >= math.MaxInt64 {
		return errors.New("it must be a positive number, such as 1000000 or 500M")
	}
	*p = pixelCount(math.Round(count))
	return nil
}

func readRaw(c *console, path string, maxPixels int64) (*imagefile.Raw, error) {
	r, done, err := openInput(c, path)
	if err != nil {
		return nil, inputError(path, err)
	}
	defer done()
	raw, err := imagefile.ReadRaw(r, maxPixels)
	if errors.Is(err, imagefile.ErrNotPicture) && frame.HasMagic(startOf(path)) {
		err = errors.New(`this is an .imx file; "imgmux decode" turns it into a picture`)
	}
	if err != nil {
		return nil, inputError(path, err)
	}
	return raw, nil
}

func convertPicture(c *console, path string, raw *imagefile.Raw, options imagefile.Options) (*imagefile.Picture, error) {
	picture, err := options.Convert(raw)
	if err != nil {
		return nil, inputError(path, err)
	}
	for _, notice := range picture.Notices {
		c.notef("%s: %s", inputName(path), notice)
	}
	return picture, nil
}
