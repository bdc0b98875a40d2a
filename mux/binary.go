package mux

import "github.com/imgmux/imgmux/bitstream"

func (m *Code) multiplexBinary(positions []uint32, symbols []uint16, low *bitstream.Reader) {
	for t, symbol := range symbols {
		cl := &m.classes[symbol]
		positions[t] = cl.first + low.ReadBits(int(cl.twos))
	}
}

func (m *Code) demultiplexBinary(symbols []uint16, words []uint32, low *bitstream.Writer) {
	for t, word := range words {
		symbol, q := m.split(word)
		symbols[t] = symbol
		low.WriteBits(q, int(m.classes[symbol].twos))
	}
}
