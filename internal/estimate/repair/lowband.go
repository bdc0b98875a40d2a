package repair

import (
	"context"
	"image"
	"slices"

	"github.com/imgmux/imgmux/internal/sys/parallel"
)

// A Trust says how a received symbol is to be taken.
type Trust uint8

const (
	Erased   Trust = iota // it never came
	Doubtful              // it may be wrong
	Sure                  // it passed a check
)

// A Candidate is a value that a symbol may have, and its likelihood.
type Candidate struct{ Value, Weight float32 }

// A Lowband is a received low-frequency subband, in raster order.
type Lowband struct {
	Width, Height int
	Levels        int // of its quantiser
	Symbols       []uint16
	Trust         []Trust
	// Weigh appends the candidates for the Doubtful symbol i, and returns the
	// likelihood of every other value. It is called concurrently.
	Weigh func(dst []Candidate, i int) ([]Candidate, float32)
	// Spread, where damage runs along rows, is what that likelihood gains beside
	// a symbol whose candidates are all wrong.
	Spread float32
}

// NewLowband returns a band whose symbols are all Erased.
func NewLowband(width, height, levels int) Lowband {
	n := width * height
	return Lowband{Width: width, Height: height, Levels: levels, Symbols: make([]uint16, n), Trust: make([]Trust, n)}
}

const (
	tileWidth, tileHeight = 256, 64
	sweeps                = 4 // and the symbols by which tiles overlap
)

