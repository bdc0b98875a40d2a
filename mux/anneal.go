package mux

import (
	"context"
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
)

// AnnealOptions are the parameters of [Code.Anneal]. They may be nil.
type AnnealOptions struct {
	// Values, one a symbol, make the mean squared error the goal. Without them
	// it is the symbol error rate.
	Values []float64
	// Swaps is how many exchanges of two codewords are tried. The default is
	// 200 000 and 60 more for each codeword.
	Swaps int
	Seed  uint64
}

// temperatures are those at which the rounds start, as shares of the mean cost
// of a swap. A hot round finds the best of a small code but only scrambles a large
// one, so each round starts from the best code so far.
var temperatures = []float64{0.8, 0.8, 0.8, 0.2, 0.03, 0.003}

// Anneal searches by simulated annealing for an index assignment that suffers
// less on a binary symmetric channel (Section VII). The code that it returns has
// the same kind and class sizes and is never worse; use [Code.Table] to keep it.
// If ctx ends first, Anneal returns the best code so far with ctx's error.
// c must be at most 20.
func (m *Code) Anneal(ctx context.Context, weights []float64, ber float64, o *AnnealOptions) (*Code, error) {
	if o == nil {
		o = new(AnnealOptions)
	}
	mu, err := m.pmfOnChannel(weights, ber)
	if err != nil {
		return nil, err
	}
	swaps := o.Swaps
	if swaps < 0 {
		return nil, fmt.Errorf("mux: the number of swaps, %d, is negative", swaps)
	} else if swaps == 0 {
		swaps = 200_000 + 60*int(m.used)
	}
	distortion := func(m *Code) float64 { return m.ser(mu, ber) }
	if o.Values != nil {
		if err := m.checkValues(o.Values); err != nil {
			return nil, err
		}
		distortion = func(m *Code) float64 { return m.mse(mu, o.Values, ber) }
	}

	rng := rand.New(rand.NewPCG(o.Seed, 0))
	best, least := m, distortion(m)
	for _, start := range temperatures {
		if ctx.Err() != nil {
			break
		}
		a := newAnnealer(best, mu, o.Values, ber, rng)
		a.cool(ctx, start, swaps/len(temperatures))
		candidate := m.withWords(a.wordAt)
		if d := distortion(candidate); d < least {
			best, least = candidate, d
		}
	}
	return best, ctx.Err()
}

// An annealer judges a swap by the likeliest error patterns alone, and as if
// the words outside every class kept their symbols. Only Anneal's choice
// between rounds is exact.
type annealer struct {
	rng      *rand.Rand
	c        int
	values   []float64 // by symbol; nil for the symbol error rate
	wordAt   []uint32  // by position
	owners   []owner   // by word
	patterns []pattern
}

// An owner is what a word stands for.
type owner struct {
	probability float64 // that the word is sent
	position    uint32
	symbol      uint16
}

type pattern struct {
	flips       uint32
	probability float64
}

// maxPatterns admits every pattern up to c = 6, double errors up to c = 10 and single ones beyond.
const maxPatterns = 64

func newAnnealer(m *Code, mu, values []float64, ber float64, rng *rand.Rand) *annealer {
	a := &annealer{rng: rng, c: m.c, values: values, wordAt: make([]uint32, m.used), owners: make([]owner, 1<<m.c)}
	byErrors := make([][]uint32, m.c+1)
	for word := range uint32(len(a.owners)) {
		position := m.position(word)
		o := owner{position: position, symbol: m.symbolAt(position)}
		if m.word(position) == word {
			o.probability = mu[o.symbol] / float64(m.classes[o.symbol].size)
			a.wordAt[position] = word
		}
		a.owners[word] = o
		byErrors[bits.OnesCount32(word)] = append(byErrors[bits.OnesCount32(word)], word)
	}
	probabilities := patternProbabilities(m.c, ber)
	for errors := 1; errors <= m.c && len(a.patterns)+len(byErrors[errors]) <= maxPatterns; errors++ {
		for _, flips := range byErrors[errors] {
			a.patterns = append(a.patterns, pattern{flips, probabilities[errors]})
		}
	}
	return a
}

// cool tries swaps while the temperature falls a hundredfold.
func (a *annealer) cool(ctx context.Context, start float64, swaps int) {
	temperature := start * a.meanCost()
	cooling := math.Pow(0.01, 1/float64(swaps))
	for i := range swaps {
		if i%4096 == 0 && ctx.Err() != nil {
			return
		}
		temperature *= cooling
		x, y := a.propose()
		if a.owners[x].symbol != a.owners[y].symbol && a.cost(x, y) < temperature*a.rng.ExpFloat64() {
			a.owners[x], a.owners[y] = a.owners[y], a.owners[x]
			a.wordAt[a.owners[x].position], a.wordAt[a.owners[y].position] = x, y
		}
	}
}

func (a *annealer) meanCost() float64 {
	const samples = 256
	sum := 0.0
	for range samples {
		sum += math.Abs(a.cost(a.propose()))
	}
	return sum / samples
}

// propose returns two codewords at a random scale of distance in
// position: in a large code, only swaps between neighbouring classes are accepted.
func (a *annealer) propose() (x, y uint32) {
	n := len(a.wordAt)
	from := a.rng.IntN(n)
	reach := 2 << a.rng.IntN(a.c)
	return a.wordAt[from], a.wordAt[(from+1+a.rng.IntN(reach))%n]
}

// cost returns the growth in distortion if the words x and y changed owners.
func (a *annealer) cost(x, y uint32) float64 {
	return a.moveCost(x, y) + a.moveCost(y, x)
}

// moveCost counts the errors between x and the words around it, but for y.
func (a *annealer) moveCost(x, y uint32) float64 {
	before, after := &a.owners[x], &a.owners[y]
	sum := 0.0
	for _, p := range a.patterns {
		if z := x ^ p.flips; z != y {
			sum += p.probability * (a.pairCost(after, &a.owners[z]) - a.pairCost(before, &a.owners[z]))
		}
	}
	return sum
}

// pairCost is the distortion of mistaking either word for the other, weighted by their probabilities.
func (a *annealer) pairCost(x, y *owner) float64 {
	if x.symbol == y.symbol {
		return 0
	}
	if a.values == nil {
		return x.probability + y.probability
	}
	difference := a.values[x.symbol] - a.values[y.symbol]
	return (x.probability + y.probability) * difference * difference
}
