package codedesign

import (
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/entropy"
	"github.com/imgmux/imgmux/entropy/arith"
	"github.com/imgmux/imgmux/internal/sys/english"
	"github.com/imgmux/imgmux/metrics"
)

// mostReadSymbols bounds a reading, whose time is quadratic for rewriting rules.
const mostReadSymbols = 2000

var errLongReading = fmt.Errorf("there are more than %d symbols to show", mostReadSymbols)

// A Reading is what the decoder made of some bits.
type Reading struct {
	Bits    string  `json:"bits"`
	Symbols []Piece `json:"symbols"`
	// LeftOver are the last bits, which complete no symbol.
	LeftOver    string `json:"left_over,omitempty"`
	LowPriority string `json:"low_priority,omitempty"`
	// Valid says that the encoder writes just these bits for the symbols.
	Valid bool `json:"valid"`
	// Value is the fraction that the bits of an arithmetic code stand for, if they were read as an exact one.
	Value *float64 `json:"value,omitempty"`

	blocks []uint16
	value  *big.Rat
}

// A Piece is a symbol, or a block, with the bits that the decoder read for it. An arithmetic code has no such bits.
type Piece struct {
	Symbol string `json:"symbol"`
	Bits   string `json:"bits"`
	// Guessed says that the bits are no codeword, so that the decoder took another.
	Guessed bool `json:"guessed,omitempty"`
}

// Decode sets b.Decoded. It takes a word from [ParseLetters], and for an arithmetic code the number of symbols.
func (b *Book) Decode(word string, symbols int) (err error) {
	if symbols > mostReadSymbols*b.Block {
		return errLongReading
	}
	if b.Decoded, err = b.read(word, letterBits(b.Radix), (symbols+b.Block-1)/b.Block); err != nil {
		return err
	}
	if b.Family == "arith" && len(b.Decoded.blocks) <= mostStepSymbols {
		return b.decodeExactly(b.Decoded)
	}
	return nil
}

// decodeExactly reads the bits as a textbook does. The integer coder rounds the probabilities,
// so its own messages may mean something else that way, and they keep their reading.
func (b *Book) decodeExactly(d *Reading) error {
	exact, err := arith.NewExact(b.blocks.exactWeights())
	if err != nil {
		return err
	}
	numerator, _ := new(big.Int).SetString("0"+d.Bits, 2)
	value := new(big.Rat).SetFrac(numerator, new(big.Int).Lsh(big.NewInt(1), uint(len(d.Bits))))
	blocks := make([]uint16, len(d.blocks))
	if err := exact.Decode(value, blocks); err != nil || d.Valid && !slices.Equal(blocks, d.blocks) {
		return err
	}
	rounded, _ := value.Float64()
	d.blocks, d.value, d.Value = blocks, value, &rounded
	for t, name := range b.namesOf(blocks) {
		d.Symbols[t].Symbol = name
	}
	return nil
}

// read decodes letters of so many bits until they run out or, in an arithmetic code, for count blocks.
func (b *Book) read(word string, bitsEach, count int) (*Reading, error) {
	if len(word) > mostReadSymbols*entropy.MaxWordLen {
		return nil, errLongReading
	}
	d, r := &Reading{Bits: word, Symbols: []Piece{}}, readerOf(word, bitsEach)
	var ends []int
	switch c := b.coder.(type) {
	case *arith.Static:
		d.blocks, ends = make([]uint16, count), make([]int, count)
		c.Decode(r, d.blocks)
	case *muxCoder:
		var words []uint32
		for r.Remaining() >= b.Mux.WordBits {
			words, ends = append(words, r.ReadBits(b.Mux.WordBits)), append(ends, (len(ends)+1)*b.Mux.WordBits)
		}
		var low bitstream.Writer
		d.blocks = c.code.Demultiplex(nil, words, &low)
		d.LowPriority = low.String()
	default:
		d.blocks, ends = b.parse(r)
	}
	if len(d.blocks) > mostReadSymbols {
		return nil, errLongReading
	}
	start := 0
	for t, block := range d.blocks {
		end := max(start, ends[t]/bitsEach)
		e := Piece{Symbol: b.blocks.Names[block], Bits: word[start:end]}
		e.Guessed = !b.isCodeword(block, readerOf(e.Bits, bitsEach))
		d.Symbols, start = append(d.Symbols, e), end
	}
	if b.Family != "arith" {
		d.LeftOver = word[start:]
	}
	again, err := b.encode(d.blocks, d.LowPriority)
	d.Valid = again == spell(readerOf(word, bitsEach))
	return d, err
}

