package layer

import (
	_ "embed"
	"encoding/binary"
	"math/bits"

	"github.com/imgmux/imgmux/internal/coeff/tcq"
	"github.com/imgmux/imgmux/wavelet"
)

// The kinds of band in which a coefficient has neighbours.
const (
	self       = 0
	parent     = 1 // enlarged to twice its size
	sibling    = 2 // and 3: the level's next two orientations, cyclically
	otherPlane = 4 // and 5: the next two planes, cyclically
)

type neighbour struct{ source, dy, dx int }

// magnitudeNeighbours are known before a row starts. Those not yet coded show earlier layers.
var magnitudeNeighbours = [...]neighbour{
	{self, -3, -2}, {self, -3, 0}, {self, -3, 2},
	{self, -2, -4}, {self, -2, -2}, {self, -2, -1}, {self, -2, 0}, {self, -2, 1}, {self, -2, 2}, {self, -2, 4},
	{self, -1, -5}, {self, -1, -3}, {self, -1, -2}, {self, -1, -1}, {self, -1, 0}, {self, -1, 1}, {self, -1, 2}, {self, -1, 3}, {self, -1, 5},
	{self, 0, 1}, {self, 0, 2}, {self, 1, -1}, {self, 1, 0}, {self, 1, 1}, {self, 2, 0},
	{parent, -1, -1}, {parent, -1, 1}, {parent, 0, 0}, {parent, 1, -1}, {parent, 1, 1}, {parent, 0, -2}, {parent, 0, 2}, {parent, 2, 0},
	{sibling, -1, 0}, {sibling, 0, -1}, {sibling, 0, 0}, {sibling, 0, 1}, {sibling, 1, -1}, {sibling, 1, 0}, {sibling, 1, 1},
	{sibling + 1, -1, 0}, {sibling + 1, 0, -1}, {sibling + 1, 0, 0}, {sibling + 1, 0, 1}, {sibling + 1, 1, -1}, {sibling + 1, 1, 0}, {sibling + 1, 1, 1},
	{otherPlane, 0, 0}, {otherPlane, 0, 1}, {otherPlane, 1, 0},
	{otherPlane + 1, 0, -1}, {otherPlane + 1, 0, 0}, {otherPlane + 1, 0, 1}, {otherPlane + 1, 1, 0},
}

var signNeighbours = [...]neighbour{
	{self, -2, 0}, {self, -1, -1}, {self, -1, 0}, {self, -1, 1}, {self, 0, -2}, {self, 0, -1}, {self, 0, 1}, {self, 1, 0},
	{sibling, 0, 0}, {sibling, 1, 0}, {sibling + 1, 0, 0}, {sibling + 1, 1, 0}, {sibling + 1, 0, -1}, {sibling + 1, 1, -1},
	{otherPlane, 0, 0}, {otherPlane + 1, 0, 0},
}

// classes counts the sets of weights: by plane, finest level or not, and orientation.
const classes = 3 * 2 * 3

func classOf(b wavelet.Band, plane int) int {
	orientation := (b.X + 2*b.Y + 2) % 3 // HL, LH, and HH with LL
	return (plane*2+min(b.Level-1, 1))*3 + orientation
}

// The kinds of coefficient.
const (
	inFirstLayer = iota
	stillZero    // in a later layer
	refined      // an earlier layer gave it a value
	kinds
)

const (
	// unit is the weighted sum at which the expected magnitude is one step.
	unit       = 512
	scales     = 56
	unaryBins  = 8
	maxUnary   = 14
	maxEscape  = 20
	signScales = sureVote>>6 + 1

	// The contexts of the range coder that follow those of the magnitudes.
	quietContexts  = kinds * scales * tcq.Sets * unaryBins
	signContexts   = quietContexts + 2*scales
	escapeContexts = signContexts + signScales + 1
	bandContexts   = escapeContexts + maxEscape
	evenContext    = bandContexts + 2
	contexts       = evenContext + 1
)

// scaleOf is four times the logarithm of a weighted sum, roughly.
func scaleOf(sum int) int {
	sum = min(sum+4, 65535)
	exponent := bits.Len32(uint32(sum)) - 3
	return 4*exponent + sum>>(exponent&31)&3
}

// A model is what the coder knows before it sees a picture. It is part of the format.
type model struct {
	Classes [classes]weights
	// Probabilities is each context's first probability of a 0, in units of 2^−16.
	Probabilities [contexts]uint16
	// Shifts moves the values of index 1, and of the larger ones, away from zero, in 128ths of a step.
	Shifts [kinds * scales][tcq.Sets][2]int8
}

type weights struct {
	Bias, West, FarWest uint8
	Magnitudes          [len(magnitudeNeighbours)]uint8
	Signs               [len(signNeighbours)]int8
}

//go:embed model.bin
var modelFile []byte

var trained = func() (m model) {
	if _, err := binary.Decode(modelFile, binary.LittleEndian, &m); err != nil {
		panic(err)
	}
	return m
}()
