package coeff

import (
	"context"
	"math"

	"github.com/imgmux/imgmux/internal/coeff/mlp"
	"github.com/imgmux/imgmux/internal/sys/rangecoder"
	"github.com/imgmux/imgmux/wavelet"
)

// An Observer collects what a trainer needs to fit a Model. Its functions may be nil, and must not keep their slices.
type Observer struct {
	// Decisions counts each context's zeros and ones.
	Decisions [Contexts][2]float64
	// Errors adds up by how many steps the coefficients of each kind of centroid exceed their level.
	Errors [CentroidKinds]struct{ Sum, Count float64 }
	// Magnitude sees what Weights.Magnitudes weigh, and the context value that they should predict. While it is set no group is quiet.
	Magnitude func(class int, inputs []int8, value int)
	// Sign sees what Weights.Signs weigh.
	Sign func(class, known int, inputs []int8, minus bool)
	// Net sees each coefficient that a net codes.
	Net func(*NetSample)
	// QuantizeLinearly lets the fast model choose the indices, for nets that are not trained yet.
	QuantizeLinearly bool
}

// A NetSample is a net's inputs, and what it was to predict.
type NetSample struct {
	Net   int
	Early [mlp.Early]byte
	Late  [mlp.Late]byte
	Set   int
	// Nonzero says that the index was already known not to be 0.
	Nonzero bool
	Index   int // with its sign
}

// Encode codes planes as one strip, with a layer for each step size, and uses the nets if the model has them.
// It returns the bytes that they took, and leaves the error in the planes.
func (o *Observer) Encode(planes []wavelet.Plane, model Model, sizes []float64) (bytes int) {
	shape := shapeOf(planes)
	levels := levelsFor(shape, shape.Height)
	for _, p := range planes {
		wavelet.Transform{Levels: levels}.Forward(p)
	}
	s := newStrips(planes, levels, shape.Height)[0]
	c := &coder{Coder: rangecoder.NewWriter(), model: model, useNets: model.Nets != nil, observer: o}
	c.linearCosts = model.costs()
	for _, size := range sizes {
		fraction, exponent := math.Frexp(size)
		c.codeLayer(context.Background(), s, max(finestStep, min(coarsestStep, logStep(256*(float64(exponent-2)+2*fraction)))))
		s.add(&c.out, -1, false)
		s.layers, c.out = append(s.layers, c.out), layer{}
	}
	for _, p := range planes {
		wavelet.Transform{Levels: levels}.Inverse(p)
	}
	return len(c.Finish())
}

func (c *coder) observeLevel(at, kind, level int) {
	e := &c.observer.Errors[kind]
	e.Sum += math.Abs(float64(c.row[(at-c.band.at)%c.band.stride]*c.toSteps())) - float64(level)
	e.Count++
}

func (c *coder) observeMagnitude(at, level int) {
	if c.observer.Magnitude == nil || c.contextMap[at] != 0 {
		return
	}
	inputs := [len(Weights{}.Magnitudes)]int8{1, int8(magnitude(c.contextMap[at-1])), int8(magnitude(c.contextMap[at-2]))}
	for i, n := range magnitudeNeighbours {
		inputs[3+i] = int8(magnitude(c.contextMap[at+c.near.offset(n)]))
	}
	c.observer.Magnitude(c.band.class(), inputs[:], int(companded[min(4*level, len(companded)-1)]))
}

func (c *coder) observeSign(known int, minus bool) {
	if c.observer.Sign == nil {
		return
	}
	var inputs [len(signNeighbours)]int8
	for i, e := range c.signs.inputs {
		inputs[i] = int8(e)
	}
	c.observer.Sign(c.signs.class, known, inputs[:], minus)
}

func (c *coder) observeNet(at, x, set int, nonzero bool) {
	if c.observer.Net != nil {
		c.setFeatures(at, x)
		late := [mlp.Late]byte(c.contextMap[at+x-mlp.Late:])
		c.observer.Net(&NetSample{c.band.net(), c.nets.early, late, set, nonzero, int(c.indices[x])})
	}
}
