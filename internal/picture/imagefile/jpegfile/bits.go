package jpegfile

import (
	"bufio"
	"errors"
	"io"
)

var errCorrupt = errors.New("the coded data makes no sense")

// A huffman is a canonical code: the number of words of each length, and their symbols in order.
type huffman struct {
	counts  [16]byte
	symbols []byte
}

// A bitReader reads coded data up to the next marker. Its first error stays, and the bits after it are 0.
type bitReader struct {
	r       *bufio.Reader
	current byte
	left    int
	err     error
}

func (b *bitReader) fail(err error) {
	if b.err == nil {
		b.err = err
	}
}

func (b *bitReader) nextByte() byte {
	pair, _ := b.r.Peek(2)
	switch {
	case b.err != nil:
	case len(pair) > 0 && pair[0] != 0xff:
		value, _ := b.r.ReadByte()
		return value
	case len(pair) == 2 && pair[1] == 0: // stuffing
		_, _ = b.r.Discard(2)
		return 0xff
	}
	b.fail(io.ErrUnexpectedEOF)
	return 0
}

func (b *bitReader) bit() int {
	if b.left == 0 {
		b.current, b.left = b.nextByte(), 8
	}
	b.left--
	return int(b.current >> b.left & 1)
}

func (b *bitReader) bits(n int) (value int) {
	for range n {
		value = value<<1 | b.bit()
	}
	return value
}

// receiveExtend is RECEIVE and EXTEND of T.81, F.2.2.1.
func (b *bitReader) receiveExtend(n int) int {
	value := b.bits(n)
	if n > 0 && value < 1<<(n-1) {
		value -= 1<<n - 1
	}
	return value
}

// symbol returns the two halves of the next symbol: a run of zeros and a size in bits.
func (b *bitReader) symbol(code *huffman) (run, size int) {
	rank, shorter := 0, 0 // the word's place among those of its length, and the words before those
	for _, count := range &code.counts {
		if rank = rank<<1 | b.bit(); rank < int(count) {
			symbol := code.symbols[shorter+rank]
			return int(symbol >> 4), int(symbol & 15)
		}
		rank, shorter = rank-int(count), shorter+int(count)
	}
	b.fail(errCorrupt)
	return 0, 0
}
