package tcode

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"
)

// A Step is a virtual T-augmentation (Section 5.1): of the T-prefix it gives
// only the length, on which alone the lengths of the new words depend.
type Step struct {
	PrefixLen int
	Copies    int // the T-expansion parameter k
}

func (s Step) check() error {
	switch {
	case s.Copies < 1:
		return fmt.Errorf("tcode: the T-expansion parameter must be at least 1, not %d", s.Copies)
	case s.PrefixLen < 1:
		return s.noPrefix()
	case s.Copies >= maxChainLen/s.PrefixLen:
		return fmt.Errorf("tcode: a T-prefix of %d letters with the T-expansion parameter %d makes a word of over %d letters",
			s.PrefixLen, s.Copies, maxChainLen)
	}
	return nil
}

func (s Step) noPrefix() error {
	return fmt.Errorf("tcode: the set has no word of length %d to serve as T-prefix", s.PrefixLen)
}

func checkSteps(letters int, steps []Step) (*Set, error) {
	if len(steps) > maxLevels {
		return nil, errTooManyLevels
	}
	for _, step := range steps {
		if err := step.check(); err != nil {
			return nil, err
		}
	}
	return NewSet(letters)
}

// Distribution returns δ, the number of words of each length, for the sets that
// the steps make of an alphabet (Eq. 3 and 4). It builds none of the words.
func Distribution(letters int, steps ...Step) ([]int, error) {
	if _, err := checkSteps(letters, steps); err != nil {
		return nil, err
	}
	d, size := distribution{0, letters}, letters
	for _, step := range steps {
		if step.PrefixLen >= len(d) || d[step.PrefixLen] == 0 {
			return nil, step.noPrefix()
		}
		if size-1 > (math.MaxInt-1)/(step.Copies+1) {
			return nil, errors.New("tcode: the set has too many words to count")
		}
		size = (size-1)*(step.Copies+1) + 1
		base := slices.Clone(d)
		for i := 1; i <= step.Copies; i++ {
			d = d.graft(base, i*step.PrefixLen, math.MaxInt)
		}
	}
	return d, nil
}

// Realize returns a set with the [Distribution] of the steps. Each T-prefix is the
// last word of its length in dictionary order.
func Realize(letters int, steps ...Step) (*Set, error) {
	set, _, err := realize(letters, steps, make([]int, len(steps)))
	return set, err
}

// realize takes for T-prefix i the word choice[i] places before the last of its length.
// It also returns how many words there were to choose from, which no choice changes.
func realize(letters int, steps []Step, choice []int) (set *Set, counts []int, err error) {
	if set, err = checkSteps(letters, steps); err != nil {
		return nil, nil, err
	}
	longest := 0
	for _, step := range steps {
		longest = max(longest, step.PrefixLen)
	}
	const maxListed = 2 * maxSymbols
	words := set.singleLetters()
	firstOfLength := func(length int) int {
		return sort.Search(len(words), func(i int) bool { return len(words[i]) >= length })
	}
	for i, step := range steps {
		start, end := firstOfLength(step.PrefixLen), firstOfLength(step.PrefixLen+1)
		if end >= maxListed {
			return nil, nil, fmt.Errorf("tcode: the set is too large: it has %d words or more of up to %d letters", maxListed, step.PrefixLen)
		}
		if start == end {
			return nil, nil, step.noPrefix()
		}
		l := level{words[end-1-choice[i]], step.Copies}
		set.levels, counts = append(set.levels, l), append(counts, end-start)
		words = l.apply(words, longest, maxListed+len(steps)) // each step takes a word away
	}
	return set, counts, nil
}

// A distribution holds the number of words of each length.
type distribution []int

// graft replaces a word of the given length by a copy of the tree base, in place,
// and drops words longer than maxLen. Eq. 4 is k grafts, at |p|, 2|p|, … k|p|.
func (d distribution) graft(base distribution, length, maxLen int) distribution {
	end := min(length+len(base)-1, maxLen) + 1
	if end > len(d) {
		d = append(d, make(distribution, end-len(d))...)
	}
	d[length]--
	for l := length + 1; l < end; l++ {
		d[l] += base[l-length]
	}
	return d
}

// shortest keeps the n shortest words, in place, and reports whether there are n.
func (d distribution) shortest(n int) (distribution, bool) {
	for length, count := range d {
		if count >= n {
			d[length] = n
			return d[:length+1], true
		}
		n -= count
	}
	return d, false
}

// second returns ℓ₂, the length of the second shortest word.
func (d distribution) second() int {
	words := 0
	for length, count := range d {
		if words += count; words >= 2 {
			return length
		}
	}
	return len(d)
}
