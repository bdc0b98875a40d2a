package tcode

import (
	"cmp"
	"slices"
)

// The beam search keeps beamWidth sets for each length, or hurriedWidth once the
// context has ended: it must still finish, as half a search gives a poor code.
const beamWidth, hurriedWidth = 32, 2

// beamSearch finds a good code quickly, so that the search has a cost to prune with,
// and a code to return if it is stopped. Like Titchener's method of Section 3, it
// settles the shortest words first.
func (s *search) beamSearch() {
	g := newSearch(s.ctx, s.source, Options{})
	g.keepIfBest(g.comb(g.root()))
	beam := []*node{g.root()}
	for p := 1; p < s.maxLength() && len(beam) > 0; p++ {
		beam = g.extendBeam(beam, p)
	}
	if s.promising(g.bestCost) {
		s.best, s.bestCost = g.best, g.bestCost
	}
}

// comb returns the set of Section 5.8, which always has enough words.
func (s *search) comb(root *node) *node {
	if root.enough {
		return root
	}
	step := Step{PrefixLen: 1, Copies: s.maxLength() - 1}
	counts := slices.Clone(root.counts)
	for k := 1; k <= step.Copies; k++ {
		counts = counts.graft(root.counts, k, s.maxLength())
	}
	counts, enough := counts.shortest(len(s.symbols))
	return &node{counts: counts, enough: enough, path: root.path.then(step)}
}

// extendBeam tries prefixes of p letters on the beam, and returns the likeliest sets.
func (s *search) extendBeam(beam []*node, p int) []*node {
	var settled []*node
	for len(beam) > 0 {
		var next []*node
		for _, n := range beam {
			if p >= len(n.counts) {
				continue
			}
			settled = append(settled, n)
			if n.counts[p] > 0 {
				s.augment(n, p, func(child *node) {
					s.keepIfBest(child)
					next = append(next, child)
				})
			}
		}
		beam = s.likeliest(next, p)
	}
	return s.likeliest(settled, p)
}

// likeliest prunes the beam to the distinct sets of least estimated cost, if their words of up to p letters are final.
func (s *search) likeliest(nodes []*node, p int) []*node {
	for _, n := range nodes {
		// The bound does not depend on k, so a share of the present cost breaks the ties.
		n.bound = s.childBound(n.counts, p+1) + s.cappedCost(n.counts, 2*p+4)/4
	}
	slices.SortStableFunc(nodes, func(a, b *node) int {
		return cmp.Or(cmp.Compare(a.bound, b.bound), slices.Compare(a.counts, b.counts))
	})
	nodes = slices.CompactFunc(nodes, func(a, b *node) bool { return slices.Equal(a.counts, b.counts) })
	if s.ctx.Err() != nil {
		return nodes[:min(hurriedWidth, len(nodes))]
	}
	return nodes[:min(beamWidth, len(nodes))]
}
