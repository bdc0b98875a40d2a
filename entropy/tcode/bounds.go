package tcode

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/imgmux/imgmux/entropy"
)

// A source holds the symbols that can occur, likeliest first, and the sums that
// give the cost of a distribution and bounds on that of its descendants. A cost is
// a mean length: the entropy in Eq. 1 is the same for all (Section 5.9).
type source struct {
	letters int
	symbols []uint16
	probs   []float64 // by rank
	// Of the symbols from each rank on: their probability P, and Σ p·log(P/p) in letters.
	tail, tailEntropy []float64
}

func newSource(weights []float64, letters int) (*source, error) {
	probs, err := entropy.Normalize(weights)
	if err != nil {
		return nil, err
	}
	s := &source{letters: letters}
	for symbol, p := range probs {
		if p > 0 {
			s.symbols = append(s.symbols, uint16(symbol))
		}
	}
	if err := checkSymbolCount(len(s.symbols)); err != nil {
		return nil, err
	}
	slices.SortStableFunc(s.symbols, func(a, b uint16) int { return cmp.Compare(probs[b], probs[a]) })

	s.probs = make([]float64, len(s.symbols))
	s.tail, s.tailEntropy = make([]float64, len(s.symbols)+1), make([]float64, len(s.symbols)+1)
	pLogP := 0.0
	for rank, symbol := range slices.Backward(s.symbols) {
		s.probs[rank] = probs[symbol]
		s.tail[rank] = s.tail[rank+1] + probs[symbol]
		pLogP += probs[symbol] * s.log(probs[symbol])
		s.tailEntropy[rank] = s.tail[rank]*s.log(s.tail[rank]) - pLogP
	}
	return s, nil
}

func (s *source) log(x float64) float64 { return math.Log2(x) / math.Log2(float64(s.letters)) }

// maxLength is L_m of Eq. 12.
func (s *source) maxLength() int {
	return max(1, (len(s.symbols)+s.letters-3)/(s.letters-1))
}

// cappedCost returns the mean length if no symbol's word, or lack of one, counted
// for more than limit letters. It is the sum over l < limit of P(length > l).
func (s *source) cappedCost(d distribution, limit int) float64 {
	cost, rank := 0.0, 0
	for length := range limit {
		if length < len(d) {
			rank += d[length]
		}
		cost += s.tail[rank]
	}
	return cost
}

// residual returns what the words of at most limit letters add to the mean length (Section 5.7).
func (s *source) residual(d distribution, limit int) float64 {
	cost, rank := 0.0, 0
	for length, count := range d[:min(limit+1, len(d))] {
		cost += float64(length) * (s.tail[rank] - s.tail[rank+count])
		rank += count
	}
	return cost
}

// overrun returns the length at which the residual reaches bound (Section 5.6), if it does.
func (s *source) overrun(d distribution, bound float64) (length int, reached bool) {
	cost, rank := 0.0, 0
	for length, count := range d {
		if cost += float64(length) * (s.tail[rank] - s.tail[rank+count]); cost >= bound {
			return length, true
		}
		rank += count
	}
	return 0, false
}

// entropyBound returns a lower bound on the cost of any prefix code that has the
// words of d shorter than depth and no others so short: the remaining symbols
// hang from the tree's nodes at that depth, and cannot beat their entropy there.
func (s *source) entropyBound(d distribution, depth int) float64 {
	cost, rank, nodes := 0.0, 0, 1.0
	for length := range depth {
		if length < len(d) {
			rank += d[length]
			nodes -= float64(d[length])
		}
		cost += s.tail[rank]
		// More nodes than symbols are of no use, now or at any later depth.
		nodes = min(nodes*float64(s.letters), 4*maxSymbols)
	}
	if rank == len(s.symbols) {
		return cost
	}
	return cost + max(0, s.tailEntropy[rank]-s.tail[rank]*s.log(nodes))
}

// lagrangianHorizon is how many lengths lagrangianBound looks ahead; its time is quadratic in that.
const lagrangianHorizon = 32

// lagrangianBound returns a lower bound on the cost after any steps whose prefixes
// have p letters or more. It is what keeps the search short.
//
// Let C(l) be the number of words of up to l letters, so that the cost is the sum
// of tail[C(l)]. By Eq. 4, such steps add to C(l) a sum of terms C(l-j) - 1, with
// j ≥ p. Put a price on a word at each length, such that no term has a positive
// worth. Then buying and selling words freely at those prices does at least as
// well as any steps (Lagrangian duality). Each price is the probability of the
// first symbol left without a word, raised if a term would else be worth something.
func (s *source) lagrangianBound(d distribution, p int) float64 {
	p = min(p, len(d)-1)
	horizon := min(len(d)-1-p, lagrangianHorizon)
	var term, price [lagrangianHorizon]float64 // C(i) - 1, and the price at length p+i
	words := 0
	for i := range horizon {
		words += d[i]
		term[i] = float64(words - 1)
	}
	words = 0
	for _, count := range d[:p+horizon] {
		words += count
	}

	cost := s.cappedCost(d, p)
	for i := horizon - 1; i >= 0; i-- {
		breakEven := 0.0
		for later := i + 1; later < horizon; later++ {
			breakEven += price[later] * term[later-i]
		}
		price[i] = max(breakEven, s.probs[words])
		kept := sort.Search(words, func(rank int) bool { return s.probs[rank] <= price[i] })
		cost += s.tail[kept] - price[i]*float64(words-kept)
		words -= d[p+i]
	}
	return cost
}
