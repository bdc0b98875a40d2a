package tcode

import (
	"math"
	"slices"
)

// This file holds the feasibility criteria of Section 5.
//
// Most follow from one fact. An augmentation grafts copies of a tree at the
// lengths |p|, 2|p|, … k|p|. A graft at length g removes one word, and its second new
// word has the length g+ℓ₂, where ℓ₂ is that of the tree's second shortest. So below that length it can only lower the number
// of words up to any given length, in this set and in all that come from it.

// augment passes on the feasible augmentations of n whose prefix has p letters.
// It returns false if no longer prefix can be feasible.
func (s *search) augment(n *node, p int, pass func(*node)) bool {
	second := n.counts.second()
	limit := s.lengthLimit(n.counts, n.enough)
	// Section 5.6: new words must be shorter than the length at which the partial cost reaches the best.
	overrun, overran := s.overrun(n.counts, s.target())
	if p+second >= limit || overran && p+second >= overrun {
		return false
	}
	if s.AsPublished && overran {
		// As printed, this also limits k. That is not safe: the first copy can lower
		// the cost enough, while the later ones give words to the rarer symbols.
		limit = overrun
	}
	if !s.AsPublished && !s.promising(s.bound(n.counts, p)) {
		return false
	}

	fewest, most := 1, math.MaxInt
	// Repeats are avoided by a canonical order or by s.seen. With both, each could skip a set that the other skips too.
	if !s.AsPublished && s.seen == nil {
		fewest, most = n.path.canonicalCopies(p)
	}

	counts, enough := slices.Clone(n.counts), n.enough
	for k := 1; k*p+second < limit && k <= most && !s.stopped; k++ { // Eq. 10 and 13
		counts = counts.graft(n.counts, k*p, s.lengthLimit(counts, enough))
		counts, enough = counts[:min(len(counts), s.longestWord()+1)].shortest(len(s.symbols))
		// Eq. 10 holds for each copy in turn, with the L of the copies before it.
		limit = min(limit, s.lengthLimit(counts, enough))
		if k < fewest || !isPrime(k+1) || s.isRepeat(counts, p) { // Section 5.2
			continue
		}
		switch bound := s.childBound(counts, p); {
		case !s.promising(bound): // Section 5.7
		case n.path.length == maxLevels || (k+1)*p > maxChainLen:
			s.passedOver = true
		default:
			s.remember(p)
			pass(&node{slices.Clone(counts), enough, n.path.then(Step{p, k}), bound})
		}
	}
	return true
}

// canonicalCopies returns the range of k for a next step with a prefix of p
// letters that leaves one order of steps for each distribution where Sections 5.2
// and 5.3 leave several. Steps with prefixes of one length commute, so k may not
// rise among them. And (|p|, a-1) with (a|p|, b-1) is the same as (|p|, b-1) with
// (b|p|, a-1), so k may not fall along such a chain.
func (t *path) canonicalCopies(p int) (fewest, most int) {
	fewest, most = 1, math.MaxInt
	for ; t.before != nil; t = t.before {
		if t.PrefixLen == p {
			most = min(most, t.Copies)
		}
		if (t.Copies+1)*t.PrefixLen == p {
			fewest = max(fewest, t.Copies)
		}
	}
	return fewest, most
}

// lengthLimit returns the length that new words must stay under to be of use: L
// of Eq. 10, or for a set that is too small, one more than the longest word. Eq. 13
// as printed lacks that one, which leaves three symbols with no binary code at all.
func (s *search) lengthLimit(counts distribution, enough bool) int {
	if enough {
		return len(counts) - 1
	}
	return s.longestWord() + 1
}

// longestWord replaces the bound of Theorem 5.1, which is false: the best T-code
// for (46, 21, 15, 11, 6, 4, 2, 1) has the lengths 1, 3, 3, 3, 4, 5, 6, 8, though
// L_m is 7. Twice L_m does hold. A set that is too small is a complete tree, so no
// deeper than L_m. The graft that gives it enough words joins two such trees, and
// from then on Eq. 10 lets no word in use get longer.
func (s *search) longestWord() int {
	if s.AsPublished {
		return s.maxLength()
	}
	return 2 * s.maxLength()
}

// childBound bounds the cost of a set whose last prefix had p letters, and of its descendants.
func (s *search) childBound(counts distribution, p int) float64 {
	if s.AsPublished {
		return s.residual(counts, p)
	}
	for p < len(counts) && counts[p] == 0 {
		p++
	}
	return s.bound(counts, p)
}

// bound is a lower bound on the cost after any steps whose prefixes have p letters
// or more. It is never below the residual of Section 5.7.
func (s *search) bound(counts distribution, p int) float64 {
	bound := max(s.cappedCost(counts, p+counts.second()), s.entropyBound(counts, p))
	if !s.promising(bound) {
		return bound
	}
	return max(bound, s.lagrangianBound(counts, p))
}

func isPrime(n int) bool {
	for divisor := 2; divisor*divisor <= n; divisor++ {
		if n%divisor == 0 {
			return false
		}
	}
	return n > 1
}
