package mux

import (
	"cmp"
	"math/bits"
	"slices"
)

// Symbol returns the symbol of the low c bits of word. A word outside every
// class decodes as the codeword nearest in Hamming distance, and as the greatest
// of them if there are several.
func (m *Code) Symbol(word uint32) uint16 {
	if m.used == 0 {
		return 0
	}
	return m.symbolAt(m.position(word))
}

func (m *Code) word(position uint32) uint32 {
	if m.wordAt != nil {
		return m.wordAt[position]
	}
	return position
}

// position returns the position of the codeword nearest to word.
func (m *Code) position(word uint32) uint32 {
	word &= 1<<m.c - 1
	if m.positionOf != nil {
		return m.positionOf[word]
	}
	if word < m.used {
		return word
	}
	return nearestBelow(word, m.used)
}

// nearestBelow returns the greatest of the words below limit that are nearest to
// word. Those words form one aligned block for each 1 bit of limit, and within a
// block the free bits can be word's own.
func nearestBelow(word, limit uint32) uint32 {
	best, bestDistance := uint32(0), 33
	for end := limit; end != 0; end &= end - 1 {
		size := end & -end
		candidate := (end - size) | word&(size-1)
		if distance := bits.OnesCount32(candidate ^ word); distance < bestDistance {
			best, bestDistance = candidate, distance
		}
	}
	return best
}

func (m *Code) symbolAt(position uint32) uint16 {
	symbol := m.lookup[position>>m.shift]
	if cl := &m.classes[symbol]; position-cl.first < cl.size {
		return symbol
	}
	// With c above lookupBits, several classes can share an entry of the table.
	i, found := slices.BinarySearchFunc(m.order, position, func(symbol uint16, position uint32) int {
		return cmp.Compare(m.classes[symbol].first, position)
	})
	if !found {
		i--
	}
	return m.order[i]
}

// locate fills symbols with the symbol of each word and returns the words'
// positions: words itself if they are the same, and else a copy in spare.
func (m *Code) locate(symbols []uint16, words []uint32, spare *[]uint32) (positions []uint32) {
	t := m.locateDirect(symbols, words)
	if t == len(words) {
		return words
	}
	positions = append((*spare)[:0], words...)
	*spare = positions
	for t < len(words) {
		positions[t] = m.position(words[t])
		symbols[t] = m.symbolAt(positions[t])
		t++
		t += m.locateDirect(symbols[t:], words[t:])
	}
	return positions
}

// locateDirect fills symbols up to the first word that is not below m.direct,
// and returns how many it filled.
func (m *Code) locateDirect(symbols []uint16, words []uint32) int {
	lookup, shift, direct := m.lookup, m.shift&31, m.direct
	symbols = symbols[:len(words)]
	for t, word := range words {
		if word >= direct {
			return t
		}
		symbols[t] = lookup[word>>shift]
	}
	return len(words)
}
