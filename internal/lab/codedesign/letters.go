package codedesign

import (
	"fmt"
	"math/bits"
	"slices"
	"strings"

	"github.com/imgmux/imgmux/bitstream"
)

// A wordTree holds codewords of any radix. Node 0 is the root.
type wordTree []treeNode

type treeNode struct {
	word     string // from the root to here
	children []int  // in the order of their letters
	leaf     int    // the codeword's index, or -1
}

func (n treeNode) letter() byte { return n.word[len(n.word)-1] }

// newWordTree takes a prefix code. An empty word is left out.
func newWordTree(words []string) wordTree {
	tree := wordTree{{leaf: -1}}
	for i, word := range words {
		if word == "" {
			continue
		}
		node := 0
		for length := 1; length <= len(word); length++ {
			at, found := tree.find(node, word[length-1])
			if !found {
				tree[node].children = slices.Insert(tree[node].children, at, len(tree))
				tree = append(tree, treeNode{word: word[:length], leaf: -1})
			}
			node = tree[node].children[at]
		}
		tree[node].leaf = i
	}
	return tree
}

// find returns where a letter stands, or would stand, among a node's children.
func (t wordTree) find(node int, letter byte) (at int, found bool) {
	return slices.BinarySearchFunc(t[node].children, letter, func(child int, letter byte) int { return int(t[child].letter()) - int(letter) })
}

// sums returns the probability of each node, given those of the words, or nil without them.
func (t wordTree) sums(probs []float64) []float64 {
	if probs == nil {
		return nil
	}
	sums := make([]float64, len(t))
	for at, node := range slices.Backward(t) {
		if node.leaf >= 0 {
			sums[at] = probs[node.leaf]
		}
		for _, child := range node.children {
			sums[at] += sums[child]
		}
	}
	return sums
}

// namesBelow returns the names of a node's leaves, in the order of their words.
func (t wordTree) namesBelow(node int, names []string) (below []string) {
	if leaf := t[node].leaf; leaf >= 0 {
		return []string{names[leaf]}
	}
	for _, child := range t[node].children {
		below = append(below, t.namesBelow(child, names)...)
	}
	return below
}

// letters is long enough for any number that the bits of a letter can hold.
const letters = "0123456789abcdefghijklmnopqrstuvwxyz~~~~~~~~~~~~~~~~~~~~~~~~~~~~"

// A letterCoder sends a prefix code of any radix, each letter as its number in ⌈log₂ radix⌉ bits.
type letterCoder struct {
	words      []string
	tree       wordTree
	letterBits int
}

func newLetterCoder(words []string, radix int) *letterCoder {
	return &letterCoder{words, newWordTree(words), letterBits(radix)}
}

func letterBits(radix int) int { return bits.Len(uint(radix - 1)) }

// writeLetters appends each letter's number.
func writeLetters(w *bitstream.Writer, word string, letterBits int) {
	for _, letter := range []byte(word) {
		w.WriteBits(uint32(strings.IndexByte(letters, letter)), letterBits)
	}
}

func (c *letterCoder) Encode(w *bitstream.Writer, symbols []uint16) error {
	for _, symbol := range symbols {
		if c.words[symbol] == "" {
			return fmt.Errorf("symbol %d has no codeword", symbol)
		}
		writeLetters(w, c.words[symbol], c.letterBits)
	}
	return nil
}

// Decode takes a letter that continues no codeword for a neighbour that does.
func (c *letterCoder) Decode(r *bitstream.Reader, dst []uint16) {
	for i := range dst {
		node := 0
		for c.tree[node].leaf < 0 {
			at, _ := c.tree.find(node, letters[r.ReadBits(c.letterBits)])
			children := c.tree[node].children
			node = children[min(at, len(children)-1)]
		}
		dst[i] = uint16(c.tree[node].leaf)
	}
}
