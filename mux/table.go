package mux

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/imgmux/imgmux/entropy"
)

// maxTableBits bounds c wherever every word needs an entry in memory.
const maxTableBits = 20

func checkTableBits(c int) error {
	if c > maxTableBits {
		return fmt.Errorf("mux: a table of all the words of c = %d bits is too large; the limit is c = %d", c, maxTableBits)
	}
	return nil
}

// FromTable returns the code with any index assignment: table[i][q] is the
// codeword of index q in the class of symbol i, as in Table VII. The lengths of
// the rows must suit the kind, and c is at most 20.
func FromTable(kind Kind, c int, table [][]uint32) (*Code, error) {
	if err := checkTableBits(c); err != nil {
		return nil, err
	}
	sizes := make([]int, len(table))
	for symbol, row := range table {
		sizes[symbol] = len(row)
	}
	m, err := New(kind, c, sizes)
	if err != nil {
		return nil, err
	}
	wordAt := make([]uint32, m.used)
	taken := make([]bool, 1<<c)
	for symbol, row := range table {
		for _, word := range row {
			if word >= 1<<c {
				return nil, fmt.Errorf("mux: the codeword %b of symbol %d has more than c = %d bits", word, symbol, c)
			}
			if taken[word] {
				return nil, fmt.Errorf("mux: the codeword %0*b of symbol %d is in the table twice", c, word, symbol)
			}
			taken[word] = true
		}
		copy(wordAt[m.classes[symbol].first:], row)
	}
	return m.withWords(wordAt), nil
}

// FromPrefixCode returns the [Binary] code derived from a prefix code
// (Definition 4): a codeword is a symbol's word, followed by low-priority bits
// up to c bits in all. If the prefix code is not complete, c is at most 20.
func FromPrefixCode(c int, prefix *entropy.Code) (*Code, error) {
	words := prefix.Words()
	if err := checkShape(c, len(words)); err != nil {
		return nil, err
	}
	sizes, firsts := make([]int, len(words)), make([]uint32, len(words))
	for symbol, word := range words {
		if word.Len > c {
			return nil, fmt.Errorf("mux: the word %v of symbol %d is longer than c = %d; BinaryPartition limits the lengths", word, symbol, c)
		}
		if word.Len > 0 {
			sizes[symbol], firsts[symbol] = 1<<(c-word.Len), uint32(word.Bits)<<(c-word.Len)
		}
	}
	m, err := newUnplaced(Binary, c, sizes)
	if err != nil {
		return nil, err
	}
	slices.SortFunc(m.order, func(a, b uint16) int { return cmp.Compare(firsts[a], firsts[b]) })
	m.layOut()
	if last := m.order[len(m.order)-1]; m.classes[last].first == firsts[last] {
		return m, nil // no gap, so positions are codewords
	}
	if err := checkTableBits(c); err != nil {
		return nil, err
	}
	wordAt := make([]uint32, 0, m.used)
	for _, symbol := range m.order {
		for q := range m.classes[symbol].size {
			wordAt = append(wordAt, firsts[symbol]+q)
		}
	}
	return m.withWords(wordAt), nil
}

// Table returns the codewords as [FromTable] takes them. c must be at most 20.
func (m *Code) Table() ([][]uint32, error) {
	if err := checkTableBits(m.c); err != nil {
		return nil, err
	}
	table := make([][]uint32, len(m.classes))
	for symbol, cl := range m.classes {
		table[symbol] = make([]uint32, cl.size)
		for q := range cl.size {
			table[symbol][q] = m.word(cl.first + q)
		}
	}
	return table, nil
}

// withWords returns a code with m's classes and the given codeword at each position.
func (m *Code) withWords(wordAt []uint32) *Code {
	assigned := *m
	assigned.wordAt, assigned.positionOf, assigned.direct = wordAt, nearestPositions(m.c, wordAt), 0
	return &assigned
}

// nearestPositions returns, for every word, the position of the greatest of the
// codewords nearest to it. It searches breadth first from all the codewords;
// since the greatest go first, they also arrive first.
func nearestPositions(c int, wordAt []uint32) []uint32 {
	const unreached = math.MaxUint32
	positions := slices.Repeat([]uint32{unreached}, 1<<c)
	for position, word := range wordAt {
		positions[word] = uint32(position)
	}
	queue := make([]uint32, 0, len(positions))
	for word, position := range slices.Backward(positions) {
		if position != unreached {
			queue = append(queue, uint32(word))
		}
	}
	for i := 0; len(queue) < len(positions); i++ {
		for bit := range c {
			if neighbour := queue[i] ^ 1<<bit; positions[neighbour] == unreached {
				positions[neighbour] = positions[queue[i]]
				queue = append(queue, neighbour)
			}
		}
	}
	return positions
}
