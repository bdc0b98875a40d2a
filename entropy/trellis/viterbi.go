package trellis

import "slices"

// Viterbi returns the likeliest message of len(llr) bits, with any number of symbols.
func (t *Trellis) Viterbi(llr []float64) ([]uint16, error) {
	l, err := t.newLattice(llr)
	if err != nil {
		return nil, err
	}
	return l.viterbi()
}

// ViterbiCount returns the likeliest message of len(llr) bits and the given number of symbols.
func (t *Trellis) ViterbiCount(llr []float64, symbols int) ([]uint16, error) {
	l, err := t.newCountingLattice(llr, symbols)
	if err != nil {
		return nil, err
	}
	return l.viterbi()
}

func compareSelect(to, from []float64, gain float64) {
	for i, score := range from {
		to[i] = max(to[i], score+gain)
	}
}

func (l *lattice) viterbi() ([]uint16, error) {
	if _, err := l.forward(compareSelect); err != nil {
		return nil, err
	}
	var message []uint16
	state, count := l.final, l.symbols
	for time := len(l.llr) - 1; time >= 0; time-- {
		e := l.survivor(time, state, count)
		if e.symbol != noSymbol {
			message = append(message, uint16(e.symbol))
		}
		state, count = e.from, count-l.symbolsAdded(e)
	}
	slices.Reverse(message)
	return message, nil
}

// survivor returns the edge by which the best path reaches a node of time+1.
func (l *lattice) survivor(time, state, count int) *edge {
	branchMetrics := l.branchMetrics(time)
	var best *edge
	bestScore := impossible
	for i := range l.incoming[state] {
		e := &l.incoming[state][i]
		if score := l.layers[time].score(e.from, count-l.symbolsAdded(e)) + (branchMetrics[e.bit] + e.logPrior); score > bestScore {
			best, bestScore = e, score
		}
	}
	return best
}
