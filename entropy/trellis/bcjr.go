package trellis

import (
	"math"
	"slices"
)

// BCJR returns the posterior log-likelihood ratio ln P(0)/P(1) of each bit, given the whole message and the code.
// Less llr, that is the extrinsic information that iterative decoders exchange.
func (t *Trellis) BCJR(llr []float64) ([]float64, error) {
	l, err := t.newLattice(llr)
	if err != nil {
		return nil, err
	}
	if _, err := l.forward(addPaths); err != nil {
		return nil, err
	}
	scores := slices.Repeat([][2]float64{{impossible, impossible}}, len(llr))
	l.backward(func(time int, e *edge, _ int, score float64) {
		scores[time][e.bit] = maxStar(scores[time][e.bit], score)
	})
	posterior := make([]float64, len(llr))
	for time, score := range scores {
		posterior[time] = score[0] - score[1]
	}
	return posterior, nil
}

// BCJRCount returns p[i][s], the posterior probability that symbol i of the message is s,
// for a message with the given number of symbols. Taking the likeliest s for each i
// gives the fewest wrong symbols, and taking the mean the least squared error.
func (t *Trellis) BCJRCount(llr []float64, symbols int) ([][]float64, error) {
	l, err := t.newCountingLattice(llr, symbols)
	if err != nil {
		return nil, err
	}
	total, err := l.forward(addPaths)
	if err != nil {
		return nil, err
	}
	if symbols > maxCells/t.alphabet {
		return nil, tooLong(len(llr))
	}
	posterior := make([][]float64, symbols)
	for i := range posterior {
		posterior[i] = make([]float64, t.alphabet)
	}
	l.backward(func(_ int, e *edge, count int, score float64) {
		if e.symbol != noSymbol {
			posterior[count][e.symbol] += math.Exp(min(score-total, 0))
		}
	})
	return posterior, nil
}

// backward is the β recursion, and needs the α of forward. For each time and count at which an edge is
// possible, it calls visit with the score of all whole paths that take it then.
func (l *lattice) backward(visit func(time int, e *edge, count int, score float64)) {
	var here, later layer // scores of the paths from a node to the end
	later.resetLike(&l.layers[len(l.llr)])
	later.row(l.final, l.symbols, l.symbols+1)[0] = 0
	for time := len(l.llr) - 1; time >= 0; time-- {
		here.resetLike(&l.layers[time])
		branchMetrics := l.branchMetrics(time)
		for i := range l.edges {
			e := &l.edges[i]
			gain := branchMetrics[e.bit] + e.logPrior
			past, future, lo := l.ends(e, &l.layers[time], &later)
			for k := range past {
				if score := past[k] + gain + future[k]; score != impossible {
					visit(time, e, lo+k, score)
				}
			}
			from, _, _ := l.ends(e, &here, &later)
			addPaths(from, future, gain)
		}
		here, later = later, here
	}
}

func (l *layer) resetLike(other *layer) {
	scores := l.scores[:0]
	for range other.scores {
		scores = append(scores, impossible)
	}
	*l = layer{other.first, other.counts, scores}
}

func addPaths(to, from []float64, gain float64) {
	for i, score := range from {
		to[i] = maxStar(to[i], score+gain)
	}
}

// maxStar is the Jacobian logarithm, ln(eᵃ + eᵇ).
func maxStar(a, b float64) float64 {
	const negligible = -37 // e⁻³⁷ is below the precision of a float64
	if a < b {
		a, b = b, a
	}
	if b == impossible || b-a < negligible {
		return a
	}
	return a + math.Log1p(math.Exp(b-a))
}
