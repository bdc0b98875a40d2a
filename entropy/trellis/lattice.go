package trellis

import (
	"fmt"
	"math"
	"slices"
)

// maxCells bounds what one call holds in memory: 512 MiB of scores.
const maxCells = 1 << 26

var impossible = math.Inf(-1)

// A lattice is a Trellis unrolled over one received message. A node is a time
// (bits read), a state and a count of completed symbols. Scores are logarithms,
// since a path that ends well may start more than 10³⁰⁸ times less likely than the best.
type lattice struct {
	*Trellis
	llr     []float64
	symbols int // the count at the end
	perLeaf int // what a symbol adds to the count: 0 if symbols are not counted
	layers  []layer
}

// A layer holds the scores of one time, state by state, for the counts that are possible then.
type layer struct {
	first, counts int
	scores        []float64
}

// row returns the scores of a state for the counts from lo up to hi.
func (l *layer) row(state, lo, hi int) []float64 {
	base := state*l.counts - l.first
	return l.scores[base+lo : base+hi]
}

func (l *layer) score(state, count int) float64 {
	if count < l.first || count >= l.first+l.counts {
		return impossible
	}
	return l.row(state, count, count+1)[0]
}

func (t *Trellis) newLattice(llr []float64) (*lattice, error) {
	l := &lattice{Trellis: t, llr: llr}
	return l, l.allocate()
}

func (t *Trellis) newCountingLattice(llr []float64, symbols int) (*lattice, error) {
	if symbols < 0 || symbols > len(llr) {
		return nil, ErrNoPath
	}
	l := &lattice{Trellis: t, llr: llr, symbols: symbols, perLeaf: 1}
	return l, l.allocate()
}

// possibleCounts returns the counts that the bits before and after a time both allow.
func (l *lattice) possibleCounts(time int) (first, counts int) {
	if l.perLeaf == 0 {
		return 0, 1
	}
	left := len(l.llr) - time
	first = max(time/l.longest, l.symbols-(left+l.shortest-1)/l.shortest)
	last := min(time/l.shortest, l.symbols-(left+l.longest-1)/l.longest)
	return first, last - first + 1
}

func (l *lattice) allocate() error {
	if l.states == 0 {
		return ErrNoPath // the zero Trellis has no code
	}
	if i := slices.IndexFunc(l.llr, math.IsNaN); i >= 0 {
		return fmt.Errorf("trellis: the log-likelihood ratio of bit %d is NaN", i)
	}
	const layerCells = 5 // the size of a layer itself
	cells := 0
	for time := range len(l.llr) + 1 {
		_, counts := l.possibleCounts(time)
		if counts < 1 {
			return ErrNoPath
		}
		if counts > (maxCells-cells-layerCells*time)/l.states {
			return tooLong(len(l.llr))
		}
		cells += counts * l.states
	}
	scores := slices.Repeat([]float64{impossible}, cells)
	l.layers = make([]layer, len(l.llr)+1)
	for time := range l.layers {
		first, counts := l.possibleCounts(time)
		l.layers[time] = layer{first, counts, scores[:counts*l.states]}
		scores = scores[counts*l.states:]
	}
	return nil
}

func tooLong(bits int) error {
	return fmt.Errorf("trellis: a message of %d bits needs over %d MiB with this code; send it in shorter blocks", bits, maxCells*8>>20)
}

// branchMetrics returns ln P(y|bit) for both bits, less the larger, so neither is ever +Inf.
func (l *lattice) branchMetrics(time int) [2]float64 {
	return [2]float64{min(l.llr[time], 0), min(-l.llr[time], 0)}
}

// symbolsAdded returns what an edge adds to the count.
func (l *lattice) symbolsAdded(e *edge) int {
	if e.symbol == noSymbol {
		return 0
	}
	return l.perLeaf
}

// ends returns the scores at both ends of an edge, for each count from lo at which it can be taken.
func (l *lattice) ends(e *edge, before, after *layer) (from, to []float64, lo int) {
	added := l.symbolsAdded(e)
	lo = max(before.first, after.first-added)
	hi := min(before.first+before.counts, after.first+after.counts-added)
	if hi <= lo {
		return nil, nil, lo
	}
	return before.row(e.from, lo, hi), after.row(e.to, lo+added, hi+added), lo
}

// forward scores every node by the paths that reach it, and returns the score of
// the last. merge adds to each node in to the paths from its node in from.
func (l *lattice) forward(merge func(to, from []float64, gain float64)) (float64, error) {
	for _, start := range l.starts {
		l.layers[0].row(start, 0, 1)[0] = 0
	}
	for time := range l.llr {
		branchMetrics := l.branchMetrics(time)
		for i := range l.edges {
			e := &l.edges[i]
			from, to, _ := l.ends(e, &l.layers[time], &l.layers[time+1])
			merge(to, from, branchMetrics[e.bit]+e.logPrior)
		}
	}
	total := l.layers[len(l.llr)].score(l.final, l.symbols)
	if total == impossible {
		return 0, ErrNoPath
	}
	return total, nil
}
