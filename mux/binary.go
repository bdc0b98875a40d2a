package mux

import (
	"math/bits"

	"github.com/imgmux/imgmux/bitstream"
)

// This file holds the binary codes of Section V, which are also the transformation T₀ of constrained codes.
//
// The inner loops take four symbols at a time. A field that they cannot handle
// has the width tooWide, so one test of the sum of four widths is all they need.
const tooWide = 64

// A bitField is the binary part of a class's indices: all of them in a Binary code.
type bitField struct {
	first uint32 // position of the class
	mask  uint32
	tally digitTally // its low bits are the field's width: tooWide for a symbol without a class
}

func (f *bitField) width() uint64 { return uint64(uint8(f.tally)) }

func (m *Code) buildBitFields() {
	m.bitFields = make([]bitField, len(m.classes))
	m.tallies = make([]digitTally, len(m.classes))
	for symbol, cl := range m.classes {
		m.bitFields[symbol] = bitField{cl.first, 1<<cl.twos - 1, newDigitTally(cl)}
		if cl.size == 0 {
			m.bitFields[symbol].tally = tooWide
		}
		m.tallies[symbol] = newDigitTally(cl)
	}
}

// multiplexBinary sets each position to the start of its class plus the next
// bits of low. It counts the digits of the indices on the way, and reports
// whether every symbol has a class.
func (m *Code) multiplexBinary(positions []uint32, symbols []uint16, low *bitstream.Reader) (d digitCounts, ok bool) {
	for t := 0; t < len(symbols); {
		end := t + min(len(symbols)-t, tallySymbols)
		n, tally := multiplexBits(positions[t:end], symbols[t:end], m.bitFields, low)
		if t += n; t < end {
			if m.lacksClass(symbols[t]) {
				return d, false
			}
			f := &m.bitFields[symbols[t]]
			positions[t] = f.first + low.ReadBits(int(f.width()))
			tally += f.tally
			t++
		}
		d = d.plus(tally)
	}
	return d, true
}

// multiplexBits is the fast part of multiplexBinary. It returns how many symbols it did.
func multiplexBits(positions []uint32, symbols []uint16, fields []bitField, low *bitstream.Reader) (t int, tally digitTally) {
	positions = positions[:len(symbols)]
	for ; t < len(symbols)-3; t += 4 {
		window := low.Window()
		s, p := symbols[t:t+4:t+4], positions[t:t+4:t+4]
		if int(s[0]) >= len(fields) || int(s[1]) >= len(fields) || int(s[2]) >= len(fields) || int(s[3]) >= len(fields) {
			break
		}
		var used digitTally
		p[0], used = fields[s[0]].take(window, used)
		p[1], used = fields[s[1]].take(window, used)
		p[2], used = fields[s[2]].take(window, used)
		p[3], used = fields[s[3]].take(window, used)
		if uint16(used) > bitstream.WindowBits {
			break
		}
		low.Skip(int(uint16(used)))
		tally += used
	}
	return t, tally
}

// take reads the field that follows the bits of window that are used.
func (f *bitField) take(window uint64, used digitTally) (position uint32, nowUsed digitTally) {
	used += f.tally
	return f.first + uint32(bits.RotateLeft64(window, int(used)))&f.mask, used
}

// demultiplexBinary writes the binary part of each index.
func (m *Code) demultiplexBinary(symbols []uint16, positions []uint32, low *bitstream.Writer) {
	fields := m.bitFields
	positions = positions[:len(symbols)]
	t := 0
	for ; t < len(symbols)-3; t += 4 {
		s, p := symbols[t:t+4:t+4], positions[t:t+4:t+4]
		var b batch
		b = fields[s[0]].appendTo(b, p[0])
		b = fields[s[1]].appendTo(b, p[1])
		b = fields[s[2]].appendTo(b, p[2])
		b = fields[s[3]].appendTo(b, p[3])
		switch {
		case b.width <= 32:
			low.WriteBits(uint32(b.bits), int(b.width))
		case b.width <= 64:
			low.WriteBits(uint32(b.bits>>32), int(b.width-32))
			low.WriteBits(uint32(b.bits), 32)
		default:
			m.writeBitsSingly(s, p, low)
		}
	}
	m.writeBitsSingly(symbols[t:], positions[t:], low)
}

func (m *Code) writeBitsSingly(symbols []uint16, positions []uint32, low *bitstream.Writer) {
	for t, symbol := range symbols {
		f := &m.bitFields[symbol]
		low.WriteBits(positions[t]-f.first, int(f.width()))
	}
}

// A batch is a few fields on their way to a Writer. Beyond a width of 64 its bits mean nothing.
type batch struct{ bits, width uint64 }

func (b batch) add(bits, width uint64) batch {
	return batch{b.bits<<(width&63) | bits, b.width + width}
}

func (f *bitField) appendTo(b batch, position uint32) batch {
	return b.add(uint64((position-f.first)&f.mask), f.width())
}
