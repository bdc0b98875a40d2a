// Package rangecoder codes binary decisions so that any prefix of the bytes gives a
// prefix of the decisions, and the reader knows exactly where its knowledge ends.
//
// Writing and reading go through the same calls, so one function describes a stream
// for both directions.
package rangecoder

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"
)

// One is the probability 1.
const One = 1 << 16

// A Coder narrows an interval of 64 bits, and moves 32 of them out or in whenever fewer than 32 are left.
type Coder struct {
	Writing bool
	// Lost says that a decision read so far depended on bytes past the end of the data.
	Lost bool
	// low is the interval's start when writing, and the code's distance from that when reading.
	low, width uint64
	// unknown is the most that the missing bytes could add to low.
	unknown uint64
	// data is what has been written, or what is left to read.
	data []byte
}

// NewWriter returns a Coder that has written nothing.
func NewWriter() Coder { return Coder{Writing: true, width: math.MaxUint64} }

// NewReader returns a Coder that reads data.
func NewReader(data []byte) Coder {
	c := Coder{width: math.MaxUint64, data: data}
	c.readWord()
	c.readWord()
	return c
}

// Code writes bit, or ignores it and reads one, and returns the bit.
// chanceOfZero lies strictly between 0 and One.
func (c *Coder) Code(chanceOfZero uint32, bit bool) bool {
	split := (c.width >> 16) * uint64(chanceOfZero)
	switch {
	case c.Writing && bit:
		c.width -= split
		c.raise(split)
	case c.Writing:
		c.width = split
	case c.low >= split:
		bit, c.low, c.width = true, c.low-split, c.width-split
	default:
		if split-c.low <= c.unknown {
			c.Lost = true
		}
		bit, c.width = false, split
	}
	if c.width < 1<<32 {
		c.shift()
	}
	return bit
}

// Bits codes the low n bits of v, the highest first, each with probability ½.
func (c *Coder) Bits(v, n int) (coded int) {
	for n--; n >= 0; n-- {
		if coded <<= 1; c.Code(One/2, v>>n&1 == 1) {
			coded++
		}
	}
	return coded
}

func (c *Coder) shift() {
	if c.width <<= 32; c.Writing {
		c.data = binary.BigEndian.AppendUint32(c.data, uint32(c.low>>32))
		c.low <<= 32
	} else {
		c.readWord()
	}
}

func (c *Coder) readWord() {
	var word [4]byte
	n := copy(word[:], c.data)
	c.data = c.data[n:]
	c.low = c.low<<32 | uint64(binary.BigEndian.Uint32(word[:]))
	c.unknown = c.unknown<<32 | math.MaxUint32>>(8*n)
}

// raise adds to low, and carries into the bytes already written.
func (c *Coder) raise(by uint64) {
	c.low += by
	for i, carry := len(c.data)-1, c.low < by; carry; i-- {
		c.data[i]++
		carry = c.data[i] == 0
	}
}

// Finish returns the fewest bytes that read as what was written, whatever follows them.
func (c *Coder) Finish() []byte {
	for n := 1; ; n++ {
		free := uint64(math.MaxUint64) >> (8 * n)
		if up := -c.low & free; free < c.width && up < c.width-free {
			c.raise(up)
			return binary.BigEndian.AppendUint64(c.data, c.low)[:len(c.data)+n]
		}
	}
}

// Clone returns a writer that goes on from the same point, in memory of its own.
func (c Coder) Clone() Coder {
	c.data = slices.Clone(c.data)
	return c
}

// A Mark is a point that a writer has passed.
type Mark struct {
	low, width uint64
	length     int
	// last shows whether a carry has reached the bytes since. At most one can.
	last byte
}

// Mark returns the writer's present point.
func (c *Coder) Mark() Mark {
	m := Mark{low: c.low, width: c.width, length: len(c.data)}
	if m.length > 0 {
		m.last = c.data[m.length-1]
	}
	return m
}

// Rewind takes back all that was written since m.
func (c *Coder) Rewind(m Mark) {
	c.low, c.width, c.data = m.low, m.width, c.data[:m.length]
	for i, borrow := m.length-1, m.length > 0 && c.data[m.length-1] != m.last; borrow; i-- {
		borrow = c.data[i] == 0
		c.data[i]--
	}
}

// Bytes bounds the length that Finish would return at m, after one more decision of probability 2^−rarity.
func (m Mark) Bytes(rarity int) int {
	// A free choice of the following bytes needs an interval of twice their range.
	needed := bits.LeadingZeros64(m.width>>16<<16>>rarity) + 2
	return m.length + (needed+7)/8
}
