// Package coeff turns the planes of a picture into one string of bytes, of which any
// prefix gives a coarser picture, and back.
//
// The planes are split by a dyadic wavelet and cut into strips of lines, each with a
// range coder of its own. A strip is coded in layers, each of which refines what the
// ones before it left over, and a layer from the coarsest band to the finest.
// Coefficients are quantised along a trellis, and their probabilities come either from
// a weighted sum of the magnitudes around them or, ten times slower, from a small net.
// All that decides how bytes are parsed is computed in integers.
// docs/spec/coefficients.md is the specification.
package coeff

import (
	"image"
	"math/bits"

	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/internal/sys/num"
	"github.com/imgmux/imgmux/wavelet"
)

// A Stop is a length of prefix at which all strips should be equally far.
type Stop struct {
	Bytes int
	// Layer ends a layer there. That gives a better picture at the stop, and a slightly worse one at the end.
	Layer bool
}

// MaxStops bounds the stops of a picture, and with them its layers.
const MaxStops = 8

// A Step is the distance between a quantiser's levels, in 256ths of an octave above 1.
type Step int

const (
	// finestStep gives about 48 dB.
	finestStep Step = 0xb0
	// coarsestStep leaves every coefficient zero.
	coarsestStep Step = 16<<8 - 1
	stepBits          = 12
)

// fixed returns the distance in 256ths.
func (s Step) fixed() int { return (256 + int(s&255)) << (s >> 8) }

func (s Step) size() float32 { return float32(s.fixed()) / 256 }

// A Picture is what some bytes hold.
type Picture struct {
	Planes []wavelet.Plane
	// Levels is the number of wavelet splits.
	Levels int
	Strips []Strip
	// Used counts the bytes that Decode could use.
	Used int
}

// A Strip says how much is known of some lines of a picture.
type Strip struct {
	Bounds image.Rectangle
	// Layers counts the layers that were begun, and WholeLayers those read to their end.
	Layers, WholeLayers int
	// Steps has, from the finest level on, the step of the last layer that got through
	// most of the level's first plane, or 0 if none did.
	Steps [maxLevels]float32
}

const (
	// The levels go so deep that the lowest band is a few coefficients, and needs no code of its own.
	maxLevels = 8
	// With several strips there is one level less, so that they may be as low as stripUnit lines.
	stripUnit = 1 << (maxLevels - 1)
)

func levelsFor(s color.Shape, stripLines int) int {
	deepest := maxLevels - toInt(stripLines < s.Height)
	return max(1, min(deepest, bits.Len(uint(max(s.Width, s.Height)-1))))
}

func toInt(b bool) int {
	if b {
		return 1
	}
	return 0
}

func roundUp(n, multiple int) int { return num.CeilDiv(n, multiple) * multiple }
