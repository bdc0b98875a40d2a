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

// A Coder is a binary range coder with an interval of 64 bits, which it renormalises 32 bits at a time.
type Coder struct {
	Writing bool
	// Overrun says that a decision read so far depended on bytes past the end of the data.
	Overrun bool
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
// p0, the probability of a 0, lies strictly between 0 and One.
func (c *Coder) Code(p0 uint32, bit bool) bool {
	split := (c.width >> 16) * uint64(p0)
	switch {
	case c.Writing && bit:
		c.width -= split
		c.addToLow(split)
	case c.Writing:
		c.width = split
	case c.low >= split:
		bit, c.low, c.width = true, c.low-split, c.width-split
	default:
		if split-c.low <= c.unknown {
			c.Overrun = true
		}
		bit, c.width = false, split
	}
	if c.width < 1<<32 {
		c.renormalize()
	}
	return bit
}

// Bits codes the low n bits of v, the highest first, each with probability ½.
func (c *Coder) Bits(v, n int) (coded int) {
	for n--; n >= 0; n-- {
		coded <<= 1
		if c.Code(One/2, v>>n&1 == 1) {
			coded++
		}
	}
	return coded
}

func (c *Coder) renormalize() {
	c.width <<= 32
	if c.Writing {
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

// addToLow propagates any carry into the bytes already written.
func (c *Coder) addToLow(by uint64) {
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
			c.addToLow(up)
			return binary.BigEndian.AppendUint64(c.data, c.low)[:len(c.data)+n]
		}
	}
}

// Clone returns a writer that goes on from the same point, in memory of its own.
func (c Coder) Clone() Coder {
	c.data = slices.Clone(c.data)
	return c
}

// A Checkpoint is a state of a writer, to which it can be rewound.
type Checkpoint struct {
	low, width uint64
	length     int
	// last shows whether a carry has reached the bytes since. At most one can.
	last byte
}

// Checkpoint returns the writer's present state.
func (c *Coder) Checkpoint() Checkpoint {
	m := Checkpoint{low: c.low, width: c.width, length: len(c.data)}
	if m.length > 0 {
		m.last = c.data[m.length-1]
	}
	return m
}

// Rewind takes back all that was written since m.
func (c *Coder) Rewind(m Checkpoint) {
	c.low, c.width, c.data = m.low, m.width, c.data[:m.length]
	for i, borrow := m.length-1, m.length > 0 && c.data[m.length-1] != m.last; borrow; i-- {
		borrow = c.data[i] == 0
		c.data[i]--
	}
}

// Bytes bounds the length that Finish would return at m, after one more decision that costs costBits.
func (m Checkpoint) Bytes(costBits int) int {
	// To decode whatever bytes follow, the interval must be twice as wide as their range.
	needed := bits.LeadingZeros64(m.width>>16<<16>>costBits) + 2
	return m.length + (needed+7)/8
}

// A Logit is the natural logarithm of the odds for a 1, in 256ths.
type Logit int32

// MaxLogit keeps every probability above 1/8,000, so a decision costs at most 13 bits.
const MaxLogit Logit = 9 << 8

func (l Logit) index() int { return int(max(-MaxLogit, min(MaxLogit, l)) + MaxLogit) }

// Logistic returns the probability of a 1 for each logit from −limit to limit.
// It is computed in integers, so that every machine has the same table.
func Logistic(limit Logit) []uint16 {
	const decay = 4278222805 // e^(−1/256), in units of 2^−32
	table, odds := make([]uint16, 2*limit+1), uint64(1)<<32
	for l := range limit + 1 {
		p1 := One << 32 / (1<<32 + odds)
		table[limit+l], table[limit-l] = uint16(p1), uint16(One-p1)
		odds = odds * decay >> 32
	}
	return table
}

var p1ByLogit = [2*MaxLogit + 1]uint16(Logistic(MaxLogit))

// CodeLogit is Code for a bit with the given logit. It also returns the residual, the bit less
// its probability in 4,096ths, which is the gradient of the log-likelihood by the logit.
func (c *Coder) CodeLogit(l Logit, bit bool) (coded bool, residual int32) {
	p1 := uint32(p1ByLogit[l.index()])
	if c.Code(One-p1, bit) {
		return true, int32((One - p1) >> 4)
	}
	return false, -int32(p1 >> 4)
}

var bitsOfZero = func() (table [len(p1ByLogit)]float32) {
	for i, p1 := range p1ByLogit {
		table[i] = float32(math.Round(-1024*math.Log2(1-float64(p1)/One))) / 1024
	}
	return table
}()

// Bits returns what a 0 and a 1 cost. They are multiples of 2^−10, so that sums of them are exact.
func (l Logit) Bits() (zero, one float32) {
	return bitsOfZero[l.index()], bitsOfZero[(-l).index()]
}
