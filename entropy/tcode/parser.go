package tcode

import "bytes"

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
