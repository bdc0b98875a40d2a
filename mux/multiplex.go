package mux

import (
	"fmt"
	"slices"
	"sync"

	"github.com/imgmux/imgmux/bitstream"
)

// Capacity returns the number of low-priority bits that a run of symbols
// carries. Symbols without a class carry none.
func (m *Code) Capacity(symbols []uint16) int {
	if m.kind == Exact {
		return m.exactCapacity(symbols)
	}
	return m.countDigits(symbols).capacity()
}

// Multiplex appends to dst one codeword for each symbol, and consumes
// Capacity(symbols) bits of low in the way that [Kind] describes. Past its end
// low gives zeros, as does a nil low. If a symbol has no class, nothing is
// appended or consumed.
func (m *Code) Multiplex(dst []uint32, symbols []uint16, low *bitstream.Reader) ([]uint32, error) {
	if low == nil {
		low = new(bitstream.Reader)
	}
	all, words := extend(dst, len(symbols))
	start := *low
	var ok bool
	switch m.kind {
	case Constrained:
		ok = m.multiplexConstrained(words, symbols, low)
	case Exact:
		ok = m.multiplexExact(words, symbols, low)
	case Binary:
		_, ok = m.multiplexBinary(words, symbols, low)
	}
	if !ok {
		*low = start
		at := slices.IndexFunc(symbols, m.lacksClass)
		return dst, fmt.Errorf("mux: symbol %d, at position %d, has no class", symbols[at], at)
	}
	if m.wordAt != nil {
		for t, position := range words {
			words[t] = m.wordAt[position]
		}
	}
	return all, nil
}

// Demultiplex undoes [Code.Multiplex]: it appends to dst the symbol of each
// word, and writes to low as many bits as is the capacity of those symbols.
// It accepts any words; see [Code.Symbol]. With a nil low it finds only the symbols.
func (m *Code) Demultiplex(dst []uint16, words []uint32, low *bitstream.Writer) []uint16 {
	s := scratchPool.Get().(*scratch)
	defer scratchPool.Put(s)
	dst, symbols := extend(dst, len(words))
	if m.used == 0 {
		clear(symbols)
		return dst
	}
	positions := m.locate(symbols, words, &s.positions)
	if low == nil {
		return dst
	}
	switch m.kind {
	case Constrained:
		m.demultiplexConstrained(symbols, positions, low, s)
	case Exact:
		m.demultiplexExact(symbols, positions, low)
	case Binary:
		m.demultiplexBinary(symbols, positions, low)
	}
	return dst
}

// scratch is the working memory of one call.
type scratch struct {
	positions, numbers []uint32
	ternary, quinary   tape // of packed digits; see radix
}

var scratchPool = sync.Pool{New: func() any { return new(scratch) }}

// extend lengthens s by n elements and also returns those.
func extend[T any](s []T, n int) (all, added []T) {
	all = slices.Grow(s, n)[:len(s)+n]
	return all, all[len(s):]
}

func (m *Code) lacksClass(symbol uint16) bool {
	return int(symbol) >= len(m.classes) || m.classes[symbol].size == 0
}
