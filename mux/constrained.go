package mux

import (
	"math/bits"

	"github.com/imgmux/imgmux/bitstream"
)

// A digitField is the ternary and quinary part of a class's indices: the
// numbers T and F in q = (T·5^e + F)·2^a + B.
type digitField struct {
	ternary, quinary digitPart
	byFives          divisor // 5^e
	first            uint32  // position of the class
	twos             uint8
	// widths holds both widths, the quinary one in the high half, to be summed at once.
	widths uint32
}

type digitPart struct {
	weight uint32 // in the index
	mask   uint16
	width  uint8 // of the packed digits; tooWide if they are more than a chunk
	count  uint8 // of digits
}

func newDigitPart(r *radix, count uint8, weight uint32) digitPart {
	if int(count) > r.chunk {
		return digitPart{weight: weight, width: tooWide, count: count}
	}
	width := count * uint8(r.digitBits)
	return digitPart{weight: weight, mask: 1<<width - 1, width: width, count: count}
}

func (m *Code) buildDigitFields() {
	fillRadixes()
	m.digitFields = make([]digitField, len(m.classes))
	for symbol, cl := range m.classes {
		f := &m.digitFields[symbol]
		f.byFives, f.first, f.twos = powersOfFive[cl.fives], cl.first, cl.twos
		f.ternary = newDigitPart(&base3, cl.threes, f.byFives.value<<cl.twos)
		f.quinary = newDigitPart(&base5, cl.fives, 1<<cl.twos)
		f.widths = uint32(f.quinary.width)<<16 | uint32(f.ternary.width)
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
	for t := 0; t < len(symbols); t++ {
		if t += dealDigits(positions[t:], symbols[t:], m.digitFields, s); t < len(symbols) {
			f := &m.digitFields[symbols[t]]
			var odd [1]uint32
			base3.readAll(&s.ternary, odd[:], int(f.ternary.count))
			base5.readAll(&s.quinary, odd[:], int(f.quinary.count))
			positions[t] += odd[0] << f.twos
		}
	}
	return true
}

// rewind empties the tapes and gives them room for d digits.
func (s *scratch) rewind(d digitCounts) {
	s.ternary.reset(d.threes, base3.digitBits)
	s.quinary.reset(d.fives, base5.digitBits)
}

// dealDigits adds to each position its symbol's share of the digits on the
// tapes, as long as that is easy. It returns how many symbols it did.
func dealDigits(positions []uint32, symbols []uint16, fields []digitField, from *scratch) (t int) {
	positions = positions[:len(symbols)]
	for ; t < len(symbols)-3; t += 4 {
		s, p := symbols[t:t+4:t+4], positions[t:t+4:t+4]
		a, b, c, d := &fields[s[0]], &fields[s[1]], &fields[s[2]], &fields[s[3]]
		widths := a.widths + b.widths + c.widths + d.widths
		if uint16(widths) > tapeBits || widths>>16 > tapeBits {
			break
		}
		threes, fives := from.ternary.next(uint64(uint16(widths))), from.quinary.next(uint64(widths>>16))
		threes, fives = a.take(&p[0], threes, fives)
		threes, fives = b.take(&p[1], threes, fives)
		threes, fives = c.take(&p[2], threes, fives)
		d.take(&p[3], threes, fives)
	}
	return t
}

// take adds the digits at the top of two windows to a position, and returns the digits that follow.
func (f *digitField) take(position *uint32, threes, fives uint64) (uint64, uint64) {
	threes = bits.RotateLeft64(threes, int(f.ternary.width))
	fives = bits.RotateLeft64(fives, int(f.quinary.width))
	*position += uint32(base3.number[uint16(threes)&f.ternary.mask])*f.ternary.weight +
		uint32(base5.number[uint16(fives)&f.quinary.mask])*f.quinary.weight
	return threes, fives
}

func (m *Code) demultiplexConstrained(symbols []uint16, positions []uint32, low *bitstream.Writer, s *scratch) {
	m.demultiplexBinary(symbols, positions, low) // T₀
	d := m.countDigits(symbols)
	s.rewind(d)
	for t := 0; t < len(symbols); t++ {
		if t += gatherDigits(symbols[t:], positions[t:], m.digitFields, s); t < len(symbols) {
			high, rest := m.digitFields[symbols[t]].parts(positions[t])
			base3.writeAll(&s.ternary, []uint32{high}, int(m.classes[symbols[t]].threes))
			base5.writeAll(&s.quinary, []uint32{rest}, int(m.classes[symbols[t]].fives))
		}
	}
	for z, uses := range d.algorithm3() {
		if uses > 0 {
			transformations[z].undo(uses, low, s)
		}
	}
}

// gatherDigits undoes dealDigits for both tapes. It returns how many symbols it did.
func gatherDigits(symbols []uint16, positions []uint32, fields []digitField, to *scratch) (t int) {
	positions = positions[:len(symbols)]
	for ; t < len(symbols)-3; t += 4 {
		s, p := symbols[t:t+4:t+4], positions[t:t+4:t+4]
		var threes, fives batch
		for i, symbol := range s {
			f := &fields[symbol]
			high, rest := f.parts(p[i])
			threes = threes.add(base3.packChunk(high), uint64(f.ternary.width))
			fives = fives.add(base5.packChunk(rest), uint64(f.quinary.width))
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
func (f *digitField) parts(position uint32) (ternary, quinary uint32) {
	return f.byFives.divide((position - f.first) >> (f.twos & 31))
}
