package mux

import (
	"math/bits"

	"github.com/imgmux/imgmux/bitstream"
)

// This file holds the constrained codes of Section IV-D, whose class sizes are 2^a·3^b·5^e.

// A digitField is the ternary and quinary part of a class's indices: the
// numbers T and F in q = (T·5^e + F)·2^a + B.
type digitField struct {
	ternaryWeight, quinaryWeight uint32 // in the index
	ternaryMask, quinaryMask     uint16 // of the packed digits
	// widths holds both widths of the packed digits, the quinary one in the high
	// half, to be summed at once. More digits than a chunk are tooWide.
	widths uint32
}

// A digitSplitter takes the numbers T and F out of a position.
type digitSplitter struct {
	byFives divisor // 5^e
	first   uint32  // position of the class
	twos    uint32
	widths  uint32 // as in digitField
}

// field returns the width and the mask of `count` packed digits.
func (r *radix) field(count uint8) (width, mask uint32) {
	if int(count) > r.chunk {
		return tooWide, 0
	}
	width = uint32(count) * uint32(r.digitBits)
	return width, 1<<width - 1
}

func (m *Code) buildDigitFields() {
	fillRadixes()
	m.digitFields, m.splitters = make([]digitField, len(m.classes)), make([]digitSplitter, len(m.classes))
	for symbol, cl := range m.classes {
		ternaryWidth, ternaryMask := base3.field(cl.threes)
		quinaryWidth, quinaryMask := base5.field(cl.fives)
		byFives, widths := powersOfFive[cl.fives], quinaryWidth<<16|ternaryWidth
		m.digitFields[symbol] = digitField{byFives.value << cl.twos, 1 << cl.twos, uint16(ternaryMask), uint16(quinaryMask), widths}
		m.splitters[symbol] = digitSplitter{byFives, cl.first, uint32(cl.twos), widths}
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
	plan := d.algorithm3()
	applyT1Thrice(plan[0]/3, low, s)
	plan[0] %= 3
	for z, uses := range &plan {
		if uses > 0 {
			transformations[z].apply(uses, low, s)
		}
	}
	for t := 0; t < len(symbols); t++ {
		if t += multiplexDigits(positions[t:], symbols[t:], m.digitFields, s); t < len(symbols) {
			cl := &m.classes[symbols[t]]
			var odd [1]uint32
			base3.readAll(&s.ternary, odd[:], int(cl.threes))
			base5.readAll(&s.quinary, odd[:], int(cl.fives))
			positions[t] += odd[0] << cl.twos
		}
	}
	return true
}

// rewind empties the digit streams and gives them room for d digits.
func (s *scratch) rewind(d digitCounts) {
	s.ternary.reset(d.threes, ternaryBits)
	s.quinary.reset(d.fives, quinaryBits)
}

// multiplexDigits adds to each position its symbol's share of the digits on the
// digit streams, up to four symbols whose digits do not fit one window. It returns how many symbols it did.
func multiplexDigits(positions []uint32, symbols []uint16, fields []digitField, from *scratch) (t int) {
	const bothHalves = 1<<16 | 1
	positions = positions[:len(symbols)]
	for ; t < len(symbols)-3; t += 4 {
		s, p := symbols[t:t+4:t+4], positions[t:t+4:t+4]
		a, b, c, d := &fields[s[0]], &fields[s[1]], &fields[s[2]], &fields[s[3]]
		widths := a.widths + b.widths + c.widths + d.widths
		if (widths+(63-streamBits)*bothHalves)&^(63*bothHalves) != 0 {
			break // either half is above streamBits
		}
		threes, fives := from.ternary.next(uint64(uint16(widths))), from.quinary.next(uint64(widths>>16))
		used := a.take(&p[0], threes, fives, 0)
		used = b.take(&p[1], threes, fives, used)
		used = c.take(&p[2], threes, fives, used)
		d.take(&p[3], threes, fives, used)
	}
	return t
}

// take adds to a position the digits that follow the used bits of two windows.
func (f *digitField) take(position *uint32, threes, fives uint64, used uint32) (nowUsed uint32) {
	used += f.widths
	*position += uint32(base3.number[uint16(bits.RotateLeft64(threes, int(used)))&f.ternaryMask])*f.ternaryWeight +
		uint32(base5.number[uint16(bits.RotateLeft64(fives, int(used>>16)))&f.quinaryMask])*f.quinaryWeight
	return used
}

func (m *Code) demultiplexConstrained(symbols []uint16, positions []uint32, low *bitstream.Writer, s *scratch) {
	m.demultiplexBinary(symbols, positions, low) // T₀
	d := m.countDigits(symbols)
	s.rewind(d)
	for t := 0; t < len(symbols); t++ {
		if t += demultiplexDigits(symbols[t:], positions[t:], m.splitters, s); t < len(symbols) {
			cl := &m.classes[symbols[t]]
			high, rest := m.splitters[symbols[t]].parts(positions[t])
			s.ternary.write(packTernary(high), ternaryBits*uint64(cl.threes))
			s.quinary.write(packQuinary(rest), quinaryBits*uint64(cl.fives))
		}
	}
	for z, uses := range d.algorithm3() {
		if uses > 0 {
			transformations[z].undo(uses, low, s)
		}
	}
}

// demultiplexDigits undoes multiplexDigits for both digit streams. It returns how many symbols it did.
func demultiplexDigits(symbols []uint16, positions []uint32, fields []digitSplitter, to *scratch) (t int) {
	positions = positions[:len(symbols)]
	for ; t < len(symbols)-3; t += 4 {
		s, p := symbols[t:t+4:t+4], positions[t:t+4:t+4]
		var threes, fives batch
		for i, symbol := range s {
			f := &fields[symbol]
			high, rest := f.parts(p[i])
			threes = threes.add(base3.packChunk(high), uint64(uint16(f.widths)))
			fives = fives.add(base5.packChunk(rest), uint64(f.widths>>16))
		}
		if threes.width > streamBits || fives.width > streamBits {
			break
		}
		to.ternary.write(threes.bits, threes.width)
		to.quinary.write(fives.bits, fives.width)
	}
	return t
}

// parts returns the numbers T and F of a position's index.
func (f *digitSplitter) parts(position uint32) (ternary, quinary uint32) {
	return f.byFives.divide((position - f.first) >> (f.twos & 31))
}
