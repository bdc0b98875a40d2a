// Package trellis decodes variable-length codes from log-likelihood ratios: by the Viterbi
// algorithm, which finds the likeliest message, or by BCJR, which finds the
// posterior of each bit or symbol.
//
// The input is one log-likelihood ratio, ln P(y|0)/P(y|1), for each bit of a
// whole message: 2y/σ² for BPSK in Gaussian noise, ±ln((1-p)/p) for a binary
// symmetric channel, 0 for an erased bit and ±Inf for a certain one.
//
// [Trellis.Viterbi] and [Trellis.BCJR] work on Balakirsky's trellis, whose states
// are the inner nodes of the code tree, in time proportional to the bits.
// [Trellis.ViterbiCount] and [Trellis.BCJRCount] also know the number of symbols.
// They make fewer errors, but their time and memory grow with bits × symbols.
//
// These are the symbol error rates for the weights 4, 2, 2, 1, 1, in 500 messages of 50 symbols,
// sent as BPSK in Gaussian noise at 4 dB for each transmitted bit (go test -v -run Soft):
//
//	code                               mean length  hard   Viterbi  ViterbiCount  BCJRCount
//	Huffman                            2.2          0.124  0.109    0.051         0.051
//	reversible: 00 11 010 101 0110     2.5          0.285  0.063    0.014         0.014
//	its mirror                         2.5          0.301  0.048    0.012         0.012
package trellis

import (
	"errors"
	"fmt"
	"math"

	"github.com/imgmux/imgmux/entropy"
)

// ErrNoPath reports that no message has the given length and certain bits.
var ErrNoPath = errors.New("trellis: no message of this code fits the received bits")

const noSymbol = -1

// An edge sends one bit and may complete a symbol.
type edge struct {
	from, to int
	bit      int
	symbol   int     // or noSymbol
	logPrior float64 // ln P(symbol), or 0
}

// A Trellis holds a code and the pmf of its memoryless source.
// It is safe for concurrent use.
type Trellis struct {
	states   int
	edges    []edge
	incoming [][]edge // by state
	starts   []int
	final    int

	alphabet          int
	shortest, longest int // codeword
}

// New returns the trellis of a prefix code, such as a Huffman or a reversible
// code, for a source with the given weights. Soft decoding feeds on redundancy:
// the less efficient the code, the more errors it corrects.
func New(code *entropy.Code, weights []float64) (*Trellis, error) {
	t, err := newTree(code, weights)
	if err != nil {
		return nil, err
	}
	t.starts = []int{0}
	t.index()
	return t, nil
}

// NewMirror returns the trellis of the mirror code that package vlrs builds from
// a prefix code. termination is the bit, 0 or 1, that the encoder started from;
// it is not among the received bits. The code need not be reversible.
func NewMirror(code *entropy.Code, weights []float64, termination int) (*Trellis, error) {
	if termination != 0 && termination != 1 {
		return nil, fmt.Errorf("trellis: the termination bit must be 0 or 1, not %d", termination)
	}
	t, err := newTree(code, weights)
	if err != nil {
		return nil, err
	}
	t.mirror()
	t.final = t.starts[termination]
	t.index()
	return t, nil
}

// newTree returns the code tree, with each leaf leading back to the root, state 0.
func newTree(code *entropy.Code, weights []float64) (*Trellis, error) {
	probs, err := entropy.Normalize(weights)
	if err != nil {
		return nil, err
	}
	words := code.Words()
	if len(words) != len(probs) {
		return nil, fmt.Errorf("trellis: the code has %d symbols but the source has %d", len(words), len(probs))
	}
	t := &Trellis{states: 1, alphabet: len(words), shortest: entropy.MaxWordLen}
	children := map[[2]int]int{}
	for symbol, word := range words {
		if probs[symbol] == 0 {
			continue
		}
		if word.Len == 0 {
			return nil, fmt.Errorf("trellis: symbol %d can occur but has no codeword", symbol)
		}
		t.shortest, t.longest = min(t.shortest, word.Len), max(t.longest, word.Len)
		state := 0
		for i := range word.Len - 1 {
			branch := [2]int{state, word.Bit(i)}
			if children[branch] == 0 {
				children[branch] = t.states
				t.edges = append(t.edges, edge{from: state, to: t.states, bit: word.Bit(i), symbol: noSymbol})
				t.states++
			}
			state = children[branch]
		}
		t.edges = append(t.edges, edge{from: state, bit: word.Bit(word.Len - 1), symbol: symbol, logPrior: math.Log(probs[symbol])})
	}
	return t, nil
}

// mirror turns a code tree into two, the second with every bit inverted.
//
// Read forwards, a mirror code is one bit that picks a tree and then codewords,
// the last bit of each picking the tree of the next. The very last bit is the
// termination, which is not sent. So the channel runs one bit behind the trees:
// an edge sends the bit that led to its source state.
func (t *Trellis) mirror() {
	roots := []int{0, t.states}
	bitInto := make([]int, t.states)
	for _, e := range t.edges {
		if e.symbol == noSymbol {
			bitInto[e.to] = e.bit
		}
	}
	var edges []edge
	for inverted, root := range roots {
		for _, e := range t.edges {
			to := root + e.to
			if e.symbol != noSymbol {
				to = roots[e.bit^inverted]
			}
			edges = append(edges, edge{root + e.from, to, bitInto[e.from] ^ inverted, e.symbol, e.logPrior})
		}
	}
	t.states, t.edges, t.starts = 2*t.states, edges, roots
}

func (t *Trellis) index() {
	t.incoming = make([][]edge, t.states)
	for _, e := range t.edges {
		t.incoming[e.to] = append(t.incoming[e.to], e)
	}
}