// Estimate returns the expected value of each symbol, given what was received
// there and what its neighbours are believed to be. It fails only if ctx ends.
func (b *Lowband) Estimate(ctx context.Context) ([]float32, error) {
	values := make([]float32, len(b.Symbols))
	for i, symbol := range b.Symbols {
		values[i] = float32(symbol)
	}
	whole := image.Rect(0, 0, b.Width, b.Height)
	across, down := (b.Width+tileWidth-1)/tileWidth, (b.Height+tileHeight-1)/tileHeight
	err := parallel.TryWith(ctx, across*down, func(t *tile, i int) error {
		inner := image.Rect(0, 0, tileWidth, tileHeight).Add(image.Pt(i%across*tileWidth, i/across*tileHeight)).Intersect(whole)
		outer := inner.Inset(-sweeps).Intersect(whole)
		t.load(b, outer)
		t.settle()
		for y := inner.Min.Y; y < inner.Max.Y; y++ {
			for x := inner.Min.X; x < inner.Max.X; x++ {
				values[y*b.Width+x] = max(0, min(float32(b.Levels-1), t.at(x-outer.Min.X, y-outer.Min.Y).mean))
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if slices.Contains(b.Trust, Erased) {
		known := make([]float32, len(values))
		for i, trust := range b.Trust {
			if trust != Erased {
				known[i] = 1
			}
		}
		inpaint(values, known, b.Width, b.Height, float32(b.Levels-1)/2)
	}
	return values, nil
}

// A node is what is believed of one symbol.
type node struct {
	mean, variance float32
	surprise       float32 // how far the mean is from what the neighbours predicted
	other          float32 // likelihood of any value that is no candidate
	stray          float32 // the probability that it has such a value
	support        float32 // how much better the neighbours explain what was received than a uniform pmf does
	from, to       int32   // its candidates
	trust          Trust
}

// A tile is the working state for part of a band, which keeps the memory bounded.
type tile struct {
	width, height      int
	leastScale, spread float32
	flat, levels       float32 // of the prior
	nodes              []node
	candidates         []Candidate
}

func (t *tile) at(x, y int) *node { return &t.nodes[y*t.width+x] }

func (t *tile) load(b *Lowband, r image.Rectangle) {
	t.width, t.height, t.spread = r.Dx(), r.Dy(), b.Spread
	t.leastScale = max(leastScale, leastScaleOfRange*float32(b.Levels))
	t.flat, t.levels = 0, float32(b.Levels)
	t.nodes, t.candidates = t.nodes[:0], t.candidates[:0]
	for y := r.Min.Y; y < r.Max.Y; y++ {
		for i := y*b.Width + r.Min.X; i < y*b.Width+r.Max.X; i++ {
			n := node{mean: float32(b.Symbols[i]), trust: b.Trust[i], from: int32(len(t.candidates))}
			if n.trust == Doubtful {
				t.candidates, n.other = b.Weigh(t.candidates, i)
			}
			n.to = int32(len(t.candidates))
			t.nodes = append(t.nodes, n)
		}
	}
}

// settle updates the doubtful nodes in a few sweeps. The first predicts by the
// median, which wrong neighbours do not sway; the others can afford to be linear.
func (t *tile) settle() {
	t.sweep(medianPrediction, false) // to learn where the median is a poor guide
	t.sweep(medianPrediction, true)
	for range sweeps - 1 {
		t.flat = flatShare(t.nodes)
		t.sweep(linearPrediction, true)
	}
}

func (t *tile) sweep(predict func(*neighbours) (location, scale float32), update bool) {
	var around neighbours
	for y := range t.height {
		if !t.doubtNear(y) {
			continue
		}
		for x := range t.width {
			n := t.at(x, y)
			if n.trust == Erased {
				continue
			}
			t.gather(&around, x, y)
			location, scale := predict(&around)
			if update && n.trust == Doubtful {
				other := n.other + t.spread*(around[0].stray+around[1].stray)
				n.update(t.candidates[n.from:n.to], other, prior{location, scale + t.leastScale, t.flat, t.levels})
			}
			n.surprise = abs(n.mean - location)
		}
	}
}

// doubtNear reports whether row y or one beside it has a doubtful node.
func (t *tile) doubtNear(y int) bool {
	rows := t.nodes[max(0, y-1)*t.width : min(t.height, y+2)*t.width]
	return slices.ContainsFunc(rows, func(n node) bool { return n.trust == Doubtful })
}

// gather finds the neighbours of (x, y). The opposite node stands in for one that is outside or erased.
func (t *tile) gather(around *neighbours, x, y int) {
	usable := func(x, y int) *node {
		if uint(x) >= uint(t.width) || uint(y) >= uint(t.height) || t.at(x, y).trust == Erased {
			return nil
		}
		return t.at(x, y)
	}
	standIn := t.at(x, y)
	for i, step := range &directions {
		a, b := usable(x+step.X, y+step.Y), usable(x-step.X, y-step.Y)
		switch {
		case a == nil && b == nil:
			a, b = standIn, standIn
		case a == nil:
			a = b
		case b == nil:
			b = a
		}
		around[2*i], around[2*i+1], standIn = a, b, a
	}
}

// inpaint fills the values whose weight in known is 0 from ever coarser
// averages of the others, or with fallback if there are none.
func inpaint(values, known []float32, width, height int, fallback float32) {
	if len(values) == 1 {
		values[0] += (1 - known[0]) * (fallback - values[0])
		return
	}
	halfWidth, halfHeight := (width+1)/2, (height+1)/2
	coarse, coarseKnown := make([]float32, halfWidth*halfHeight), make([]float32, halfWidth*halfHeight)
	for y := range height {
		for x := range width {
			coarse[y/2*halfWidth+x/2] += known[y*width+x] * values[y*width+x]
			coarseKnown[y/2*halfWidth+x/2] += known[y*width+x]
		}
	}
	for i, weight := range coarseKnown {
		if weight > 0 {
			coarse[i], coarseKnown[i] = coarse[i]/weight, 1
		}
	}
	inpaint(coarse, coarseKnown, halfWidth, halfHeight, fallback)

	farther := func(i, n int) int { return max(0, min(n-1, i/2-1+i%2*2)) }
	for y := range height {
		near, far := coarse[y/2*halfWidth:], coarse[farther(y, halfHeight)*halfWidth:]
		for x := range width {
			if known[y*width+x] == 0 {
				other := farther(x, halfWidth)
				values[y*width+x] = (9*near[x/2] + 3*near[other] + 3*far[x/2] + far[other]) / 16
			}
		}
	}
}