func spell(r *bitstream.Reader) string {
	var w bitstream.Writer
	w.Copy(r, r.Remaining())
	return w.String()
}

// parse runs the decoder for one more block at a time, and notes where it then stands.
func (b *Book) parse(r *bitstream.Reader) (blocks []uint16, ends []int) {
	start := *r
	for len(ends) <= mostReadSymbols {
		blocks = append(blocks, 0)
		if b.Rewriting == nil {
			b.coder.Decode(r, blocks[len(ends):])
		} else {
			*r = start // the decoder of rules cannot be resumed
			b.coder.Decode(r, blocks)
		}
		if r.Remaining() < 0 {
			break
		}
		ends = append(ends, r.Pos())
	}
	return blocks[:len(ends)], ends
}

// isCodeword is true for all bits of a code that has no codewords.
func (b *Book) isCodeword(block uint16, r *bitstream.Reader) bool {
	if b.Rewriting != nil {
		return true
	}
	e, bits := b.Symbols[block], spell(r)
	if e.Class != nil {
		return e.Class.First <= bits && bits <= e.Class.Last
	}
	return bits == spell(readerOf(e.Codeword, letterBits(b.Radix)))
}

// A Flip is what one wrong bit did to a message.
type Flip struct {
	Bit      int      `json:"bit"` // from 1
	Sent     *Reading `json:"sent"`
	Received *Reading `json:"received"`
	// Before and After count the pieces at either end that were decoded alike, from the same places.
	Before int `json:"before"`
	After  int `json:"after"`
	// Delay counts the bits from the start of the flipped one until the decoder is in step, if it ever is.
	Delay *int `json:"delay"`
	// Wrong counts the symbols that are wrong or missing at their place, Edits is
	// the Levenshtein distance, and Surplus is how many more were decoded than sent.
	Wrong   int `json:"wrong"`
	Edits   int `json:"edits"`
	Surplus int `json:"surplus"`
	// Intact counts the low-priority bits of a multiplexed code before the first wrong one.
	Intact *int `json:"intact,omitempty"`
}

// FlipBit sets b.Flip, for the message of [Book.Encode] and a bit counted from 1.
func (b *Book) FlipBit(bit int) (err error) {
	m := b.Message
	if bit > len(m.Bits) {
		return fmt.Errorf("the message has only %s", english.Count(len(m.Bits), "bit"))
	}
	damaged := []byte(m.Bits)
	damaged[bit-1] ^= 1
	f := &Flip{Bit: bit}
	if f.Sent, err = b.read(m.Bits, 1, len(m.blocks)); err != nil {
		return err
	}
	if f.Received, err = b.read(string(damaged), 1, len(m.blocks)); err != nil {
		return err
	}
	sent, err := entropy.Ungroup(m.blocks, len(b.source.Probs), b.Block)
	if err != nil {
		return err
	}
	received, err := entropy.Ungroup(f.Received.blocks, len(b.source.Probs), b.Block)
	if err != nil {
		return err
	}
	f.Edits, f.Surplus = metrics.Levenshtein(sent, received), len(received)-len(sent)
	f.Wrong = int(math.Round(metrics.SymbolErrorRate(sent[:m.Symbols], received) * float64(m.Symbols)))
	if f.align(b); b.Mux != nil {
		f.Intact = new(commonBits(readerOf(m.LowPriority, 1), readerOf(f.Received.LowPriority, 1)))
	}
	b.Flip = f
	return nil
}

func (f *Flip) align(b *Book) {
	sent, received := f.Sent.Symbols, f.Received.Symbols
	for f.Before < min(len(sent), len(received)) && sent[f.Before] == received[f.Before] {
		f.Before++
	}
	if b.Family == "arith" || f.Received.LeftOver != "" {
		return
	}
	resumes := len(f.Sent.Bits)
	for f.Before+f.After < min(len(sent), len(received)) && sent[len(sent)-1-f.After] == received[len(received)-1-f.After] {
		f.After++
		resumes -= len(sent[len(sent)-f.After].Bits)
	}
	// Rules can use up the bits and yet end in the wrong state.
	if f.After > 0 || b.Rewriting == nil || f.Received.Valid {
		f.Delay = new(resumes - f.Bit + 1)
	}
}
