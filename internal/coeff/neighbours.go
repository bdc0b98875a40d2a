package coeff

import "github.com/imgmux/imgmux/internal/coeff/vote"

// The places in which a coefficient has neighbours. All are on the grid of its own band.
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

// A neighbourhood has, for each source, the distance from a coefficient's evidence to its match there.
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

var signNeighbours = [vote.Voters]neighbour{
	{self, -2, 0}, {self, -1, -1}, {self, -1, 0}, {self, -1, 1}, {self, 0, -2}, {self, 0, -1}, {self, 0, 0}, {self, 0, 1}, {self, 1, 0},
	{sibling, 0, 0}, {sibling, 1, 0}, {lastSibling, 0, 0}, {lastSibling, 1, 0}, {lastSibling, 1, -1},
	{otherPlane, 0, 0}, {lastPlane, 0, 0},
}

// runs are the net's view: each stands for four neighbours side by side, from dx on.
// They lean towards a source whose grid is shifted: see neighbourhood.runOffset.
var runs = [...]neighbour{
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

// runOffset centres runs on the coefficient. A high-pass sample lies half a place after
// its low-pass one, so along that axis a low-pass band looks one place further back.
func (n *neighbourhood) runOffset(run neighbour) int {
	ahead := n.orientations[run.source] &^ n.orientations[self]
	return n.offset(run) - ahead&1 - ahead>>1*n.stride
}
