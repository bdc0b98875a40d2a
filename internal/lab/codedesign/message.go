package codedesign

import (
	"fmt"
	"math"
	"math/big"
	"strings"
	"unicode"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/entropy"
	"github.com/imgmux/imgmux/entropy/arith"
	"github.com/imgmux/imgmux/internal/sys/english"
)

// A Message is a user's symbols, coded.
type Message struct {
	Symbols int    `json:"symbols"`
	Bits    string `json:"bits"`
	// Letters are what the bits stand for, if the radix is not 2.
	Letters string `json:"letters,omitempty"`
	// Capacity is the number of low-priority bits in the words of a multiplexed code, and LowPriority those bits.
	Capacity    *int   `json:"capacity,omitempty"`
	LowPriority string `json:"low_priority,omitempty"`
	// Interval is [low, high) of exact arithmetic coding, in enough decimals to tell them apart,
	// and Shortest the digits of the shortest binary fraction in it.
	Interval []string `json:"interval,omitempty"`
	Shortest string   `json:"shortest,omitempty"`

	blocks []uint16
}

// Encode sets b.Message to the coding of a text that [Source.ParseMessage] reads.
// A multiplexed code carries the low-priority bits, and zeros after them.
func (b *Book) Encode(text, lowPriority string) error {
	symbols, err := b.source.ParseMessage(text)
	if err != nil {
		return err
	}
	blocks, err := entropy.Group(symbols, len(b.source.Probs), b.Block)
	if err != nil {
		return err
	}
	m := &Message{Symbols: len(symbols), blocks: blocks}
	if c, ok := b.coder.(*muxCoder); ok {
		capacity := c.code.Capacity(blocks)
		if len(lowPriority) > capacity {
			return fmt.Errorf("it can carry %s, and %d are given", english.Count(capacity, "low-priority bit"), len(lowPriority))
		}
		m.Capacity, m.LowPriority = &capacity, lowPriority+strings.Repeat("0", capacity-len(lowPriority))
	}
	if m.Bits, err = b.encode(blocks, m.LowPriority); err != nil {
		return err
	}
	if b.Message = m; b.Radix != 2 {
		words := make([]string, len(blocks))
		for i, block := range blocks {
			words[i] = b.Symbols[block].Codeword
		}
		m.Letters = strings.Join(words, "")
	}
	if _, ok := b.coder.(*arith.Static); ok && len(blocks) <= mostStepSymbols {
		return m.setInterval(b.blocks.exactWeights())
	}
	return nil
}

func (b *Book) encode(blocks []uint16, lowPriority string) (bits string, err error) {
	var w bitstream.Writer
	if c, ok := b.coder.(*muxCoder); ok {
		err = c.code.Encode(&w, blocks, readerOf(lowPriority, 1))
	} else {
		err = b.coder.Encode(&w, blocks)
	}
	return w.String(), err
}

// readerOf takes a word that [ParseLetters] has checked, or that a code wrote.
func readerOf(word string, letterBits int) *bitstream.Reader {
	var w bitstream.Writer
	writeLetters(&w, word, letterBits)
	return w.Reader()
}

// ParseLetters returns the bits, or the letters of another radix, without what separates them
// and without the "0." of a fraction.
func ParseLetters(text string, radix int) (string, error) {
	parts := strings.FieldsFunc(unwrap(plainText(text)), func(r rune) bool { return strings.ContainsRune(",;|_", r) || unicode.IsSpace(r) })
	word := strings.TrimPrefix(strings.ToLower(strings.Join(parts, "")), "0.")
	if rest := strings.TrimLeft(word, letters[:radix]); rest != "" {
		return "", fmt.Errorf("%.1q, at place %d, is not a digit of radix %d", rest, len(word)-len(rest)+1, radix)
	}
	return word, nil
}

func (m *Message) setInterval(weights []float64) error {
	exact, err := arith.NewExact(weights)
	if err != nil {
		return err
	}
	interval, err := exact.Encode(m.blocks)
	if err != nil {
		return err
	}
	decimals := decimalsFor(interval)
	m.Interval = []string{interval.Low.FloatString(decimals), interval.High.FloatString(decimals)}
	m.Shortest, _ = interval.Bits()
	return nil
}

func widthOf(v arith.Interval) *big.Rat { return new(big.Rat).Sub(v.High, v.Low) }

// decimalsFor returns enough decimals to tell an interval's ends apart.
func decimalsFor(v arith.Interval) int {
	width := widthOf(v)
	return max(4, 3+int(float64(width.Denom().BitLen()-width.Num().BitLen())*math.Log10(2)))
}
