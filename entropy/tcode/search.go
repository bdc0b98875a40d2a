package tcode

import (
	"context"
	"math"
	"math/bits"
	"slices"
)

// A node is a distribution in the tree of virtual T-augmentations.
type node struct {
	// counts holds only the words that get a symbol. The rest never matter: no
	// feasible step makes the last of them longer.
	counts distribution
	enough bool // there is a word for every symbol
	trail  *trail
	bound  float64 // no cost here or below is lower
}

// A trail is the steps to a node, last one first.
type trail struct {
	Step
	before *trail
	length int
}

func (t *trail) steps() []Step {
	var steps []Step
	for ; t.before != nil; t = t.before {
		steps = append(steps, t.Step)
	}
	slices.Reverse(steps)
	return steps
}

func (t *trail) then(step Step) *trail { return &trail{step, t, t.length + 1} }

// bytes estimates a node's memory, with its trail and its place in the queue.
func (n *node) bytes() int { return (cap(n.counts) + 16) * bits.UintSize / 8 }

type search struct {
	*source
	Options
	ctx context.Context

	best     *trail
	bestCost float64
	searched int
	memory   int
	stopped  bool
	seen     *seenSets // nil in the first guess and in the published search

	passedOver bool // a promising set was beyond the limits of a Set
}

func newSearch(ctx context.Context, source *source, o Options) *search {
	return &search{source: source, Options: o, ctx: ctx, bestCost: math.Inf(1)}
}

// root is the alphabet (Eq. 3).
func (s *search) root() *node {
	counts, enough := distribution{0, s.letters}.shortest(len(s.symbols))
	return &node{counts: counts, enough: enough, trail: &trail{Step: Step{PrefixLen: 1}}}
}

func (s *search) run() {
	if !s.AsPublished {
		s.guess()
	}
	s.explore()
	if s.AsPublished && s.stopped {
		s.guess()
	}
}

func (s *search) explore() {
	if !s.AsPublished {
		s.seen = newSeenSets(s.MaxMemory / 2)
	}
	if s.DepthFirst {
		s.depthFirst(s.root())
	} else {
		s.breadthFirst(s.root())
	}
}

// breadthFirst is the algorithm of Fig. 2.
func (s *search) breadthFirst(root *node) {
	s.hold(root)
	for queue := []*node{root}; len(queue) > 0 && !s.stopped; {
		n := queue[0]
		queue[0], queue = nil, queue[1:]
		s.memory -= n.bytes()
		// Section 5.7: the best may have improved while n waited.
		if s.promising(n.bound) {
			s.visit(n, func(child *node) {
				s.hold(child)
				queue = append(queue, child)
			})
		}
	}
}

func (s *search) depthFirst(n *node) {
	s.hold(n)
	s.visit(n, s.depthFirst)
	s.memory -= n.bytes()
}

func (s *search) hold(n *node) {
	if s.memory += n.bytes(); s.memory > s.MaxMemory-s.seen.size() {
		s.stopped = true
	}
}

// visit weighs n, and passes on each of its feasible augmentations.
func (s *search) visit(n *node, pass func(*node)) {
	const setsPerCheck = 64
	if s.MaxSets > 0 && s.searched == s.MaxSets || s.searched%setsPerCheck == 0 && s.ctx.Err() != nil {
		s.stopped = true
	}
	if s.stopped {
		return
	}
	s.searched++
	s.weigh(n)
	// Section 5.3: prefixes never get shorter.
	for p := n.trail.PrefixLen; p < len(n.counts) && !s.stopped; p++ {
		if n.counts[p] > 0 && !s.augment(n, p, pass) {
			break
		}
	}
}

func (s *search) weigh(n *node) {
	if !n.enough {
		return
	}
	if cost := s.cappedCost(n.counts, len(n.counts)); s.promising(cost) {
		s.best, s.bestCost = n.trail, cost
	}
}

// promising reports whether a cost is below the best by more than rounding.
func (s *search) promising(cost float64) bool { return cost < s.target() }

func (s *search) target() float64 { return s.bestCost * (1 - 1e-14) }
