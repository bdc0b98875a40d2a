package main

import (
	"errors"
	"math"
	"strconv"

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
