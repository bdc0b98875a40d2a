package entropy

import (
	"errors"
	"fmt"

	"github.com/imgmux/imgmux/bitstream"
)

// Encode appends the codewords of the symbols. It stops with an error at the
// first symbol that has no codeword.
func (c *Code) Encode(w *bitstream.Writer, symbols []uint16) error {
	if c.encoder == nil {
		return errors.New("entropy: the zero Code has no codewords")
	}
	e := c.encoder()
	for done := 0; done < len(symbols); {
		if e.pairs != nil {
			done += e.encodeOctets(w, symbols[done:])
		} else {
			done += e.encodeQuartets(w, symbols[done:])
		}
		// The fast loops leave long codewords, bad symbols and the last few.
		for end := min(done+8, len(symbols)); done < end; done++ {
			symbol := int(symbols[done])
			if symbol >= len(c.words) || c.words[symbol].Len == 0 {
				return fmt.Errorf("entropy: symbol %d, at position %d, has no codeword", symbol, done)
			}
			word := c.words[symbol]
			if word.Len > 32 {
				w.WriteBits(uint32(word.Bits>>32), word.Len-32)
			}
			w.WriteBits(uint32(word.Bits), min(word.Len, 32))
		}
	}
	return nil
}

// A chunk is a short string of bits: the bits above, their number in the low byte.
type chunk uint64

const (
	maxChunkLen = 32 // what a Writer takes at once

	// noChunk stands for a missing or long codeword. Any group that holds it is
	// too long to write, which is the only check that the fast loops need.
	noChunk chunk = maxChunkLen + 1

	maxPairAlphabet = 16
)

func newChunk(w Word) chunk {
	if w.Len == 0 || w.Len > maxChunkLen {
		return noChunk
	}
	return chunk(w.Bits<<8) | chunk(w.Len)
}

// join concatenates four chunks. The bits mean nothing if length > maxChunkLen.
func join(a, b, c, d chunk) (bits uint32, length int) {
	bits = uint32(a>>8)<<(b&31) | uint32(b>>8)
	bits = bits<<(c&31) | uint32(c>>8)
	bits = bits<<(d&31) | uint32(d>>8)
	return bits, int(uint8(a + b + c + d))
}

type encoder struct {
	singles []chunk
	pairs   *[256]chunk // at first + 16·second; nil for a larger alphabet
}

func newEncoder(words []Word) *encoder {
	if len(words) > maxPairAlphabet {
		singles := make([]chunk, len(words))
		for symbol, w := range words {
			singles[symbol] = newChunk(w)
		}
		return &encoder{singles: singles}
	}
	var padded [maxPairAlphabet]Word
	copy(padded[:], words)
	pairs := new([256]chunk)
	for i := range pairs {
		first, second := padded[i%maxPairAlphabet], padded[i/maxPairAlphabet]
		pairs[i] = noChunk
		if first.Len > 0 && second.Len > 0 {
			pairs[i] = newChunk(Word{first.Bits<<second.Len | second.Bits, first.Len + second.Len})
		}
	}
	return &encoder{pairs: pairs}
}

// encodeOctets writes eight symbols at a time while it can, and returns how many it wrote.
func (e *encoder) encodeOctets(w *bitstream.Writer, symbols []uint16) int {
	pairs, rest := e.pairs, symbols
	for ; len(rest) >= 8; rest = rest[8:] {
		x := uint64(rest[0]) | uint64(rest[1])<<16 | uint64(rest[2])<<32 | uint64(rest[3])<<48
		y := uint64(rest[4]) | uint64(rest[5])<<16 | uint64(rest[6])<<32 | uint64(rest[7])<<48
		if (x|y)&^0x000f_000f_000f_000f != 0 {
			break
		}
		x |= x >> 12
		y |= y >> 12
		bits, length := join(pairs[uint8(x)], pairs[uint8(x>>32)], pairs[uint8(y)], pairs[uint8(y>>32)])
		if length > maxChunkLen {
			break
		}
		w.WriteBits(bits, length)
	}
	return len(symbols) - len(rest)
}

// encodeQuartets is encodeOctets for any alphabet, with four symbols at a time.
func (e *encoder) encodeQuartets(w *bitstream.Writer, symbols []uint16) int {
	singles, rest := e.singles, symbols
	for ; len(rest) >= 4; rest = rest[4:] {
		a, b, c, d := int(rest[0]), int(rest[1]), int(rest[2]), int(rest[3])
		if a >= len(singles) || b >= len(singles) || c >= len(singles) || d >= len(singles) {
			break
		}
		bits, length := join(singles[a], singles[b], singles[c], singles[d])
		if length > maxChunkLen {
			break
		}
		w.WriteBits(bits, length)
	}
	return len(symbols) - len(rest)
}
