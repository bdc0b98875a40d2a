package mux

import (
	"fmt"
	"slices"

	"github.com/imgmux/imgmux/bitstream"
)

// Capacity returns the number of low-priority bits that a run of symbols
// carries. Symbols without a class carry none.
func (m *Code) Capacity(symbols []uint16) int {
	if m.kind == Exact {
		return m.exactCapacity(symbols)
	}
	digits, _ := m.countDigits(symbols)
	return digits.capacity()
}

// Multiplex appends to dst one codeword for each symbol, and consumes
// Capacity(symbols) bits of low in the way that [Kind] describes. Past its end
// low gives zeros. If a symbol has no class, nothing is appended or consumed.
func (m *Code) Multiplex(dst []uint32, symbols []uint16, low *bitstream.Reader) ([]uint32, error) {
	digits, ok := m.countDigits(symbols)
	if !ok {
		at := slices.IndexFunc(symbols, func(symbol uint16) bool {
			_, size := m.Class(symbol)
			return size == 0
		})
		return dst, fmt.Errorf("mux: symbol %d at offset %d has no class", symbols[at], at)
	}
	dst, words := extend(dst, len(symbols))
	switch m.kind {
	case Constrained:
		m.multiplexConstrained(words, symbols, digits, low)
	case Exact:
		m.multiplexExact(words, symbols, low)
	case Binary:
		m.multiplexBinary(words, symbols, low)
	}
	if m.wordAt != nil {
		for t, position := range words {
			words[t] = m.wordAt[position]
		}
	}
	return dst, nil
}

// Demultiplex undoes [Code.Multiplex]: it appends to dst the symbol of each
// word, and writes to low as many bits as is the capacity of those symbols.
// It accepts any words; see [Code.Symbol].
func (m *Code) Demultiplex(dst []uint16, words []uint32, low *bitstream.Writer) []uint16 {
	dst, symbols := extend(dst, len(words))
	switch m.kind {
	case Constrained:
		m.demultiplexConstrained(symbols, words, low)
	case Exact:
		m.demultiplexExact(symbols, words, low)
	case Binary:
		m.demultiplexBinary(symbols, words, low)
	}
	return dst
}

// extend lengthens s by n elements and also returns those.
func extend[T any](s []T, n int) (all, added []T) {
	all = slices.Grow(s, n)[:len(s)+n]
	return all, all[len(s):]
}

// split returns the symbol of a word and the word's index in that symbol's class.
func (m *Code) split(word uint32) (symbol uint16, q uint32) {
	position := m.position(word)
	symbol = m.symbolAt(position)
	return symbol, position - m.classes[symbol].first
}
