package vlrs

import (
	"fmt"
	"math/bits"
	"slices"

	"github.com/imgmux/imgmux/entropy"
	"gonum.org/v1/gonum/floats"
)

// MeanLength returns EDL∞, the bits a symbol that a long sequence takes, for a
// memoryless source with the given weights (Section IV).
func (s *System) MeanLength(weights []float64) (float64, error) {
	c, err := s.newChain(weights)
	if err != nil {
		return 0, err
	}
	if mean, fixed := c.fixedCost(); fixed {
		return mean, nil
	}
	pmf, err := c.stationaryPMF()
	if err != nil {
		return 0, err
	}
	return c.mean(pmf, bitsAdded), nil
}

// ExpectedLength returns the exact mean number of bits that [System.Encode]
// writes for n symbols. Its time may grow with n times the number of rules.
func (s *System) ExpectedLength(weights []float64, n int) (float64, error) {
	if n < 0 {
		return 0, fmt.Errorf("vlrs: a sequence cannot have %d symbols", n)
	}
	c, err := s.newChain(weights)
	if err != nil || n == 0 {
		return 0, err
	}
	total := 0.0
	if !s.omitTermination {
		total = float64(s.termination.Len)
	}
	if mean, fixed := c.fixedCost(); fixed {
		return total + float64(n)*mean, nil
	}
	states, pmf := make([]float64, len(s.states)), make([]float64, len(s.rules))
	states[c.start] = 1
	for range n {
		c.rulePMF(pmf, states)
		total += c.mean(pmf, bitsAdded)
		clear(states)
		for i, p := range pmf {
			states[c.edges[i].to] += p
		}
	}
	return total, nil
}

// RuleLaw returns π, the share of each of [System.Rules] in a long sequence
// (Property 6). If the chain is periodic or reducible, this is the mean over
// time of the pmf reached from the termination bits.
func (s *System) RuleLaw(weights []float64) ([]float64, error) {
	c, err := s.newChain(weights)
	if err != nil {
		return nil, err
	}
	return c.stationaryPMF()
}

// ZeroShare returns P(bit = 0), the share of zeros in the bits of a long sequence.
func (s *System) ZeroShare(weights []float64) (float64, error) {
	c, err := s.newChain(weights)
	if err != nil {
		return 0, err
	}
	pmf, err := c.stationaryPMF()
	if err != nil {
		return 0, err
	}
	return 1 - c.mean(pmf, onesAdded)/c.mean(pmf, bitsAdded), nil
}

// bitsAdded is δ of Eq. 1.
func bitsAdded(r *Rule) int { return r.Output.Len - r.Input.Len }

func onesAdded(r *Rule) int { return bits.OnesCount64(r.Output.Bits) - bits.OnesCount64(r.Input.Bits) }

// A chain is the Markov chain of Property 6, lumped: the rules whose outputs
// lead to the same encoder state are one state.
type chain struct {
	rules  []Rule
	edges  []edge // one a rule
	states int
	start  int
	below  []float64 // scratch for rulePMF
}

// An edge leads from each of the states first to last.
type edge struct {
	first, last, to int
	p               float64
}

func (s *System) newChain(weights []float64) (*chain, error) {
	probs, err := entropy.Normalize(weights)
	if err != nil {
		return nil, err
	}
	if s.rules == nil {
		return nil, errZeroSystem
	}
	if len(probs) < s.Alphabet() {
		return nil, fmt.Errorf("vlrs: the rules are for %d symbols, but there are %d probabilities", s.Alphabet(), len(probs))
	}
	c := &chain{
		rules:  s.rules,
		edges:  make([]edge, len(s.rules)),
		states: len(s.states),
		start:  s.stateOf(s.termination),
		below:  make([]float64, len(s.states)+1),
	}
	ruleless := slices.Clone(probs)
	for i, r := range s.rules {
		padded := concat(r.Input, complement(word(0, maxWordLen-r.Input.Len)))
		c.edges[i] = edge{s.stateOf(r.Input), s.stateOf(padded), s.stateOf(r.Output), probs[r.Symbol]}
		ruleless[r.Symbol] = 0
	}
	if symbol := slices.IndexFunc(ruleless, func(p float64) bool { return p > 0 }); symbol >= 0 {
		return nil, broken(2, "%s can occur, but has no rule", symbolName(symbol))
	}
	return c, nil
}

// fixedCost applies Property 5, if all the rules of each symbol add as many bits.
func (c *chain) fixedCost() (mean float64, fixed bool) {
	for i := range c.rules {
		r := &c.rules[i]
		if i == 0 || r.Symbol != c.rules[i-1].Symbol {
			mean += c.edges[i].p * float64(bitsAdded(r))
		} else if bitsAdded(r) != bitsAdded(&c.rules[i-1]) {
			return 0, false
		}
	}
	return mean, true
}

func (c *chain) mean(pmf []float64, value func(*Rule) int) float64 {
	sum := 0.0
	for i, p := range pmf {
		sum += p * float64(value(&c.rules[i]))
	}
	return sum
}

// rulePMF sets pmf to that of the next rule, given that of the state.
func (c *chain) rulePMF(pmf, states []float64) {
	for i, p := range states {
		c.below[i+1] = c.below[i] + p
	}
	for i, e := range c.edges {
		pmf[i] = e.p * (c.below[e.last+1] - c.below[e.first])
	}
}

const (
	maxChainStates = 1024 // solving takes cubic time

	// With this probability of a return to the start at each step, every chain has one
	// stationary distribution, which differs by less than rounding from the mean over time.
	restart = 1e-40
)

func (c *chain) stationaryPMF() ([]float64, error) {
	if c.states > maxChainStates {
		return nil, fmt.Errorf("vlrs: an encoder of %d states is too large to analyse; the limit is %d", c.states, maxChainStates)
	}
	// The states are renumbered so that the start is state 0.
	place := func(state int) int { return (state - c.start + c.states) % c.states }
	matrix := make([][]float64, c.states)
	for i := range matrix {
		matrix[i] = make([]float64, c.states)
		matrix[i][0] = restart
	}
	for _, e := range c.edges {
		for from := e.first; from <= e.last; from++ {
			matrix[place(from)][place(e.to)] += e.p
		}
	}
	placed := stationary(matrix)
	pmf := make([]float64, len(c.rules))
	c.rulePMF(pmf, slices.Concat(placed[place(0):], placed[:place(0)]))
	return pmf, nil
}

// stationary solves π = π·matrix, where every state leads to state 0. It is the
// elimination of Grassmann, Taksar and Heyman, which never subtracts and so stays
// accurate for probabilities as small as restart. It overwrites the matrix.
func stationary(matrix [][]float64) []float64 {
	for k := len(matrix) - 1; k > 0; k-- {
		exits := matrix[k][:k]
		leaving := floats.Sum(exits)
		for _, row := range matrix[:k] {
			if row[k] == 0 {
				continue
			}
			row[k] /= leaving
			floats.AddScaled(row[:k], row[k], exits)
		}
	}
	pmf := make([]float64, len(matrix))
	pmf[0] = 1
	for k := 1; k < len(pmf); k++ {
		for i, row := range matrix[:k] {
			pmf[k] += pmf[i] * row[k]
		}
	}
	total := floats.Sum(pmf)
	for k := range pmf {
		pmf[k] /= total
	}
	return pmf
}
