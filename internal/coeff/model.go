package coeff

import (
	"math/bits"

	"github.com/imgmux/imgmux/internal/coeff/mlp"
	"github.com/imgmux/imgmux/internal/coeff/tcq"
)

// A Model is what the coder knows before it sees a picture.
type Model struct {
	*Linear
	// Nets may be nil as long as they are not used.
	Nets *Nets
}

// Linear is the fast model. It also codes the empty parts of a picture for the nets.
type Linear struct {
	Classes [Classes]Weights
	// Chances is each context's first chance of a 0, in units of 2^−16.
	Chances [Contexts]uint16
	// Shifts moves each kind of level away from zero, in 128ths of a step, to the mean of the coefficients that get it.
	Shifts [ShiftKinds]int8
}

// Weights are those of a class of bands.
type Weights struct {
	// Magnitudes give the expected magnitude of the evidence, in units of 1/MagnitudeUnit.
	// They weigh the number 1, the two coefficients to the left, and the magnitudeNeighbours.
	Magnitudes [3 + len(magnitudeNeighbours)]uint8
	// Signs give the logit of a minus, in units of 1/SignUnit: without and with a value from an earlier layer.
	Signs [2][len(signNeighbours)]int16
}

// The fixed points of the Weights.
const (
	MagnitudeUnit = 512
	SignUnit      = 1 << 16
)

// Classes counts the sets of Weights: by plane, finest level or not, and orientation.
const Classes = 3 * 2 * 3

func (b *band) class() int { return (b.plane*2+min(b.level-1, 1))*3 + (b.orientation+2)%3 }

// Nets has a net for HL, LH, and HH with LL: first for plane 0, then for the others.
type Nets [6]Net

func (b *band) net() int { return 3*min(b.plane, 1) + (b.orientation+2)%3 }

// A Net predicts one coefficient.
type Net struct {
	mlp.Body
	Head mlp.Head
	// Laws give the logit that an index goes past each bucket: from the two outputs for
	// its sign, by weights in 256ths, and a constant.
	Laws [tcq.Sets][bucketLaws][3]int32
}

// A net's outputs.
const (
	nonzeroOutputs   = 0 // a logit for each set of states
	minusOutput      = tcq.Sets
	magnitudeOutputs = minusOutput + 1 // two for a plus, two for a minus
)

// The kinds of coefficient.
const (
	inFirstLayer = iota
	stillZero    // in a later layer
	refined      // an earlier layer gave it a value
	kinds
)

// An index above 0 is coded as its bucket, in unary, and its place in the bucket.
var bucketStarts = [...]int{1, 2, 3, 4, 5, 7, 9, 13, 17, 25, 33, 65, 129, 257, 513, 1025, 2049, 4097, 8193, 16385, 32769}

func placeBits(bucket int) int {
	return bits.Len(uint(bucketStarts[bucket+1]-bucketStarts[bucket])) - 1
}

const (
	buckets = len(bucketStarts) - 1
	// The buckets from the last of bucketLaws on share a law.
	bucketLaws = 15
	scales     = 56

	// The fast model's contexts: for each kind, scale and set, "not zero" and then each bucket's "further".
	ContextsPerSet   = 1 + bucketLaws
	ContextsPerScale = tcq.Sets * ContextsPerSet
	IndexContexts    = kinds * scales * ContextsPerScale
	quietContexts    = IndexContexts
	bandContexts     = quietContexts + 2*2*scales
	Contexts         = bandContexts + 2*2*3*2

	// The nets' coefficients are sorted by the logit of a small index instead of by kind and scale.
	netScales  = 24
	ShiftKinds = (kinds*scales + 2*netScales) * tcq.Sets * 2
)

func indexContext(scale, set int) int { return scale*ContextsPerScale + set*ContextsPerSet }

func shiftKind(scale, set, index int) int { return (scale*tcq.Sets+set)*2 + min(index, 2) - 1 }
