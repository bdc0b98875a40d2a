package mux

import (
	"fmt"
	"slices"
	"sort"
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
// It accepts any words; see [Code.Symbol]. Indices that no bits could have made, which
// the paper leaves open, give bits of 1. With a nil low it finds only the symbols.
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
	ternary, quinary   digitStream // of packed digits; see radix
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

// Encode writes the symbols as codewords of c bits, which carry the first
// Capacity(symbols) bits of low, and then the bits of low beyond that capacity.
// If low is short of it, zeros make up the difference; see [Code.Carriers].
// A nil low has no bits. Section III-B carries the last bits, but allows any,
// and the first can be streamed.
func (m *Code) Encode(w *bitstream.Writer, symbols []uint16, low *bitstream.Reader) error {
	words, err := m.Multiplex(nil, symbols, low)
	if err != nil {
		return err
	}
	for _, word := range words {
		w.WriteBits(word, m.c)
	}
	if low != nil {
		w.Copy(low, low.Remaining())
	}
	return nil
}

// Decode undoes [Code.Encode], whatever r holds. It fills symbols, and writes to
// low the bits that they carry, added zeros included, and then the rest of r.
// If r is too short, zeros are read and r.Remaining turns negative.
// A nil low discards the bits.
func (m *Code) Decode(r *bitstream.Reader, symbols []uint16, low *bitstream.Writer) {
	words := make([]uint32, len(symbols))
	for t := range words {
		words[t] = r.ReadBits(m.c)
	}
	m.Demultiplex(symbols[:0], words, low)
	if low == nil {
		r.Skip(max(0, r.Remaining()))
		return
	}
	low.Copy(r, r.Remaining())
}

// SymbolAt returns high-priority symbol number t, from 0, of the output of
// [Code.Encode] that starts at r's position. It looks at no other codeword and
// does not move r.
func (m *Code) SymbolAt(r *bitstream.Reader, t int) (uint16, error) {
	if t < 0 || m.c == 0 || t >= r.Remaining()/m.c {
		return 0, fmt.Errorf("mux: no codeword number %d in %d bits", t, max(0, r.Remaining()))
	}
	at := *r
	at.Skip(t * m.c)
	return m.Symbol(at.ReadBits(m.c)), nil
}

// Carriers returns how many leading symbols it takes to carry n low-priority
// bits, or len(symbols) if they cannot. The codewords of the others would carry
// only zeros, so Section III-B sends those symbols in an ordinary code.
func (m *Code) Carriers(symbols []uint16, n int) int {
	return sort.Search(len(symbols), func(k int) bool { return m.Capacity(symbols[:k]) >= n })
}
