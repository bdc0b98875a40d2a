package coeff

import (
	"encoding/binary"

	"github.com/imgmux/imgmux/internal/coeff/mlp"
)

// A net's early inputs are the context values of the quads, and then these.
const (
	levelInputs = 4 * len(quads) // one each for levels 1 and 2, and one that grows with the rest

	lowLowInput    = levelInputs + 2 + iota // set in the lowest band
	lastPlaneInput                          // set in plane 2
	lastStepInput                           // the step of the layer before
	stepInput                               // the step's logarithm
	oddRowInput                             // parities place a coefficient within its parent
	rowEdgeInput                            // positive in the first row, negative in the last
	oddColumnInput                          // the same two for columns
	columnEdgeInput
	expectedInput        // what the fast model expects
	densityInput         // how dense the band's rows above were
	previousDensityInput // how dense the band coded before was

	crossPlaneInputs = mlp.Early - 4 // two for each earlier plane
)

// flagValue is about as large as a typical context value, which gives its weights the same precision.
const flagValue = 8

// A crossPlane predicts a coefficient from its match in an earlier plane, as chroma-from-luma does.
// An edge has one colour all along and at all scales, so their ratio is about that of the values
// around them. A net cannot find that by itself: it would have to multiply its inputs.
type crossPlane struct {
	match int
	// The offsets of quads in this plane and the other: first among the slopes, then among the level's bands.
	pairs [2][crossPlaneQuads][2]int
}

const crossPlaneQuads = 6

var crossPlaneNeighbours = [2][crossPlaneQuads]neighbour{
	{{slopeX, -1, -1}, {slopeX, 0, -1}, {slopeX, 1, -1}, {slopeY, -1, -1}, {slopeY, 0, -1}, {slopeY, 1, -1}},
	{{self, -2, -1}, {self, -1, -3}, {self, -1, 1}, {sibling, 0, -1}, {lastSibling, 0, -1}, {lastSibling, 1, -1}},
}

// openFeatures sets what is the same all over a band.
func (c *coder) openFeatures() {
	n, b := &c.nets, c.band
	for i, quad := range quads {
		n.offsets[i] = c.near.quadOffset(quad)
	}
	n.crossPlanes = n.crossPlanes[:0]
	for plane := range b.plane {
		other := &c.strip.bands[c.strip.indexOf(b.level, plane, b.orientation)]
		t, theirs := crossPlane{match: other.at - b.at}, c.strip.neighbourhood(other)
		for i, group := range crossPlaneNeighbours {
			for j, quad := range group {
				t.pairs[i][j] = [2]int{c.near.quadOffset(quad), t.match + theirs.quadOffset(quad)}
			}
		}
		n.crossPlanes = append(n.crossPlanes, t)
	}
	n.early = [mlp.Early]byte{
		lowLowInput:          byte(flagValue * toInt(b.orientation == lowLow)),
		lastPlaneInput:       byte(flagValue * toInt(b.plane == 2)),
		lastStepInput:        byte(c.lastStep),
		stepInput:            byte(c.out.step>>6 - 16),
		previousDensityInput: n.density(),
	}
	n.early[levelInputs+min(b.level, 3)-1] = byte(flagValue * max(1, b.level-2))
	n.firstTerm = len(c.out.terms)
}

// density is the logarithm of the share of the band's coefficients so far that have a term.
func (n *netState) density() byte {
	return byte(scaleOf(int(4096*int64(n.terms)/int64(n.coefficients+1))) / 2)
}

func edge(i, length int) byte { return byte(flagValue * (toInt(i == 0) - toInt(i == length-1))) }

func (c *coder) openNetRow(y int) {
	n := &c.nets
	n.terms, n.coefficients = len(c.out.terms)-n.firstTerm, y*c.band.Width
	n.early[oddRowInput], n.early[rowEdgeInput] = byte(flagValue*(y&1)), edge(y, c.band.Height)
	n.early[densityInput] = n.density()
}

// setFeatures completes the early inputs for column x of the row at hand.
func (c *coder) setFeatures(at, x int) {
	n, contextMap := &c.nets, c.contextMap
	at += x
	for i, offset := range &n.offsets {
		binary.LittleEndian.PutUint32(n.early[4*i:], binary.LittleEndian.Uint32(contextMap[at+offset:at+offset+4]))
	}
	n.early[oddColumnInput], n.early[columnEdgeInput] = byte(flagValue*(x&1)), edge(x, c.band.Width)
	n.early[expectedInput] = byte(scaleOf(int(c.linear.sums[x])) - 28)
	for i := range n.crossPlanes {
		t, inputs := &n.crossPlanes[i], n.early[crossPlaneInputs+2*i:][:2]
		inputs[0], inputs[1] = 0, 0
		if contextMap[at+t.match] != 0 {
			inputs[0], inputs[1] = t.predict(contextMap, at, 0), t.predict(contextMap, at, 1)
		}
	}
}

// predict multiplies the match by the slope of a ridge regression through zero.
func (t *crossPlane) predict(contextMap []byte, at, group int) byte {
	const damping = 32
	products, squares := 0, damping
	for _, pair := range &t.pairs[group] {
		ours, theirs := (*[4]byte)(contextMap[at+pair[0]:]), (*[4]byte)(contextMap[at+pair[1]:])
		for i, e := range theirs {
			products += int(int8(e)) * int(int8(ours[i]))
			squares += int(int8(e)) * int(int8(e))
		}
	}
	return byte(max(-64, min(64, 4*int(int8(contextMap[at+t.match]))*products/squares)))
}
