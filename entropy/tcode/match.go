package tcode

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"math"
	"math/bits"
	"slices"
)

// Options are the parameters of [Match]. A zero field takes its default, and so
// do all with a nil *Options.
type Options struct {
	// Letters is the size of the code's alphabet: 2 to 256, default 2.
	Letters int
	// MaxMemory bounds the bytes held by waiting and remembered distributions; default 256 MiB.
	MaxMemory int
	// MaxSets bounds the number of distributions searched. Unlike a deadline, it
	// gives the same code in every run. The default is no bound.
	MaxSets int
	// DepthFirst searches depth first (Section 7), which can do with very little memory.
	DepthFirst bool
	// AsPublished prunes as the paper does, to repeat its measurements: with no
	// first guess, no bounds of our own, and with Section 5.6 and Theorem 5.1 as
	// printed. That is far slower and can miss the best code, so the result is
	// never proved best.
	AsPublished bool
}

const defaultMaxMemory = 256 << 20

// A Result is the best code that a search found.
type Result struct {
	Code       *Code
	Steps      []Step  // make the code's set through [Realize]
	MeanLength float64 // in letters a symbol
	// Proved reports that no T-code is better by more than rounding.
	Proved bool
	// Stopped reports that the context or a bound of the options ended the search.
	Stopped  bool
	Searched int // the number of distributions
}

// Match returns the T-code of least mean length for a source with the given
// weights, of which at most 4096 may be above zero; the others get no word. It
// searches codeword length distributions breadth first (Section 4).
//
// The work depends on the source and can be out of reach for hundreds of symbols.
// If ctx ends or a bound of the options is reached, Match returns the best code
// so far, marked as stopped and not proved best, and no error.
func Match(ctx context.Context, weights []float64, options *Options) (*Result, error) {
	var o Options
	if options != nil {
		o = *options
	}
	o.Letters, o.MaxMemory = cmp.Or(o.Letters, 2), cmp.Or(o.MaxMemory, defaultMaxMemory)
	if _, err := NewSet(o.Letters); err != nil {
		return nil, err
	}
	if o.MaxMemory < 0 || o.MaxSets < 0 {
		return nil, errors.New("tcode: a bound on the search cannot be negative")
	}
	source, err := newSource(weights, o.Letters)
	if err != nil {
		return nil, err
	}

	s := newSearch(ctx, source, o)
	s.run()
	steps := s.best.steps()
	set, err := Realize(o.Letters, steps...)
	if err != nil {
		return nil, err
	}
	code, err := NewCode(set, source.symbols)
	if err != nil {
		return nil, err
	}
	// Lengths and Words then line up with the weights.
	code.words = append(code.words, make([]Word, len(weights)-len(code.words))...)
	return &Result{
		Code:       code,
		Steps:      steps,
		MeanLength: s.bestCost,
		Proved:     !s.stopped && !s.passedOver && !o.AsPublished,
		Stopped:    s.stopped,
		Searched:   s.searched,
	}, nil
}

// A node is a distribution in the tree of virtual T-augmentations.
type node struct {
	// counts holds only the words that get a symbol. The rest never matter: no
	// feasible step makes the last of them longer.
	counts distribution
	enough bool // there is a word for every symbol
	path   *path
	bound  float64 // no cost here or below is lower
}

// A path is the steps to a node, last one first.
type path struct {
	Step
	before *path
	length int
}

func (t *path) steps() []Step {
	var steps []Step
	for ; t.before != nil; t = t.before {
		steps = append(steps, t.Step)
	}
	slices.Reverse(steps)
	return steps
}

func (t *path) then(step Step) *path { return &path{step, t, t.length + 1} }

// bytes estimates a node's memory, with its path and its place in the queue.
func (n *node) bytes() int { return (cap(n.counts) + 16) * bits.UintSize / 8 }

type search struct {
	*source
	Options
	ctx context.Context

	best     *path
	bestCost float64
	searched int
	memory   int
	stopped  bool

	// seen holds the shortest last T-prefix with which each distribution was reached, on which alone its
	// descendants depend. It is nil in the beam search and in the published search.
	seen      map[string]int
	seenBytes int
	key       []byte

	passedOver bool // a promising set was beyond the limits of a Set
}

func newSearch(ctx context.Context, source *source, o Options) *search {
	return &search{source: source, Options: o, ctx: ctx, bestCost: math.Inf(1)}
}

// root is the alphabet (Eq. 3).
func (s *search) root() *node {
	counts, enough := distribution{0, s.letters}.shortest(len(s.symbols))
	return &node{counts: counts, enough: enough, path: &path{Step: Step{PrefixLen: 1}}}
}

func (s *search) run() {
	if !s.AsPublished {
		s.beamSearch()
	}
	s.explore()
	if s.AsPublished && s.stopped {
		s.beamSearch()
	}
}

func (s *search) explore() {
	if !s.AsPublished {
		s.seen = map[string]int{}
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
	if s.memory += n.bytes(); s.memory > s.MaxMemory-s.seenBytes {
		s.stopped = true
	}
}

// visit scores n, and passes on each of its feasible augmentations.
func (s *search) visit(n *node, pass func(*node)) {
	const setsPerCheck = 64
	if s.MaxSets > 0 && s.searched == s.MaxSets || s.searched%setsPerCheck == 0 && s.ctx.Err() != nil {
		s.stopped = true
	}
	if s.stopped {
		return
	}
	s.searched++
	s.keepIfBest(n)
	// Section 5.3: prefixes never get shorter.
	for p := n.path.PrefixLen; p < len(n.counts) && !s.stopped; p++ {
		if n.counts[p] > 0 && !s.augment(n, p, pass) {
			break
		}
	}
}

func (s *search) keepIfBest(n *node) {
	if !n.enough {
		return
	}
	if cost := s.cappedCost(n.counts, len(n.counts)); s.promising(cost) {
		s.best, s.bestCost = n.path, cost
	}
}

// isRepeat reports whether all that can follow counts, by prefixes of p letters or more, is searched elsewhere.
func (s *search) isRepeat(counts distribution, p int) bool {
	if s.seen == nil {
		return false
	}
	s.key = s.key[:0]
	for _, count := range counts {
		s.key = binary.AppendUvarint(s.key, uint64(count))
	}
	shortest, seen := s.seen[string(s.key)]
	return seen && shortest <= p
}

// remember stores the distribution last given to isRepeat. A full table takes no more, which costs only time.
func (s *search) remember(p int) {
	const entryBytes = 64 // beside the key's
	if s.seen != nil && s.seenBytes+len(s.key)+entryBytes <= s.MaxMemory/2 {
		s.seen[string(s.key)] = p
		s.seenBytes += len(s.key) + entryBytes
	}
}

// promising reports whether a cost is below the best by more than rounding.
func (s *search) promising(cost float64) bool { return cost < s.target() }

func (s *search) target() float64 { return s.bestCost * (1 - 1e-14) }
