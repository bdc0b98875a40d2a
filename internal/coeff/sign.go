package coeff

import "github.com/imgmux/imgmux/internal/coeff/rangecoder"

// signState lets the neighbours vote on a sign, and learns whom to believe as it goes:
// lenses and sharpening make these correlations differ from picture to picture.
type signState struct {
	weights [Classes][2][len(signNeighbours)]int32
	// For the band at hand: the neighbours that can be other than zero.
	class  int
	voters []voter
}

type voter struct{ neighbour, offset int }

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
	c.signs.class, c.signs.voters = c.band.class(), c.signs.voters[:0]
	for i, n := range signNeighbours {
		// The bands' evidence lies in the order of coding.
		if offset := c.near.offset(n); c.near.exists[n.source] && (offset < 0 || c.freshKind != inFirstLayer) {
			c.signs.voters = append(c.signs.voters, voter{i, offset})
		}
	}
}

// signLearning is the shift that makes a surprise a change of weight, for the fast model and beside a net.
var signLearning = [2]int{6, 8}

// codeSign codes whether a coefficient is negative, adding the vote to a first logit.
func (c *coder) codeSign(at int, first rangecoder.Logit, minus bool) (coded bool, surprise int32) {
	var seen [len(signNeighbours)]int32
	evidence, vote := c.evidence, int32(0)
	known := toInt(evidence[at] != 0)
	weights := &c.signs.weights[c.signs.class][known]
	for _, v := range c.signs.voters {
		e := int32(signEvidence[evidence[at+v.offset]])
		seen[v.neighbour] = e
		vote += weights[v.neighbour] * e
	}
	if c.observer != nil {
		c.observeSign(known, seen, minus)
	}
	minus, surprise = c.Predicted(first+rangecoder.Logit(vote>>8), minus)
	shift := signLearning[toInt(c.useNets)] & 31
	half := int32(1) << shift >> 1
	for _, v := range c.signs.voters {
		weights[v.neighbour] += (surprise*seen[v.neighbour] + half) >> shift
	}
	return minus, surprise
}

// signEvidence levels off early, since a large neighbour says little more about a sign than a middling one.
var signEvidence = func() (table [256]int8) {
	for i := range table {
		m := magnitude(byte(i))
		table[i] = int8(min(m, 2+m/2, 6+m/6, 11) * (1 - i>>7*2))
	}
	return table
}()
