package coeff

import (
	"github.com/imgmux/imgmux/internal/coeff/rangecoder"
	"github.com/imgmux/imgmux/internal/coeff/vote"
)

// signState lets the neighbours vote on a sign. The weights go on learning, since
// lenses and sharpening make these correlations differ from picture to picture.
type signState struct {
	weights [Classes][2]vote.Vector
	// For the band at hand.
	class   int
	offsets vote.Vector
	heard   vote.Vector
}

// beginSigns starts from no opinion where a net has one: the vote then only corrects it.
func (c *coder) beginSigns() {
	for class := range c.signs.weights {
		for known, weights := range c.model.Classes[class].Signs {
			for i, w := range weights {
				c.signs.weights[class][known][i] = int32(w) * int32(toInt(!c.useNets))
			}
		}
	}
}

func (c *coder) openSigns() {
	c.signs.class = c.band.class()
	for i, n := range signNeighbours {
		c.signs.offsets[i] = int32(c.near.offset(n))
	}
}

// signLearning is the shift that makes a surprise a change of weight, for the fast model and beside a net.
var signLearning = [2]int32{6, 8}

// codeSign codes whether a coefficient is negative, adding the vote to a first logit.
func (c *coder) codeSign(at int, first rangecoder.Logit, minus bool) (coded bool, surprise int32) {
	s, known := &c.signs, toInt(c.evidence[at] != 0)
	weights := &s.weights[s.class][known]
	sum := weights.Count(&s.heard, c.evidence, at, &s.offsets)
	if c.observer != nil {
		c.observeSign(known, minus)
	}
	minus, surprise = c.Predicted(first+rangecoder.Logit(sum>>8), minus)
	weights.Learn(&s.heard, surprise, signLearning[toInt(c.useNets)])
	return minus, surprise
}
