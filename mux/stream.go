package mux

import (
	"fmt"
	"sort"

	"github.com/imgmux/imgmux/bitstream"
)

// Encode writes the symbols as codewords of c bits, which carry the first
// Capacity(symbols) bits of low, and then the bits of low beyond that capacity.
// If low is short of it, zeros make up the difference; see [Code.Carriers].
// A nil low has no bits.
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
