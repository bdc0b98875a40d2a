package repair

import (
	"math"
	"slices"

	"github.com/imgmux/imgmux/internal/parallel"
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
}

const (
	stripRows = 48
	sweeps    = 4 // and the rows by which strips overlap
)

// Estimate returns the expected value of each symbol, given what was received
// there and what its neighbours are believed to be.
func (b *Lowband) Estimate() []float32 {
	values := make([]float32, len(b.Symbols))
	parallel.ForWith((b.Height+stripRows-1)/stripRows, func(s *strip, i int) {
		from, to := i*stripRows, min(b.Height, (i+1)*stripRows)
		top := max(0, from-sweeps)
		s.load(b, top, min(b.Height, to+sweeps))
		for sweep := range sweeps {
			s.sweep(sweep == 0)
		}
		for j, n := range s.nodes[(from-top)*b.Width : (to-top)*b.Width] {
			values[from*b.Width+j] = max(0, min(float32(b.Levels-1), n.mean))
		}
	})
	if slices.Contains(b.Trust, Erased) {
		known := make([]float32, len(values))
		for i, trust := range b.Trust {
			known[i] = float32(min(trust, 1))
		}
		inpaint(values, known, b.Width, b.Height, float32(b.Levels-1)/2)
	}
	return values
}

type node struct {
	mean, variance float32
	surprise       float32 // how far the mean is from what the neighbours predicted
	other          float32 // likelihood of any value that is no candidate
	from, to       int32   // its candidates
	trust          Trust
}

// A strip is the working state for some rows, which keeps the memory bounded.
type strip struct {
	width, height int
	leastScale    float32
	nodes         []node
	candidates    []Candidate
}

func (s *strip) load(b *Lowband, top, bottom int) {
	s.width, s.height = b.Width, bottom-top
	s.leastScale = max(0.4, float32(b.Levels)/T[0])
	s.nodes, s.candidates = s.nodes[:0], s.candidates[:0]
	for i := top * b.Width; i < bottom*b.Width; i++ {
		n := node{mean: float32(b.Symbols[i]), trust: b.Trust[i], from: int32(len(s.candidates))}
		if n.trust == Doubtful {
			s.candidates, n.other = b.Weigh(s.candidates, i)
		}
		n.to = int32(len(s.candidates))
		s.nodes = append(s.nodes, n)
	}
}

var T = []float32{200, 0.42, 0.5, 0.3, 1, 1.5, 0.2, 0.5, 0.1, 2}

// sweep updates each doubtful node. The first sweep predicts by the median,
// which wrong neighbours do not sway; the later ones can afford to be linear.
func (s *strip) sweep(first bool) {
	for y := range s.height {
		for x := range s.width {
			n := &s.nodes[y*s.width+x]
			if n.trust == Erased || first && n.trust == Sure {
				continue
			}
			around := s.neighbours(x, y)
			var center, scale float32
			if first {
				center, scale = medianPrediction(&around)
			} else {
				center, scale = linearPrediction(&around)
			}
			if n.trust == Doubtful {
				n.update(s.candidates[n.from:n.to], center, scale+s.leastScale)
			}
			n.surprise = abs(n.mean - center)
		}
	}
}

// neighbours returns the four nodes beside (x, y), then the four diagonal ones.
// The opposite node stands in for one that is outside or erased.
func (s *strip) neighbours(x, y int) (around [8]*node) {
	at := func(x, y int) *node {
		if uint(x) >= uint(s.width) || uint(y) >= uint(s.height) || s.nodes[y*s.width+x].trust == Erased {
			return nil
		}
		return &s.nodes[y*s.width+x]
	}
	standIn := at(x, y)
	for i, step := range [4][2]int{{1, 0}, {0, 1}, {1, 1}, {1, -1}} {
		a, b := at(x+step[0], y+step[1]), at(x-step[0], y-step[1])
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
	return around
}

func medianPrediction(around *[8]*node) (center, scale float32) {
	var values [8]float32
	for i, n := range around {
		j := i
		for ; j > 0 && values[j-1] > n.mean; j-- {
			values[j] = values[j-1]
		}
		values[j] = n.mean
	}
	return (values[3] + values[4]) / 2, T[2] * (values[5] - values[2])
}

// linearPrediction leans towards the direction in which the picture changes least.
func linearPrediction(around *[8]*node) (center, scale float32) {
	west, east, north, south := around[0].mean, around[1].mean, around[2].mean, around[3].mean
	a, b, c, d := around[4].mean, around[5].mean, around[6].mean, around[7].mean
	acrossRows := abs(north-south) + T[7]*(abs(a-west)+abs(c-west)+abs(b-east)+abs(d-east)) + 1
	alongRows := abs(west-east) + T[7]*(abs(a-north)+abs(d-north)+abs(b-south)+abs(c-south)) + 1
	share := acrossRows * acrossRows / (acrossRows*acrossRows + alongRows*alongRows)
	center = (share*(west+east) + (1-share)*(north+south)) / 2
	center += T[1] * ((west+east+north+south)/2 - (a+b+c+d)/4 - center)

	var surprise, variance float32
	for _, n := range around {
		surprise += n.surprise
		variance += n.variance
	}
	scale = T[4]*surprise/8 + T[6]*min(acrossRows, alongRows)/2
	return center, float32(math.Sqrt(float64(scale*scale + T[3]*variance/8)))
}

// update multiplies the likelihoods by a prior with heavy tails, Student's t with
// three degrees of freedom: a lighter one would wipe out true edges.
func (n *node) update(candidates []Candidate, center, scale float32) {
	mass := n.other * scale * math.Pi / 2
	first, second := float32(0), mass*scale*scale
	inverse := 1 / (scale * scale)
	for _, c := range candidates {
		d := c.Value - center
		tail := 1 + d*d*inverse
		p := c.Weight / (tail * tail)
		mass, first, second = mass+p, first+p*d, second+p*d*d
	}
	if mass > 0 {
		shift := first / mass
		n.mean, n.variance = center+shift, max(0, second/mass-shift*shift)
	}
}

func abs(v float32) float32 { return math.Float32frombits(math.Float32bits(v) &^ (1 << 31)) }
