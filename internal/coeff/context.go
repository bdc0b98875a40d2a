package coeff

import (
	"encoding/binary"
	"math/bits"

	"github.com/imgmux/imgmux/internal/coeff/logreg"
	"github.com/imgmux/imgmux/internal/sys/mem"
	"github.com/imgmux/imgmux/internal/sys/simd"
)

// Both models see a coefficient's neighbours through the context map. It holds a context value for
// each coefficient: the sum of its terms so far, in steps of the present layer, companded to a signed
// byte. The fast model takes only the first term, which is most of the sum, and so needs a fifth of the memory.

// companded maps quarters of a step to a context value: 3 for each step up to four steps, and from there 12 an octave.
var companded = func() (table [4096]int8) {
	for quarters := range table {
		u := quarters + 16
		octaves := bits.Len(uint(u)) - 5
		table[quarters] = int8(12*octaves + 12*u>>(octaves+4) - 12)
	}
	return table
}()

// A compander makes context values. It is the step's reciprocal, which saves a division.
type compander int64

func newCompander(step logStep) compander { return compander(64 << 32 / int64(step.fixed())) }

// contextValue takes a value in 16ths.
func (g compander) contextValue(value int32) byte {
	sign := value >> 31
	quarters := (int64(uint32(value^sign-sign))*int64(g) + 1<<31) >> 32
	return byte(int32(companded[min(quarters, int64(len(companded)-1))]) ^ sign - sign)
}

func magnitude(value byte) int { return max(int(int8(value)), -int(int8(value))) }

// buildContextMap starts a layer with the terms of the earlier ones.
func (c *coder) buildContextMap() {
	s, maps := c.strip, slopeMaps
	if c.useNets {
		maps += 2 * s.planes
	}
	c.contextMap = mem.Resize(c.contextMap, s.mapsAt+maps*s.mapBytes+simd.WeighStep) // weighRow reads past a row
	clear(c.contextMap)
	if c.useNets {
		c.totals = mem.Resize(c.totals, s.mapsAt)
		clear(c.totals)
	}
	for _, l := range s.layers {
		for _, t := range l.terms {
			c.updateContextMap(t)
		}
	}
}

func (c *coder) updateContextMap(t term) {
	if c.useNets {
		c.totals[t.at] += t.value
		c.contextMap[t.at] = c.compander.contextValue(c.totals[t.at])
	} else if c.contextMap[t.at] == 0 {
		c.contextMap[t.at] = c.compander.contextValue(t.value)
	}
}

// enlargeParent upsamples the parent's context values by 2 each way, into the parentMap.
func (c *coder) enlargeParent(parent *band) {
	const beside = 4
	b := c.band
	width := roundUp(b.Width+2*beside, 8)
	for y := -2; y < b.Height+2; y++ {
		to := c.contextMap[c.strip.mapAt(parentMap, b.level)+y*b.stride-beside:][:width]
		from := c.contextMap[parent.at+y>>1*parent.stride-beside/2:]
		for x := 0; x < len(to); x += 8 {
			v := uint64(binary.LittleEndian.Uint32(from[x/2:]))
			v = (v | v<<16) & 0x0000ffff0000ffff
			v = (v | v<<8) & 0x00ff00ff00ff00ff
			binary.LittleEndian.PutUint64(to[x:], v|v<<8)
		}
	}
}

// The sources of a coefficient's neighbours. All are on the grid of its own band.
const (
	self = iota
	parent
	sibling     // the level's next orientation, cyclically
	lastSibling // and the one after
	otherPlane  // the same band in the next plane, cyclically
	lastPlane
	lumaSibling // for planes 1 and 2, the siblings in plane 0
	lastLumaSibling
	slopeX // the slopes of the low band of the same level
	slopeY
	sourceKinds
)

type neighbour struct{ source, dy, dx int }

// A neighbourhood has, for each source, the distance in the context map from a coefficient to its match there.
type neighbourhood struct {
	distances [sourceKinds]int
	exists    [sourceKinds]bool
	// orientations tell how each source's grid is shifted against the band's.
	orientations [sourceKinds]int
	stride       int
}

func (n *neighbourhood) offset(to neighbour) int {
	return n.distances[to.source] + to.dy*n.stride + to.dx
}

