package main

import (
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/imgmux/imgmux/codec"
	"github.com/spf13/pflag"
)

func addMaxPixelsFlag(flags *pflag.FlagSet, limit *int64) {
	*limit = codec.DefaultMaxPixels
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

// A sizeFlag is the value of --resize. A side that is 0 follows from the other.
type sizeFlag struct{ width, height int }

func addResizeFlag(flags *pflag.FlagSet) *sizeFlag {
	size := new(sizeFlag)
	flags.Var(size, "resize", "scale the picture to `WxH` first; 640x or x480 keeps its shape")
	return size
}

func (s *sizeFlag) Type() string { return "size" }

func (s *sizeFlag) String() string {
	if *s == (sizeFlag{}) {
		return ""
	}
	return strconv.Itoa(s.width) + "x" + strconv.Itoa(s.height)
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
