package codedesign

import (
	"math"
	"math/big"
	"strings"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/entropy"
	"github.com/imgmux/imgmux/entropy/arith"
)

// A Message is a user's symbols, coded.
type Message struct {
	Symbols int    `json:"symbols"`
	Bits    string `json:"bits"`
	// Letters are what the bits stand for, if the radix is not 2.
	Letters string `json:"letters,omitempty"`
	// Capacity is the number of low-priority bits, here zeros, in the words of a multiplexed code.
	Capacity *int `json:"capacity,omitempty"`
	// Interval is [low, high) of exact arithmetic coding, in enough decimals to tell them apart,
	// and Shortest the digits of the shortest binary fraction in it.
	Interval []string `json:"interval,omitempty"`
	Shortest string   `json:"shortest,omitempty"`
}

// maxExactSymbols bounds the messages whose exact interval is shown: its digits grow with them.
const maxExactSymbols = 100

// Encode sets b.Message to the coding of a text that [Source.ParseMessage] reads.
func (b *Book) Encode(text string) error {
	symbols, err := b.source.ParseMessage(text)
	if err != nil {
		return err
	}
	blocks, err := entropy.Group(symbols, len(b.source.Probs), b.Block)
	if err != nil {
		return err
	}
	var w bitstream.Writer
	if err := b.coder.Encode(&w, blocks); err != nil {
		return err
	}
	b.Message = &Message{Symbols: len(symbols), Bits: w.String()}
	if b.Radix != 2 {
		words := make([]string, len(blocks))
		for i, block := range blocks {
			words[i] = b.Symbols[block].Codeword
		}
		b.Message.Letters = strings.Join(words, "")
	}
	switch c := b.coder.(type) {
	case *muxCoder:
		b.Message.Capacity = new(c.code.Capacity(blocks))
	case *arith.Static:
		if b.Block == 1 && len(symbols) <= maxExactSymbols {
			return b.Message.setInterval(b.source.weights, symbols)
		}
	}
	return nil
}

func (m *Message) setInterval(weights []float64, symbols []uint16) error {
	exact, err := arith.NewExact(weights)
	if err != nil {
		return err
	}
	interval, err := exact.Encode(symbols)
	if err != nil {
		return err
	}
	width := new(big.Rat).Sub(interval.High, interval.Low)
	decimals := 3 + int(float64(width.Denom().BitLen()-width.Num().BitLen())*math.Log10(2))
	decimals = max(decimals, 4)
	m.Interval = []string{interval.Low.FloatString(decimals), interval.High.FloatString(decimals)}
	m.Shortest, _ = interval.Bits()
	return nil
}
