package mux

import (
	"math/bits"

	"github.com/imgmux/imgmux/bitstream"
)

// A digitField is the ternary or the quinary part of a class's indices.
type digitField struct {
	weight uint32 // of the part in the index
	mask   uint16
	count  uint8  // of digits
	width  uint64 // of the packed digits; tooWide if they are more than a chunk
}

func newDigitField(r *radix, count uint8, weight uint32) digitField {
	if int(count) > r.chunk {
		return digitField{weight: weight, count: count, width: tooWide}
	}
	width := uint64(count) * uint64(r.digitBits)
	return digitField{weight: weight, mask: 1<<width - 1, count: count, width: width}
}

// An indexSplit takes a position apart again.
type indexSplit struct {
	byFives                    divisor // 5^e
	first                      uint32
	twos                       uint8
	ternaryWidth, quinaryWidth uint8 // as in digitField
}

func (m *Code) buildDigitFields() {
	m.ternary = make([]digitField, len(m.classes))
	m.quinary = make([]digitField, len(m.classes))
	m.splits = make([]indexSplit, len(m.classes))
	for symbol, cl := range m.classes {
		fives := powersOfFive[cl.fives]
		ternary := newDigitField(base3(), cl.threes, fives.value<<cl.twos)
		quinary := newDigitField(base5(), cl.fives, 1<<cl.twos)
		m.ternary[symbol], m.quinary[symbol] = ternary, quinary
		m.splits[symbol] = indexSplit{fives, cl.first, cl.twos, uint8(ternary.width), uint8(quinary.width)}
	}
}

// multiplexConstrained is the encoding procedure of Section IV-D.
func (m *Code) multiplexConstrained(positions []uint32, symbols []uint16, low *bitstream.Reader) (ok bool) {
	d, ok := m.multiplexBinary(positions, symbols, low) // T₀
	if !ok {
		return false
	}
	s := scratchPool.Get().(*scratch)
	defer scratchPool.Put(s)
	s.rewind(d)
	for z, uses := range d.algorithm3() {
		if uses > 0 {
			transformations[z].apply(uses, low, s)
		}
	}
	base3().addDigits(positions, symbols, m.ternary, &s.ternary)
	base5().addDigits(positions, symbols, m.quinary, &s.quinary)
	return true
}

// rewind empties the tapes and gives them room for d digits.
func (s *scratch) rewind(d digitCounts) {
	s.ternary.reset(d.threes, base3().digitBits)
	s.quinary.reset(d.fives, base5().digitBits)
}

// addDigits adds to each position its symbol's share of the digits on a tape.
func (r *radix) addDigits(positions []uint32, symbols []uint16, fields []digitField, from *tape) {
	for t := 0; t < len(symbols); t++ {
		if t += r.dealDigits(positions[t:], symbols[t:], fields, from); t < len(symbols) {
			f := &fields[symbols[t]]
			var part [1]uint32
			r.readAll(from, part[:], int(f.count))
			positions[t] += part[0] * f.weight
		}
	}
}

// dealDigits is the fast part of addDigits. It returns how many symbols it did.
func (r *radix) dealDigits(positions []uint32, symbols []uint16, fields []digitField, from *tape) (t int) {
	positions = positions[:len(symbols)]
	number := &r.number
	for ; t < len(symbols)-3; t += 4 {
		s, p := symbols[t:t+4:t+4], positions[t:t+4:t+4]
		a, b, c, d := &fields[s[0]], &fields[s[1]], &fields[s[2]], &fields[s[3]]
		width := a.width + b.width + c.width + d.width
		if width > tapeBits {
			break
		}
		digits := window(from.data, from.read)
		from.read += width
		digits = a.take(&p[0], number, digits)
		digits = b.take(&p[1], number, digits)
		digits = c.take(&p[2], number, digits)
		d.take(&p[3], number, digits)
	}
	return t
}

// take adds the field at the top of digits to a position, and returns the digits that follow.
func (f *digitField) take(position *uint32, number *[1 << 16]uint16, digits uint64) uint64 {
	digits = bits.RotateLeft64(digits, int(f.width))
	*position += uint32(number[uint16(digits)&f.mask]) * f.weight
	return digits
}

func (m *Code) demultiplexConstrained(symbols []uint16, positions []uint32, low *bitstream.Writer, s *scratch) {
	m.demultiplexBinary(symbols, positions, low) // T₀
	d := m.countDigits(symbols)
	s.rewind(d)
	for t := 0; t < len(symbols); t++ {
		if t += gatherDigits(symbols[t:], positions[t:], m.splits, s); t < len(symbols) {
			high, rest := m.splits[symbols[t]].parts(positions[t])
			base3().writeAll(&s.ternary, []uint32{high}, int(m.classes[symbols[t]].threes))
			base5().writeAll(&s.quinary, []uint32{rest}, int(m.classes[symbols[t]].fives))
		}
	}
	for z, uses := range d.algorithm3() {
		if uses > 0 {
			transformations[z].undo(uses, low, s)
		}
	}
}

// gatherDigits undoes dealDigits for both tapes. It returns how many symbols it did.
func gatherDigits(symbols []uint16, positions []uint32, splits []indexSplit, to *scratch) (t int) {
	three, five := base3(), base5()
	positions = positions[:len(symbols)]
	for ; t < len(symbols)-3; t += 4 {
		s, p := symbols[t:t+4:t+4], positions[t:t+4:t+4]
		var threes, fives batch
		for i, symbol := range s {
			split := &splits[symbol]
			high, rest := split.parts(p[i])
			threes = threes.add(three.packChunk(high), uint64(split.ternaryWidth))
			fives = fives.add(five.packChunk(rest), uint64(split.quinaryWidth))
		}
		if threes.width > tapeBits || fives.width > tapeBits {
			break
		}
		to.ternary.head = to.ternary.head.write(to.ternary.data, threes.bits, threes.width)
		to.quinary.head = to.quinary.head.write(to.quinary.data, fives.bits, fives.width)
	}
	return t
}

// parts returns the numbers T and F of a position's index.
func (s *indexSplit) parts(position uint32) (ternary, quinary uint32) {
	return s.byFives.divide((position - s.first) >> (s.twos & 31))
}
