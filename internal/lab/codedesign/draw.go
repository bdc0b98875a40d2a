package codedesign

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/imgmux/imgmux/entropy/vlrs"
)

// mostDrawnWords is about what Graphviz lays out in seconds.
const mostDrawnWords = 1024

var errTooManyToDraw = fmt.Errorf("a drawing can have %d words or rules, and the code has more", mostDrawnWords)

// A graph is text in Graphviz's DOT language. Its nodes are named by the letters that lead to them.
type graph struct{ strings.Builder }

// dotEscapes also keeps "&amp;" in a symbol's name from being read as an entity.
var dotEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;", "\n", `\n`)

func nodeName(word string) string { return `"` + cmp.Or(word, "ε") + `"` }

func (g *graph) edge(from, to, letter string, symbols []string) {
	if len(symbols) > 0 {
		letter += " / " + strings.Join(symbols, " ")
	}
	fmt.Fprintf(g, "\t%s -> %s [label=\"%s\"];\n", nodeName(from), nodeName(to), dotEscapes.Replace(letter))
}

// leaves returns what the decoder tells apart: the codewords, or the rules' outputs, with their meanings.
// The probabilities are nil if they are not known.
func (b *Book) leaves() (words, labels []string, probs []float64, err error) {
	if r := b.Rewriting; r == nil {
		if words, labels = b.codewords(), b.blocks.Names; b.Figures != nil {
			probs = b.blocks.Probs
		}
		if b.Steps != nil && b.Steps.Codewords != nil {
			words = b.Steps.Codewords
		}
	} else {
		rules := r.Rules
		if r.Backward != nil {
			rules = r.Backward
		}
		for _, rule := range rules {
			words, labels = append(words, rule.Output), append(labels, rule.Left(r.Backward != nil))
			if rule.Share != nil {
				probs = append(probs, *rule.Share)
			}
		}
	}
	if len(words) > mostDrawnWords {
		return nil, nil, nil, errTooManyToDraw
	}
	return words, labels, probs, nil
}

// DrawTree returns the code tree for Graphviz, with the probability of each node.
// After [Book.Explain], it is the tree of the steps.
func (b *Book) DrawTree() (string, error) {
	words, labels, probs, err := b.leaves()
	if err != nil {
		return "", err
	}
	var g graph
	g.WriteString("digraph tree {\n\tordering=out;\n\tnode [shape=point];\n\tedge [arrowhead=none];\n")
	tree := newWordTree(words)
	sums := tree.sums(probs)
	for at, node := range tree {
		shape, lines := "ellipse", []string{}
		if probs != nil {
			lines = append(lines, ShortDecimal(sums[at]))
		}
		if node.leaf >= 0 {
			shape, lines = "box", slices.Concat([]string{labels[node.leaf]}, lines, []string{node.word})
		}
		if len(lines) > 0 {
			fmt.Fprintf(&g, "\t%s [shape=%s, label=\"%s\"];\n", nodeName(node.word), shape, dotEscapes.Replace(strings.Join(lines, "\n")))
		}
		for _, child := range node.children {
			g.edge(node.word, tree[child].word, string(tree[child].letter()), nil)
		}
	}
	return g.String() + "}\n", nil
}

// DrawAutomaton returns the decoder for Graphviz. A state is the letters that have been
// read but not yet decoded, and an edge has a letter and the symbols that it completes.
func (b *Book) DrawAutomaton() (string, error) {
	words, labels, _, err := b.leaves()
	if err != nil {
		return "", err
	}
	var g graph
	g.WriteString("digraph automaton {\n\trankdir=LR;\n\tnode [shape=circle];\n\t\"ε\" [shape=doublecircle];\n")
	if b.Rewriting != nil {
		g.addRules(b.Rewriting.decoder, b.Rewriting.names)
		return g.String() + "}\n", nil
	}
	tree := newWordTree(words)
	for _, node := range tree {
		for _, child := range node.children {
			if to := tree[child]; to.leaf >= 0 {
				g.edge(node.word, "", string(to.letter()), labels[to.leaf:to.leaf+1])
			} else {
				g.edge(node.word, to.word, string(to.letter()), nil)
			}
		}
	}
	return g.String() + "}\n", nil
}

func (g *graph) addRules(system *vlrs.System, names []string) {
	for _, state := range system.DecoderStates() {
		for bit := range 2 {
			next, symbols, ok := system.Step(state, bit)
			if !ok {
				continue
			}
			var completed []string
			for _, symbol := range symbols {
				completed = append(completed, names[symbol])
			}
			g.edge(state.String(), next.String(), fmt.Sprint(bit), completed)
		}
	}
}
