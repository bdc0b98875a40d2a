package coeff

import (
	_ "embed"
	"encoding/binary"
	"errors"
	"math/bits"
	"sync"

	"github.com/imgmux/imgmux/internal/coeff/mlp"
	"github.com/imgmux/imgmux/internal/coeff/tcq"
)

// A Model is what the coder knows before it sees a picture.
type Model struct {
	*Linear
	// Nets may be nil as long as they are not used.
	Nets *Nets
}

// Linear is the fast model. With the nets it still codes the bands' flags and the quiet groups.
type Linear struct {
	Classes [Classes]Weights
	// Probabilities is each context's initial probability of a 0, in units of 2^−16.
	Probabilities [Contexts]uint16
	// Centroids moves each kind of reconstruction level away from zero, in 128ths of a step,
	// to the mean of the coefficients that are quantised to it.
	Centroids [CentroidKinds]int8
}

// Weights are those of a class of bands.
type Weights struct {
	// Magnitudes predict the magnitude of a coefficient's context value, in units of 1/MagnitudeUnit.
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
	// BucketLogits give the logit that an index goes past each bucket: from the two outputs for
	// its sign, by weights in 256ths, and a constant.
	BucketLogits [tcq.Sets][bucketContexts][3]int32
	// The next net starts a cache line, since a vector across two takes twice as long to load.
	_ [-(tcq.Sets * bucketContexts * 3 * 4) & 63]byte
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

// An index above 0 is binarised like an Exp-Golomb code: its bucket in unary, and a suffix within the bucket.
var bucketStarts = [...]int{1, 2, 3, 4, 5, 7, 9, 13, 17, 25, 33, 65, 129, 257, 513, 1025, 2049, 4097, 8193, 16385, 32769}

func suffixBits(bucket int) int {
	return bits.Len(uint(bucketStarts[bucket+1]-bucketStarts[bucket])) - 1
}

const (
	buckets = len(bucketStarts) - 1
	// The buckets from the last of bucketContexts on share a context.
	bucketContexts = 15
	scales         = 56

	// The fast model's contexts: for each kind, scale and set, "not zero" and then each bucket's unary bit.
	ContextsPerSet   = 1 + bucketContexts
	ContextsPerScale = tcq.Sets * ContextsPerSet
	IndexContexts    = kinds * scales * ContextsPerScale
	quietContexts    = IndexContexts
	bandContexts     = quietContexts + 2*2*scales
	Contexts         = bandContexts + 2*2*3*2

	// With the nets, a centroid is chosen by the logit of an index above 1, in place of the scale.
	netScales     = 24
	CentroidKinds = (kinds*scales + 2*netScales) * tcq.Sets * 2
)

func indexContext(scale, set int) int { return scale*ContextsPerScale + set*ContextsPerSet }

func centroidKind(scale, set, index int) int { return (scale*tcq.Sets+set)*2 + min(index, 2) - 1 }

// internal/cmd/train/context writes these files. They are part of the format.
var (
	//go:embed linear.bin
	linearFile []byte
	//go:embed nets.bin
	netsFile []byte
)

var (
	trainedLinear = sync.OnceValue(func() *Linear { return must(ParseLinear(linearFile)) })
	trainedNets   = sync.OnceValue(func() *Nets { return must(ParseNets(netsFile)) })
)

func trained(useNets bool) Model {
	if useNets {
		return Model{trainedLinear(), trainedNets()}
	}
	return Model{Linear: trainedLinear()}
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

var errMisfit = errors.New("coeff: the file does not fit the model")

// ParseLinear reads the fields of a Linear in order, little-endian.
func ParseLinear(file []byte) (*Linear, error) {
	l := new(Linear)
	if n, err := binary.Decode(file, binary.LittleEndian, l); err != nil || n != len(file) {
		return nil, errMisfit
	}
	return l, nil
}

// ParseNets reads the numbers of Nets in order, each a signed varint.
func ParseNets(file []byte) (*Nets, error) {
	nets, r := new(Nets), &varints{rest: file}
	for i := range nets {
		n := &nets[i]
		fill(r, n.Bias[:])
		for j := range 2 * len(n.Inputs) {
			fill(r, n.Inputs[j/2][j%2][:])
		}
		fill(r, n.SecondBias[:])
		for j := range n.Second {
			for k := range n.Second[j] {
				fill(r, n.Second[j][k][:])
			}
		}
		for j := range n.Head {
			fill(r, n.Head[j][:])
		}
		for j := range len(n.BucketLogits) * bucketContexts {
			fill(r, n.BucketLogits[j/bucketContexts][j%bucketContexts][:])
		}
	}
	if r.failed || len(r.rest) > 0 {
		return nil, errMisfit
	}
	return nets, nil
}

type varints struct {
	rest   []byte
	failed bool
}

func fill[T int16 | int32](r *varints, numbers []T) {
	for i := range numbers {
		v, n := binary.Varint(r.rest)
		numbers[i], r.rest = T(v), r.rest[max(n, 0):]
		r.failed = r.failed || n <= 0 || int64(numbers[i]) != v
	}
}
