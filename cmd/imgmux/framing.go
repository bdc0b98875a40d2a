package main

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/spf13/pflag"
)

// framing is what --crop, --resize and --fit ask for.
type framing struct {
	crop   cropFlag
	resize sizeFlag
	fit    boxFlag
}

func addFramingFlags(flags *pflag.FlagSet) *framing {
	f := new(framing)
	addCropFlag(flags, &f.crop)
	flags.Var(&f.fit, "fit", "scale the picture down until it fits into `WxH`, and keep its shape")
	flags.Var(&f.resize, "resize", "scale the picture to `WxH`; 640x or x480 keeps its shape")
	return f
}

func addCropFlag(flags *pflag.FlagSet, crop *cropFlag) {
	flags.Var(crop, "crop", "first cut out `WxH+X+Y`, whose corner is X from the left and Y from the top; WxH alone is the middle")
}

// prepare converts and frames a picture for an encoder, and sets the options' White.
func (f *framing) prepare(c *console, path string, raw *imagefile.Raw, flags *pictureFlags, o *format.Options) (image.Image, error) {
	reading := flags.options(o.MaxPixels)
	reading.Deep, reading.Exact = o.KeepsDepth(), o.Lossless
	picture, err := convertPicture(c, path, raw, reading)
	if err != nil {
		return nil, err
	}
	if o.KeepsDepth() {
		o.White = picture.White
	}
	return f.apply(c, path, picture.Image, o.White, o.MaxPixels)
}

// apply crops and then scales the picture that was read from path, at the depth of that white. With 0, scaling rounds to 8 bits.
func (f *framing) apply(c *console, path string, picture image.Image, white int, maxPixels int64) (_ image.Image, err error) {
	notef := func(format string, args ...any) { c.notef("%s: %s", inputName(path), fmt.Sprintf(format, args...)) }
	if f.crop != (cropFlag{}) {
		if picture, err = f.crop.apply(picture, notef); err != nil {
			return nil, inputError(path, err)
		}
	}
	old := picture.Bounds().Size()
	flag, size := "--resize", f.resize
	if f.fit != (boxFlag{}) {
		flag, size = "--fit", f.fit.sizeFor(old)
	}
	if size == (sizeFlag{}) {
		return picture, nil
	}
	if white == 0 {
		picture = imagefile.EightBit(picture, 0)
	}
	if picture, err = imagefile.ResizeDeep(picture, white, size.width, size.height, maxPixels); err != nil {
		return nil, inputError(path, fmt.Errorf("%s: %w", flag, err))
	}
	if size.squashes(old) {
		notef("--resize %s squashes the picture, which is %d×%d; --fit %[1]s keeps its shape", &size, old.X, old.Y)
	}
	return picture, nil
}

// A sizeFlag is a width and a height. A side that is 0 was left out.
type sizeFlag struct{ width, height int }

func (s *sizeFlag) Type() string { return "size" }

func (s *sizeFlag) String() string {
	if *s == (sizeFlag{}) {
		return ""
	}
	side := func(pixels int) string { return strings.TrimPrefix(strconv.Itoa(pixels), "0") }
	return side(s.width) + "x" + side(s.height)
}

func (s *sizeFlag) Set(text string) error {
	left, right, found := strings.Cut(strings.ReplaceAll(strings.ToLower(text), "×", "x"), "x")
	width, widthOK := parseSide(left)
	height, heightOK := parseSide(right)
	if !found || !widthOK || !heightOK || (width == 0 && height == 0) {
		return errors.New("it must be like 640x480, 640x or x480")
	}
	*s = sizeFlag{width, height}
	return nil
}

func parseSide(text string) (pixels int, ok bool) {
	if text == "" {
		return 0, true
	}
	n, err := strconv.ParseUint(text, 10, 31)
	return int(n), err == nil && n > 0
}

// squashes reports whether the size changes a picture's shape by over 1 %, and by more than rounding must.
func (s *sizeFlag) squashes(old image.Point) bool {
	if s.width == 0 || s.height == 0 {
		return false
	}
	across, down := float64(s.width)/float64(old.X), float64(s.height)/float64(old.Y)
	gap := math.Abs(across - down)
	return gap > 0.01*min(across, down) && gap*float64(min(old.X, old.Y)) >= 1
}

// A boxFlag is the value of --fit. One number is a square.
type boxFlag struct{ sizeFlag }

func (b *boxFlag) Set(text string) error {
	if _, isNumber := parseSide(text); isNumber {
		text += "x" + text
	}
	return b.sizeFlag.Set(text)
}

// sizeFor gives the one side that limits a picture, or none if it fits already.
func (b *boxFlag) sizeFor(old image.Point) sizeFlag {
	width, height := min(old.X, cmp.Or(b.width, old.X)), min(old.Y, cmp.Or(b.height, old.Y))
	switch {
	case width == old.X && height == old.Y:
		return sizeFlag{}
	case int64(width)*int64(old.Y) <= int64(height)*int64(old.X):
		return sizeFlag{width: width}
	}
	return sizeFlag{height: height}
}

// A cropFlag is the value of --crop.
type cropFlag struct {
	size      sizeFlag
	corner    image.Point
	hasCorner bool
}

var cropPattern = regexp.MustCompile(`^([^+]*)(?:\+(\d{1,9})\+(\d{1,9}))?$`)

func (f *cropFlag) Type() string { return "rectangle" }

func (f *cropFlag) String() string {
	if !f.hasCorner {
		return f.size.String()
	}
	return fmt.Sprintf("%s+%d+%d", &f.size, f.corner.X, f.corner.Y)
}

func (f *cropFlag) Set(text string) error {
	parts := cropPattern.FindStringSubmatch(text)
	if parts == nil || f.size.Set(parts[1]) != nil || f.size.width == 0 || f.size.height == 0 {
		return errors.New("it must be like 640x480+100+50, or 640x480 for the middle")
	}
	f.hasCorner = parts[2] != ""
	f.corner.X, _ = strconv.Atoi(parts[2])
	f.corner.Y, _ = strconv.Atoi(parts[3])
	return nil
}

func (f *cropFlag) apply(picture image.Image, notef func(string, ...any)) (image.Image, error) {
	old, wanted, corner := picture.Bounds().Size(), image.Pt(f.size.width, f.size.height), f.corner
	if !f.hasCorner {
		corner = image.Pt(max(0, old.X-wanted.X)/2, max(0, old.Y-wanted.Y)/2)
	}
	size := image.Pt(min(wanted.X, old.X-corner.X), min(wanted.Y, old.Y-corner.Y))
	if size.X <= 0 || size.Y <= 0 {
		return nil, fmt.Errorf("--crop %s lies outside the picture, which is %d×%d", f, old.X, old.Y)
	}
	if size != wanted {
		notef("--crop %s reaches beyond the picture, which is %d×%d; that leaves %d×%d", f, old.X, old.Y, size.X, size.Y)
	}
	return imagefile.Crop(picture, image.Rectangle{corner, corner.Add(size)}), nil
}
