package mux

import "github.com/imgmux/imgmux/bitstream"

func power(base uint32, n int) uint32 {
	p := uint32(1)
	for range n {
		p *= base
	}
	return p
}

func appendDigits(digits []uint8, v, base uint32, n int) []uint8 {
	digits, added := extend(digits, n)
	for i := n - 1; i >= 0; i-- {
		added[i], v = uint8(v%base), v/base
	}
	return digits
}

func takeDigits(digits *[]uint8, v, base uint32, n int) uint32 {
	for _, digit := range (*digits)[:n] {
		v = v*base + uint32(digit)
	}
	*digits = (*digits)[n:]
	return v
}

func (m *Code) multiplexConstrained(positions []uint32, symbols []uint16, d digitCounts, low *bitstream.Reader) {
	binary := *low
	low.Skip(d.twos)
	var ternary, quinary []uint8
	for z, uses := range d.algorithm3() {
		t := transformations[z]
		scale := power(5, t.fives)
		for range uses {
			gamma := low.ReadBits(t.bits)
			ternary = appendDigits(ternary, gamma/scale, 3, t.threes)
			quinary = appendDigits(quinary, gamma%scale, 5, t.fives)
		}
	}
	for t, symbol := range symbols {
		cl := &m.classes[symbol]
		odd := takeDigits(&quinary, takeDigits(&ternary, 0, 3, int(cl.threes)), 5, int(cl.fives))
		positions[t] = cl.first + odd<<cl.twos + binary.ReadBits(int(cl.twos))
	}
}

func (m *Code) demultiplexConstrained(symbols []uint16, words []uint32, low *bitstream.Writer) {
	var ternary, quinary []uint8
	for t, word := range words {
		symbol, q := m.split(word)
		symbols[t] = symbol
		cl := &m.classes[symbol]
		low.WriteBits(q, int(cl.twos))
		odd, scale := q>>cl.twos, power(5, int(cl.fives))
		ternary = appendDigits(ternary, odd/scale, 3, int(cl.threes))
		quinary = appendDigits(quinary, odd%scale, 5, int(cl.fives))
	}
	for z, uses := range (digitCounts{threes: len(ternary), fives: len(quinary)}).algorithm3() {
		t := transformations[z]
		for range uses {
			gamma := takeDigits(&quinary, takeDigits(&ternary, 0, 3, t.threes), 5, t.fives)
			low.WriteBits(min(gamma, 1<<t.bits-1), t.bits)
		}
	}
}
