package entropy

import (
	"math"
	"slices"
)

// HuTucker returns the prefix code of least mean length whose codewords sort as
// their symbols do, so that messages can be compared without decoding them.
// It spends less than H+2 bits a symbol. Symbols of weight zero get no codeword.
func HuTucker(weights []float64) (*Code, error) {
	probs, err := Normalize(weights)
	if err != nil {
		return nil, err
	}
	symbols := support(probs)
	leaves := make([]int64, len(symbols))
	for i, symbol := range symbols {
		leaves[i] = integerWeight(probs[symbol])
	}
	lengths := make([]int, len(probs))
	for i, depth := range alphabeticDepths(leaves) {
		lengths[symbols[i]] = max(depth, 1)
	}
	return codeInOrder(lengths, symbols)
}

// alphabeticDepths returns the depth of each leaf in an optimal ordered tree, by
// Garsia and Wachs's form of Hu and Tucker's algorithm. The tree that it builds
// has its leaves out of order, but an ordered tree with the same depths exists.
func alphabeticDepths(leaves []int64) []int {
	const wall = math.MaxInt64
	f := forest{roots: []subtree{{weight: wall}}, parents: make([]int, len(leaves), 2*len(leaves))}
	for node, weight := range leaves {
		f.roots = append(f.roots, subtree{weight, node})
		f.settle(1)
	}
	f.roots = append(f.roots, subtree{weight: wall})
	f.settle(1)

	depths := make([]int, len(f.parents))
	for node := len(depths) - 2; node >= 0; node-- {
		depths[node] = depths[f.parents[node]] + 1
	}
	return depths[:len(leaves)]
}

type subtree struct {
	weight int64
	node   int
}

type forest struct {
	roots   []subtree // the first is a wall that nothing passes
	parents []int     // a parent comes after its children
}

// settle joins the two roots on the left of a root for as long as the farther is
// no heavier than it. The root is counted from the right, which joining leaves alone.
func (f *forest) settle(fromRight int) {
	for {
		i := len(f.roots) - fromRight
		if i < 3 || f.roots[i-2].weight > f.roots[i].weight {
			return
		}
		left, right := f.roots[i-2], f.roots[i-1]
		joined := subtree{left.weight + right.weight, len(f.parents)}
		f.parents[left.node], f.parents[right.node] = joined.node, joined.node
		f.parents = append(f.parents, 0)

		// The new root moves left, past every lighter one.
		at := i - 2
		for ; f.roots[at-1].weight < joined.weight; at-- {
			f.roots[at] = f.roots[at-1]
		}
		f.roots[at] = joined
		f.roots = slices.Delete(f.roots, i-1, i)
		f.settle(len(f.roots) - at)
	}
}