func (s *strip) neighbourhood(b *band) (n neighbourhood) {
	n.stride = b.stride
	for source := range sourceKinds {
		n.distances[source], n.orientations[source] = s.mapAt(blankMap, b.level)-b.at, b.orientation
	}
	place := func(source, at, orientation int) {
		n.distances[source], n.exists[source], n.orientations[source] = at-b.at, true, orientation
	}
	placeBand := func(source, plane, orientation int) {
		place(source, s.bands[s.indexOf(b.level, plane, orientation)].at, orientation)
	}
	placeBand(self, b.plane, b.orientation)
	for turn := 1; turn < s.planes; turn++ {
		placeBand(otherPlane+turn-1, (b.plane+turn)%3, b.orientation)
	}
	if b.orientation == lowLow {
		return n
	}
	for turn := range 2 {
		orientation := (b.orientation+turn)%3 + 1
		placeBand(sibling+turn, b.plane, orientation)
		if b.plane > 0 {
			placeBand(lumaSibling+turn, 0, orientation)
		}
		place(slopeX+turn, s.mapAt(slopeMaps+2*b.plane+turn, b.level), highLow+turn)
	}
	if s.parent(b) >= 0 {
		place(parent, s.mapAt(parentMap, b.level), b.orientation)
	}
	return n
}

// magnitudeNeighbours are weighed before a row starts. Those not yet coded show the earlier layers.
var magnitudeNeighbours = [...]neighbour{
	{self, -3, -2}, {self, -3, 0}, {self, -3, 2},
	{self, -2, -4}, {self, -2, -2}, {self, -2, -1}, {self, -2, 0}, {self, -2, 1}, {self, -2, 2}, {self, -2, 4},
	{self, -1, -5}, {self, -1, -3}, {self, -1, -2}, {self, -1, -1}, {self, -1, 0},
	{self, -1, 1}, {self, -1, 2}, {self, -1, 3}, {self, -1, 5},
	{self, 0, 1}, {self, 0, 2}, {self, 1, -1}, {self, 1, 0}, {self, 1, 1}, {self, 2, 0},
	{parent, -2, 0}, {parent, -1, -1}, {parent, -1, 1}, {parent, 0, -2}, {parent, 0, 0},
	{parent, 0, 2}, {parent, 1, -1}, {parent, 1, 1}, {parent, 2, 0},
	{sibling, -1, 0}, {sibling, 0, -1}, {sibling, 0, 0}, {sibling, 0, 1}, {sibling, 1, -1}, {sibling, 1, 0}, {sibling, 1, 1},
	{lastSibling, -1, 0}, {lastSibling, 0, -1}, {lastSibling, 0, 0}, {lastSibling, 0, 1},
	{lastSibling, 1, -1}, {lastSibling, 1, 0}, {lastSibling, 1, 1},
	{otherPlane, 0, 0}, {otherPlane, 0, 1}, {otherPlane, 1, 0},
	{lastPlane, 0, -1}, {lastPlane, 0, 0}, {lastPlane, 0, 1}, {lastPlane, 1, 0},
}

var signNeighbours = [logreg.Inputs]neighbour{
	{self, -2, 0}, {self, -1, -1}, {self, -1, 0}, {self, -1, 1}, {self, 0, -2}, {self, 0, -1}, {self, 0, 0}, {self, 0, 1}, {self, 1, 0},
	{sibling, 0, 0}, {sibling, 1, 0}, {lastSibling, 0, 0}, {lastSibling, 1, 0}, {lastSibling, 1, -1},
	{otherPlane, 0, 0}, {lastPlane, 0, 0},
}

// quads are the nets' context template: each stands for four neighbours side by side, from dx on.
var quads = [...]neighbour{
	{self, -4, -1}, {self, -3, -3}, {self, -3, 1}, {self, -2, -3}, {self, -2, 1}, {self, -1, -3}, {self, -1, 1},
	{self, 0, 0}, {self, 1, -1},
	{parent, -1, -1}, {parent, 1, -1},
	{sibling, -1, -1}, {sibling, 0, -1}, {sibling, 1, -1}, {sibling, 2, -1},
	{lastSibling, -1, -1}, {lastSibling, 0, -1}, {lastSibling, 1, -1}, {lastSibling, 2, -1},
	{slopeX, -1, -1}, {slopeX, 0, -1}, {slopeX, 1, -1}, {slopeX, 2, -1},
	{slopeY, -1, -1}, {slopeY, 0, -1}, {slopeY, 1, -1}, {slopeY, 2, -1},
	{otherPlane, -1, -1}, {otherPlane, 0, -1}, {otherPlane, 1, -1},
	{lastPlane, -1, -1}, {lastPlane, 0, -1}, {lastPlane, 1, -1},
	{lumaSibling, 0, -1}, {lastLumaSibling, 0, -1},
}

// quadOffset centres a quad on the coefficient. A high-pass sample lies half a sample after
// its low-pass one, so along that axis a low-pass band looks one sample further back.
func (n *neighbourhood) quadOffset(quad neighbour) int {
	ahead := n.orientations[quad.source] &^ n.orientations[self]
	return n.offset(quad) - ahead&1 - ahead>>1*n.stride
}
