// Package coeff is an embedded wavelet coder: it turns the planes of a picture into one string
// of bytes, of which any prefix gives a coarser picture, and back.
//
// The planes are split by a dyadic wavelet and cut into strips of lines, each with a range coder
// of its own. A strip is coded in quality layers, each of which quantises the error that the
// earlier ones left, from the coarsest band to the finest. Quantisation is trellis-coded and
// rate-distortion optimised. The context model is either a weighted sum of the neighbours'
// magnitudes (linear.go) or, ten times slower, a small net (net.go).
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

// A TruncationPoint is a length of prefix at which all strips should be coded equally far.
type TruncationPoint struct {
	Bytes int
	// Layer ends a quality layer there. That gives a better picture at the point, and a slightly worse one at the end.
	Layer bool
}

// MaxTruncationPoints also bounds the layers of a picture.
const MaxTruncationPoints = 8

// A logStep is a quantiser's step on a nearly logarithmic scale: an exponent, and a mantissa of 8 bits.
type logStep int

const (
	// finestStep gives about 48 dB.
	finestStep logStep = 0xb0
	// coarsestStep leaves every coefficient zero.
	coarsestStep logStep = 16<<8 - 1
	stepBits             = 12
)

// fixed returns the step in 256ths.
func (s logStep) fixed() int { return (256 + int(s&255)) << (s >> 8) }

func (s logStep) size() float32 { return float32(s.fixed()) / 256 }

// A Picture is what some bytes hold.
type Picture struct {
	Planes []wavelet.Plane
	// Fixed, if asked for, takes the place of Planes. It has them in 16ths, and is the same on every machine.
	Fixed [][]int32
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
	// Steps has, from the finest level on, the quantiser's step in the last layer that got
	// through most of the level's first plane, or 0 if none did.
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
