// Package tcode implements generalised T-codes, prefix codes that find their
// codeword boundaries again after an error, and the search for the best one of
// U. Günther, "Matching T-Codes to a Source", report CDMTCS-153, 2001.
//
// Codewords are spelt with the letters 0 to q-1, for any q from 2 to 256, and
// lengths are in letters. [Match] is the usual way to get a [Code].
package tcode

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

const (
	maxLetters = 256
	maxSymbols = 4096
	maxLevels  = 1024

	// maxChainLen bounds (k+1)·|p|, the word that an augmentation makes of its prefix alone.
	maxChainLen = 2 * maxSymbols
)

// A Word is a string of letters.
type Word []byte

// String writes the letters as 0 to 9 and a to z, and any higher one as "(36)".
func (w Word) String() string {
	var text strings.Builder
	for _, letter := range w {
		if letter < 36 {
			text.WriteString(strconv.FormatInt(int64(letter), 36))
		} else {
			fmt.Fprintf(&text, "(%d)", letter)
		}
	}
	return text.String()
}

// A Set is a T-code set: an alphabet after some T-augmentations. Only these are
// stored, as the number of words grows exponentially. A Set never changes.
type Set struct {
	letters int
	levels  []level
}

type level struct {
	prefix Word
	copies int
}

// NewSet returns the trivial T-code set, whose words are the letters.
func NewSet(letters int) (*Set, error) {
	if letters < 2 || letters > maxLetters {
		return nil, fmt.Errorf("tcode: an alphabet must have 2 to %d letters, not %d", maxLetters, letters)
	}
	return &Set{letters: letters}, nil
}

// Augment returns the T-augmentation of s (Eq. 2) with a word p of s as its
// T-prefix and k as its T-expansion parameter: each other word of s after 0 to k
// copies of p, and the word made of k+1 copies.
func (s *Set) Augment(p Word, k int) (*Set, error) {
	if !s.contains(p) {
		return nil, fmt.Errorf("tcode: the T-prefix %q is not a word of the set", p.String())
	}
	if err := (Step{len(p), k}).check(); err != nil {
		return nil, err
	}
	if len(s.levels) == maxLevels {
		return nil, errTooManyLevels
	}
	return &Set{s.letters, append(slices.Clip(s.levels), level{slices.Clone(p), k})}, nil
}

// Previous undoes [Set.Augment]: it returns the set that s was made of, with the
// T-prefix and the T-expansion parameter. For an alphabet the set is nil.
func (s *Set) Previous() (before *Set, p Word, k int) {
	last := len(s.levels) - 1
	if last < 0 {
		return nil, nil, 0
	}
	return &Set{s.letters, s.levels[:last]}, slices.Clone(s.levels[last].prefix), s.levels[last].copies
}

var errTooManyLevels = errors.New("tcode: a set can have at most " + strconv.Itoa(maxLevels) + " T-augmentations")

// contains reports whether w is a word of the set.
func (s *Set) contains(w Word) bool {
	p := s.newParser()
	for i, letter := range w {
		if int(letter) >= s.letters {
			return false
		}
		if p.feed(letter) != nil {
			return i == len(w)-1
		}
	}
	return false
}

// Shortest returns the first n words by length and then in dictionary order, or
// all if the set has fewer.
func (s *Set) Shortest(n int) []Word {
	if n <= 0 {
		return nil
	}
	// An augmentation takes away one word, so each needs one to spare.
	count := max(n, n+len(s.levels))
	words := s.singleLetters()
	for _, l := range s.levels {
		words = l.apply(words, len(words[len(words)-1])+l.copies*len(l.prefix), count)
	}
	return words[:min(n, len(words))]
}

// String returns the paper's notation on one line, such as "S(1,10)^(2,1)".
func (s *Set) String() string {
	var prefixes, copies []string
	for _, l := range s.levels {
		prefixes = append(prefixes, l.prefix.String())
		copies = append(copies, strconv.Itoa(l.copies))
	}
	return fmt.Sprintf("S(%s)^(%s)", strings.Join(prefixes, ","), strings.Join(copies, ","))
}

func (s *Set) singleLetters() []Word {
	words := make([]Word, s.letters)
	for letter := range words {
		words[letter] = Word{byte(letter)}
	}
	return words
}

// apply is Eq. 2 on the first words of a set, in the order of Shortest. It returns
// the first count words of the result that have at most maxLen letters.
func (l level) apply(words []Word, maxLen, count int) []Word {
	var byLength [][]Word
	for _, w := range words {
		for len(byLength) <= len(w) {
			byLength = append(byLength, nil)
		}
		byLength[len(w)] = append(byLength[len(w)], w)
	}
	var result []Word
	for length := 1; length <= maxLen && len(result) < count; length++ {
		start := len(result)
		fewest := max(0, (length-len(byLength)+len(l.prefix))/len(l.prefix))
		for i := fewest; i <= l.copies && i*len(l.prefix) < length; i++ {
			for _, w := range byLength[length-i*len(l.prefix)] {
				if i == l.copies || !bytes.Equal(w, l.prefix) {
					result = append(result, l.prepend(i, w))
				}
			}
		}
		slices.SortFunc(result[start:], func(a, b Word) int { return bytes.Compare(a, b) })
	}
	return result[:min(count, len(result))]
}

func (l level) prepend(copies int, w Word) Word {
	if copies == 0 {
		return w
	}
	return slices.Concat(bytes.Repeat(l.prefix, copies), w)
}

// A parser splits letters into the words of a set without listing them. By
// Eq. 5, a word of each level is up to k copies of that level's T-prefix and then
// a word of the level below, so a count for each level is all the state it needs.
type parser struct {
	levels []level
	seen   []int // copies of each level's prefix in the current word
	word   Word
}

func (s *Set) newParser() *parser {
	return &parser{levels: s.levels, seen: make([]int, len(s.levels))}
}

// feed takes a letter. If that ends a word, it returns the word, which is valid
// until the next call.
func (p *parser) feed(letter byte) Word {
	p.word = append(p.word, letter)
	length := 1 // of the word of the level below, with which p.word ends
	for i, l := range p.levels {
		if p.seen[i] < l.copies && bytes.Equal(p.word[len(p.word)-length:], l.prefix) {
			p.seen[i]++
			return nil
		}
		length += p.seen[i] * len(l.prefix)
		p.seen[i] = 0
	}
	word := p.word
	p.word = p.word[:0]
	return word
}
