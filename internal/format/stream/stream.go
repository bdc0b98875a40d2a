// Package stream is the coded picture that mux-fec version 2 and the packets both carry: one
// string of bytes, of which any prefix gives a coarser whole picture. It describes itself but
// for its Shape, and ends itself. It has no checks: its carrier says which bytes are good.
// docs/spec/stream.md is the specification.
package stream

import (
	"github.com/imgmux/imgmux/internal/coeff"
	"github.com/imgmux/imgmux/internal/picture/color"
)

type (
	// A Shape is what the carrier must send besides the stream.
	Shape = color.Shape
	// A Stop is a length of prefix at which the picture should be evenly good.
	Stop = coeff.Stop
	// A Strip says how much is known of some lines of the picture.
	Strip = coeff.Strip
)

// MaxStops bounds Options.Stops.
const MaxStops = coeff.MaxStops

// The efforts.
const (
	BySize = iota
	Fastest
	Normal
	Best
)

// largestNormal is the most pixels that BySize spends Normal effort on.
const largestNormal = 2_100_000

func effortFor(s Shape, effort int) int {
	if effort != BySize {
		return effort
	} else if s.Width*s.Height > largestNormal {
		return Fastest
	}
	return Normal
}

// LeastBytes is the smallest budget. It gives a grey picture.
func LeastBytes(s Shape) int { return headerBytes(s) + coeff.LeastBytes }
