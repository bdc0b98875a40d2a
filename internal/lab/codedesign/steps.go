package codedesign

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"

	"github.com/imgmux/imgmux/entropy"
	"github.com/imgmux/imgmux/entropy/arith"
	"github.com/imgmux/imgmux/entropy/tcode"
)

// Steps are for people to read, and some grow with the square of these.
const (
	mostStepAlphabet = 256
	mostStepSymbols  = 100
)

var errTooManyToExplain = fmt.Errorf("steps are shown for up to %d symbols, and the code has more", mostStepAlphabet)

// Steps are the work behind a code or a message, as textbooks show it. A family fills one list.
type Steps struct {
	Merges        []Fork         `json:"merges,omitempty"` // huffman
	Splits        []Fork         `json:"splits,omitempty"` // fano
	Sums          []Sum          `json:"sums,omitempty"`   // shannon-fano
	Augmentations []Augmentation `json:"augmentations,omitempty"`
	// Codewords are each symbol's by the merges or the sums. The code has canonical ones of the same lengths.
	Codewords []string `json:"codewords,omitempty"`

	Intervals    []Narrowing   `json:"intervals,omitempty"`
	Rewrites     []Rewrite     `json:"rewrites,omitempty"`
	Multiplexing *Multiplexing `json:"multiplexing,omitempty"`
}

// A Node is a part of a code tree: the symbols whose codewords begin with Prefix.
type Node struct {
	Prefix      string   `json:"prefix"`
	Symbols     []string `json:"symbols"`
	Probability float64  `json:"probability"`
}

// A Fork is an inner node, with its children in the order of their letters.
type Fork struct {
	Node
	Children []Node `json:"children"`
}

// ShortDecimal writes a probability as a textbook does, without trailing zeros.
func ShortDecimal(p float64) string { return strconv.FormatFloat(p, 'g', 4, 64) }

// Explain sets b.Steps: how the code was built or, where the work lies there,
// how it coded the message of [Book.Encode] or [Book.Decode].
func (b *Book) Explain() (err error) {
	b.Steps = new(Steps)
	if b.Mux != nil || b.Rewriting != nil || b.Family == "arith" {
		return b.explainMessage()
	}
	if len(b.Symbols) > mostStepAlphabet {
		return errTooManyToExplain
	}
	switch b.Family {
	case "huffman":
		return b.explainMerges()
	case "fano":
		b.Steps.Splits = b.forks(b.codewords())
		slices.SortStableFunc(b.Steps.Splits, func(a, b Fork) int { return cmp.Compare(a.Prefix, b.Prefix) })
	case "shannon-fano":
		return b.explainSums()
	case "tcode":
		b.Steps.Augmentations = augmentations(b.coder.(*tcode.Code).Set(), len(b.Symbols))
	}
	return nil
}

// forks returns the nodes where the tree of the words branches.
func (b *Book) forks(words []string) (forks []Fork) {
	tree := newWordTree(words)
	sums := tree.sums(b.blocks.Probs)
	describe := func(at int) Node { return Node{tree[at].word, tree.namesBelow(at, b.blocks.Names), sums[at]} }
	for at, node := range tree {
		if len(node.children) < 2 {
			continue
		}
		fork := Fork{Node: describe(at)}
		for _, child := range node.children {
			fork.Children = append(fork.Children, describe(child))
		}
		forks = append(forks, fork)
	}
	return forks
}

// explainMerges gives the heaviest node of each merge the letter 0.
func (b *Book) explainMerges() error {
	merges, err := entropy.HuffmanMerges(b.blocks.Probs, b.Radix)
	if err != nil || len(merges) == 0 {
		return err
	}
	n := len(b.Symbols)
	words, order := make([]string, n+len(merges)), map[string]int{}
	for k, nodes := range slices.Backward(merges) {
		order[words[n+k]] = k
		for i, node := range nodes {
			words[node] = words[n+k] + string(letters[len(nodes)-1-i])
		}
	}
	if !slices.EqualFunc(words[:n], b.codewords(), func(a, b string) bool { return len(a) == len(b) }) {
		return errors.New("the merges give a codeword over the length limit, so this code comes from package-merge")
	}
	b.Steps.Codewords, b.Steps.Merges = words[:n], b.forks(words[:n])
	slices.SortFunc(b.Steps.Merges, func(a, b Fork) int { return order[a.Prefix] - order[b.Prefix] })
	return nil
}

// A Sum is a row of Shannon's construction. Cumulative is the probability of the rows
// above, and the codeword is the first bits of Binary, its expansion.
type Sum struct {
	Symbol      string  `json:"symbol"`
	Probability float64 `json:"probability"`
	Information float64 `json:"information"` // −log₂ p
	Cumulative  float64 `json:"cumulative"`
	Binary      string  `json:"binary"`
	Codeword    string  `json:"codeword"`
}

func (b *Book) explainSums() error {
	var symbols []int
	for symbol, entry := range b.Symbols {
		if entry.Codeword != "" {
			symbols = append(symbols, symbol)
		}
	}
	weights := b.blocks.exactWeights()
	slices.SortStableFunc(symbols, func(a, b int) int { return cmp.Compare(weights[b], weights[a]) })
	falling := make([]float64, len(symbols))
	for rank, symbol := range symbols {
		falling[rank] = weights[symbol]
	}
	exact, err := arith.NewExact(falling)
	if err != nil {
		return err
	}
	digits := len(b.Symbols[symbols[len(symbols)-1]].Codeword) + 2
	b.Steps.Codewords = make([]string, len(b.Symbols))
	for rank, symbol := range symbols {
		interval, err := exact.Encode([]uint16{uint16(rank)})
		if err != nil {
			return err
		}
		scaled := new(big.Int).Lsh(interval.Low.Num(), uint(digits))
		binary := fmt.Sprintf("%0*b", digits, scaled.Div(scaled, interval.Low.Denom()))
		cumulative, _ := interval.Low.Float64()
		e := b.Symbols[symbol]
		b.Steps.Codewords[symbol] = binary[:len(e.Codeword)]
		b.Steps.Sums = append(b.Steps.Sums, Sum{e.Symbol, e.Probability, math.Abs(math.Log2(e.Probability)), cumulative, binary, binary[:len(e.Codeword)]})
	}
	words := slices.DeleteFunc(slices.Clone(b.Steps.Codewords), func(word string) bool { return word == "" })
	if class, err := entropy.Classify(words, 2); err != nil || !class.Prefix {
		return errors.New("the sums give no prefix code, as a probability is below 2^-64 or within rounding of a power of 2")
	}
	return nil
}

// An Augmentation is a T-code set, with the T-prefix and the T-expansion parameter that made it. The alphabet has neither.
type Augmentation struct {
	Prefix string   `json:"prefix,omitempty"`
	Copies int      `json:"k,omitempty"`
	Words  []string `json:"words"` // the shortest
	More   bool     `json:"more,omitempty"`
}

// augmentations lists at least as many words of each set as there are symbols.
func augmentations(set *tcode.Set, symbols int) (steps []Augmentation) {
	listed := max(symbols, 10)
	for set != nil {
		before, prefix, copies := set.Previous()
		words := set.Shortest(listed + 1)
		step := Augmentation{Prefix: prefix.String(), Copies: copies, More: len(words) > listed}
		for _, word := range words[:min(listed, len(words))] {
			step.Words = append(step.Words, word.String())
		}
		steps, set = append(steps, step), before
	}
	slices.Reverse(steps)
	return steps
}
