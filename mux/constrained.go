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
		fives := power(5, int(cl.fives))
		ternary := newDigitField(base3(), cl.threes, fives<<cl.twos)
		quinary := newDigitField(base5(), cl.fives, 1<<cl.twos)
		m.ternary[symbol], m.quinary[symbol] = ternary, quinary
		m.splits[symbol] = indexSplit{newDivisor(fives), cl.first, cl.twos, uint8(ternary.width), uint8(quinary.width)}
	}
}

// multiplexConstrained is the encoding procedure of Section IV-D.
func (m *Code) multiplexConstrained(positions []uint32, symbols []uint16, low *bitstream.Reader) (ok bool) {
	if !m.multiplexBinary(positions, symbols, low) { // T₀
		return false
	}
	s := scratchPool.Get().(*scratch)
	defer scratchPool.Put(s)
	s.ternary.Reset()
	s.quinary.Reset()
	for z, uses := range m.countDigits(symbols).algorithm3() {
		if uses > 0 {
			transformations[z].apply(uses, low, &s.ternary, &s.quinary)
		}
	}
	base3().addDigits(positions, symbols, m.ternary, paddedReader(&s.ternary))
	base5().addDigits(positions, symbols, m.quinary, paddedReader(&s.quinary))
	return true
}

// paddedReader reads w followed by zeros, because a Reader is slow near its end.
func paddedReader(w *bitstream.Writer) *bitstream.Reader {
	return bitstream.NewReader(paddedBytes(w))
}

func paddedBytes(w *bitstream.Writer) []byte {
	w.WriteBits(0, 32)
	w.WriteBits(0, 32)
	return w.Bytes()
}

// apply turns bits into digits, `uses` times.
func (t transformation) apply(uses int, low *bitstream.Reader, ternary, quinary *bitstream.Writer) {
	three, five, byFives := base3(), base5(), newDivisor(power(5, t.fives))
	for range uses {
		high, rest := byFives.divide(low.ReadBits(t.bits))
		three.write(ternary, high, t.threes)
		five.write(quinary, rest, t.fives)
	}
}

// undo turns digits into bits, `uses` times.
func (t transformation) undo(uses int, low *bitstream.Writer, ternary, quinary *bitstream.Reader) {
	three, five, fives := base3(), base5(), power(5, t.fives)
	for range uses {
		gamma := three.read(ternary, t.threes)*fives + five.read(quinary, t.fives)
		low.WriteBits(min(gamma, 1<<t.bits-1), t.bits)
	}
}

// addDigits adds to each position its symbol's share of a stream of digits.
func (r *radix) addDigits(positions []uint32, symbols []uint16, fields []digitField, digits *bitstream.Reader) {
	positions = positions[:len(symbols)]
	t := 0
	for ; t < len(symbols)-3; t += 4 {
		window := digits.Window()
		s, p := symbols[t:t+4:t+4], positions[t:t+4:t+4]
		a, used := fields[s[0]].take(r, window, 0)
		b, used := fields[s[1]].take(r, window, used)
		c, used := fields[s[2]].take(r, window, used)
		d, used := fields[s[3]].take(r, window, used)
		if used > bitstream.WindowBits {
			r.addDigitsSingly(p, s, fields, digits)
			continue
		}
		p[0], p[1], p[2], p[3] = p[0]+a, p[1]+b, p[2]+c, p[3]+d
		digits.Skip(int(used))
	}
	r.addDigitsSingly(positions[t:], symbols[t:], fields, digits)
}

func (r *radix) addDigitsSingly(positions []uint32, symbols []uint16, fields []digitField, digits *bitstream.Reader) {
	for t, symbol := range symbols {
		positions[t] += r.read(digits, int(fields[symbol].count)) * fields[symbol].weight
	}
}

// take reads the field that follows the first `used` bits of window.
func (f *digitField) take(r *radix, window, used uint64) (part uint32, nowUsed uint64) {
	used += f.width
	return uint32(r.number[uint16(bits.RotateLeft64(window, int(used)))&f.mask]) * f.weight, used
}

func (m *Code) demultiplexConstrained(symbols []uint16, positions []uint32, low *bitstream.Writer, s *scratch) {
	m.demultiplexBinary(symbols, positions, low) // T₀
	s.ternary.Reset()
	s.quinary.Reset()
	m.writeDigits(symbols, positions, &s.ternary, &s.quinary)
	d := digitCounts{threes: s.ternary.Len() / base3().digitBits, fives: s.quinary.Len() / base5().digitBits}
	ternary, quinary := paddedReader(&s.ternary), paddedReader(&s.quinary)
	for z, uses := range d.algorithm3() {
		if uses > 0 {
			transformations[z].undo(uses, low, ternary, quinary)
		}
	}
}

// writeDigits undoes addDigits for both streams.
func (m *Code) writeDigits(symbols []uint16, positions []uint32, ternary, quinary *bitstream.Writer) {
	three, five, splits := base3(), base5(), m.splits
	positions = positions[:len(symbols)]
	t := 0
	for ; t < len(symbols)-3; t += 4 {
		s, p := symbols[t:t+4:t+4], positions[t:t+4:t+4]
		var threes, fives batch
		for i, symbol := range s {
			split := &splits[symbol]
			high, rest := split.parts(p[i])
			threes = threes.add(three.packChunk(high), uint64(split.ternaryWidth))
			fives = fives.add(five.packChunk(rest), uint64(split.quinaryWidth))
		}
		if threes.width > 32 || fives.width > 32 {
			m.writeDigitsSingly(s, p, ternary, quinary)
			continue
		}
		ternary.WriteBits(uint32(threes.bits), int(threes.width))
		quinary.WriteBits(uint32(fives.bits), int(fives.width))
	}
	m.writeDigitsSingly(symbols[t:], positions[t:], ternary, quinary)
}

func (m *Code) writeDigitsSingly(symbols []uint16, positions []uint32, ternary, quinary *bitstream.Writer) {
	three, five := base3(), base5()
	for t, symbol := range symbols {
		high, rest := m.splits[symbol].parts(positions[t])
		three.write(ternary, high, int(m.classes[symbol].threes))
		five.write(quinary, rest, int(m.classes[symbol].fives))
	}
}

// parts returns the numbers T and F of a position's index.
func (s *indexSplit) parts(position uint32) (ternary, quinary uint32) {
	return s.byFives.divide((position - s.first) >> (s.twos & 31))
}
