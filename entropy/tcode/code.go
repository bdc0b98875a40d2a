package tcode

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/entropy"
)

// A Code gives symbols the shortest words of a set. It is safe for concurrent use.
//
// In a bit stream, a letter is its number in ⌈log₂ q⌉ bits: one for a binary code.
type Code struct {
	set        *Set
	letterBits int
	words      []Word   // of each symbol; nil if it has none
	packed     []packed // of each symbol, if its word fits
	symbols    map[string]uint16
	ranking    []uint16 // the symbols in the order of their words

	table      []tableEntry // by the next bits of the stream
	tableShift uint
}

// packed holds the bits of a word; length is 0 if there are more than 32.
type packed struct{ bits, length uint32 }

// A tableEntry has a length of 0 where the word is too long for the table, or no symbol's.
type tableEntry struct{ symbol, length uint16 }

const maxTableBits = 11

// NewCode gives the symbols, in the order listed, the words of [Set.Shortest]
// (Section 5.4). There may be up to 4096 symbols.
func NewCode(set *Set, symbols []uint16) (*Code, error) {
	if set == nil {
		return nil, errors.New("tcode: the set is nil")
	}
	if len(symbols) == 0 {
		return nil, errors.New("tcode: a code needs at least one symbol")
	}
	if err := checkSymbolCount(len(symbols)); err != nil {
		return nil, err
	}
	words := set.Shortest(len(symbols))
	if len(words) < len(symbols) {
		return nil, fmt.Errorf("tcode: the set has %d words, too few for %d symbols", len(words), len(symbols))
	}
	alphabet := int(slices.Max(symbols)) + 1
	c := &Code{
		set:        set,
		letterBits: bits.Len(uint(set.letters - 1)),
		words:      make([]Word, alphabet),
		packed:     make([]packed, alphabet),
		symbols:    make(map[string]uint16, len(symbols)),
		ranking:    slices.Clone(symbols),
	}
	for rank, symbol := range symbols {
		if c.words[symbol] != nil {
			return nil, fmt.Errorf("tcode: symbol %d is listed twice", symbol)
		}
		c.words[symbol], c.packed[symbol] = words[rank], c.pack(words[rank])
		c.symbols[string(words[rank])] = symbol
	}
	c.fillTable(min(maxTableBits, c.letterBits*len(words[len(words)-1])))
	return c, nil
}

func checkSymbolCount(n int) error {
	if n > maxSymbols {
		return fmt.Errorf("tcode: %d symbols are too many; the limit is %d", n, maxSymbols)
	}
	return nil
}

func (c *Code) pack(w Word) packed {
	if len(w)*c.letterBits > 32 {
		return packed{}
	}
	p := packed{length: uint32(len(w) * c.letterBits)}
	for _, letter := range w {
		p.bits = p.bits<<c.letterBits | uint32(letter)
	}
	return p
}

func (c *Code) fillTable(width int) {
	c.table, c.tableShift = make([]tableEntry, 1<<width), uint(64-width)
	for symbol, p := range c.packed {
		if free := width - int(p.length); p.length > 0 && free >= 0 {
			for rest := range uint32(1) << free {
				c.table[p.bits<<free|rest] = tableEntry{uint16(symbol), uint16(p.length)}
			}
		}
	}
}

// Set returns the T-code set from which the words come.
func (c *Code) Set() *Set { return c.set }

// Words returns a copy of each symbol's word, which is nil if it has none.
func (c *Code) Words() []Word {
	words := make([]Word, len(c.words))
	for symbol, w := range c.words {
		words[symbol] = slices.Clone(w)
	}
	return words
}

// Lengths returns the number of letters of each symbol's word, or 0 where it has none.
func (c *Code) Lengths() []int {
	lengths := make([]int, len(c.words))
	for symbol, w := range c.words {
		lengths[symbol] = len(w)
	}
	return lengths
}

// Binary returns a code of two letters as an [entropy.Code]. That writes the same
// bits, but it does not know the set's unused words, so after an error it may take
// longer to resynchronise.
func (c *Code) Binary() (*entropy.Code, error) {
	if c.set == nil {
		return nil, errors.New("tcode: the zero Code has no words")
	}
	if c.set.letters != 2 {
		return nil, fmt.Errorf("tcode: a code of %d letters is not binary", c.set.letters)
	}
	words := make([]entropy.Word, len(c.words))
	for symbol, w := range c.words {
		words[symbol].Len = len(w)
		for _, letter := range w {
			words[symbol].Bits = words[symbol].Bits<<1 | uint64(letter)
		}
	}
	return entropy.NewCode(words)
}

// Encode appends the words of the symbols. It stops with an error at the first
// symbol that has no word.
func (c *Code) Encode(w *bitstream.Writer, symbols []uint16) error {
	for t, symbol := range symbols {
		if int(symbol) < len(c.packed) && c.packed[symbol].length > 0 {
			w.WriteBits(c.packed[symbol].bits, int(c.packed[symbol].length))
			continue
		}
		if int(symbol) >= len(c.words) || c.words[symbol] == nil {
			return fmt.Errorf("tcode: symbol %d, at position %d, has no codeword", symbol, t)
		}
		for _, letter := range c.words[symbol] {
			w.WriteBits(uint32(letter), c.letterBits)
		}
	}
	return nil
}

// Decode fills dst with symbols, whatever r holds. It reads a word of the set that
// no symbol has to its end, which keeps the set's self-synchronisation, and takes
// it for the symbol with the first word. A number above the last letter is taken
// for that letter. If the bits run out, r.Remaining turns negative.
func (c *Code) Decode(r *bitstream.Reader, dst []uint16) {
	if c.set == nil {
		clear(dst)
		return
	}
	var p *parser
	for len(dst) > 0 {
		if done := c.decodeWindow(r, dst); done > 0 {
			dst = dst[done:]
			continue
		}
		if p == nil {
			p = c.set.newParser()
		}
		if r.Remaining() <= 0 {
			c.decodePastEnd(r, p, dst)
			return
		}
		dst[0], dst = c.decodeLetters(r, p), dst[1:]
	}
}

// decodePastEnd parses the word of zeros only once, as it may be thousands of letters long.
func (c *Code) decodePastEnd(r *bitstream.Reader, p *parser, dst []uint16) {
	start := r.Pos()
	symbol := c.decodeLetters(r, p)
	for i := range dst {
		dst[i] = symbol
	}
	room := max(0, math.MaxInt/2-r.Pos()) // the position must not overflow on 32 bits
	r.Skip(int(min(int64(r.Pos()-start)*int64(len(dst)-1), int64(room))))
}

// decodeWindow decodes by table as far as one window goes, and returns the number of symbols.
func (c *Code) decodeWindow(r *bitstream.Reader, dst []uint16) int {
	table, shift := c.table, c.tableShift&63
	window, used, done := r.Window(), 0, 0
	for ; done < len(dst) && used <= bitstream.WindowBits-maxTableBits; done++ {
		entry := table[window>>shift]
		if entry.length == 0 {
			break
		}
		dst[done] = entry.symbol
		window <<= entry.length & 63
		used += int(entry.length)
	}
	r.Skip(used)
	return done
}

func (c *Code) decodeLetters(r *bitstream.Reader, p *parser) uint16 {
	var word Word
	for word == nil {
		word = p.feed(byte(min(int(r.ReadBits(c.letterBits)), c.set.letters-1)))
	}
	if symbol, used := c.symbols[string(word)]; used {
		return symbol
	}
	return c.ranking[0]
}
