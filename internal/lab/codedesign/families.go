package codedesign

import (
	"context"
	"fmt"
	"math"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/entropy"
	"github.com/imgmux/imgmux/entropy/arith"
	"github.com/imgmux/imgmux/entropy/tcode"
	"github.com/imgmux/imgmux/mux"
)

func prefixFamily(build func(probs []float64) (*entropy.Code, error)) designer {
	return func(_ context.Context, b *Book, probs []float64, _ Options) (float64, error) {
		code, err := build(probs)
		if err != nil {
			return 0, err
		}
		for i, word := range code.Words() {
			b.Symbols[i].setCodeword(word.String())
		}
		b.coder = code
		return entropy.MeanLength(probs, code.Lengths()), nil
	}
}

func (e *Entry) setCodeword(word string) {
	if word != "" {
		e.Codeword, e.Length = word, new(float64(len(word)))
	}
}

func limitedHuffman(probs []float64, maxLength int) (*entropy.Code, error) {
	lengths, err := entropy.HuffmanLengths(probs, maxLength)
	if err != nil {
		return nil, err
	}
	return entropy.Canonical(lengths)
}

func designHuffman(ctx context.Context, b *Book, probs []float64, o Options) (float64, error) {
	build := func(probs []float64) (*entropy.Code, error) { return limitedHuffman(probs, o.MaxLength) }
	return prefixFamily(build)(ctx, b, probs, o)
}

func designArith(_ context.Context, b *Book, probs []float64, _ Options) (float64, error) {
	code, err := arith.NewStatic(probs)
	if err != nil {
		return 0, err
	}
	low := 0.0
	for i, p := range probs {
		if p > 0 {
			high := min(low+p, 1)
			b.Symbols[i].Interval, b.Symbols[i].Length = []float64{low, high}, new(math.Abs(math.Log2(p)))
			low = high
		}
	}
	b.coder = code
	return code.MeanLength(probs), nil
}

// A TCode says where a T-code came from.
type TCode struct {
	Set      string `json:"set"`
	Proved   bool   `json:"proved_best"`
	Searched int    `json:"searched"` // length distributions
}

func designTCode(ctx context.Context, b *Book, probs []float64, o Options) (float64, error) {
	ctx, cancel := context.WithTimeout(ctx, o.Timeout)
	defer cancel()
	found, err := tcode.Match(ctx, probs, &tcode.Options{Letters: o.Radix})
	if err != nil {
		return 0, err
	}
	for i, word := range found.Code.Words() {
		b.Symbols[i].setCodeword(word.String())
	}
	b.Radix, b.coder = o.Radix, found.Code
	b.TCode = &TCode{found.Code.Set().String(), found.Proved, found.Searched}
	return found.MeanLength, nil
}

// Mux holds the parameters of a multiplexed code.
type Mux struct {
	Kind     string  `json:"mux_code"`
	WordBits int     `json:"codeword_bits"`
	MaxPrime int     `json:"max_prime,omitempty"`
	Capacity float64 `json:"capacity"` // the low-priority bits in a codeword, on average
}

// A Class is the consecutive codewords that a multiplexed code gives a symbol.
type Class struct {
	Size  int    `json:"size"`
	First string `json:"first"`
	Last  string `json:"last"`
}

func designMux(_ context.Context, b *Book, probs []float64, o Options) (float64, error) {
	b.Mux = &Mux{Kind: o.Kind.String(), WordBits: o.WordBits}
	if o.Kind == mux.Constrained {
		b.Mux.MaxPrime = o.MaxPrime
	}
	var sizes []int
	var err error
	if o.Kind == mux.Binary {
		sizes, err = mux.BinaryPartition(probs, o.WordBits)
	} else {
		sizes, err = mux.Partition(probs, o.WordBits, b.Mux.MaxPrime)
	}
	if err != nil {
		return 0, err
	}
	code, err := mux.New(o.Kind, o.WordBits, sizes)
	if err != nil {
		return 0, err
	}
	word := func(value uint32) string { return fmt.Sprintf("%0*b", o.WordBits, value) }
	for i := range b.Symbols {
		if first, size := code.Class(uint16(i)); size > 0 {
			b.Symbols[i].Class = &Class{size, word(first), word(first + uint32(size-1))}
			b.Symbols[i].Length = new(float64(o.WordBits) - math.Log2(float64(size)))
		}
	}
	if b.Mux.Capacity, err = code.MeanCapacity(probs); err != nil {
		return 0, err
	}
	b.coder = &muxCoder{code: code}
	return code.MeanLength(probs)
}

// A muxCoder sends the high-priority symbols of a multiplexed code.
type muxCoder struct {
	code *mux.Code
	fill func([]byte) // makes the low-priority bits; they are zeros if it is nil
}

func (m *muxCoder) Encode(w *bitstream.Writer, symbols []uint16) error {
	capacity := m.code.Capacity(symbols)
	low := make([]byte, (capacity+7)/8)
	if m.fill != nil {
		m.fill(low)
	}
	return m.code.Encode(w, symbols, bitstream.NewReaderBits(low, capacity))
}

func (m *muxCoder) Decode(r *bitstream.Reader, dst []uint16) {
	for i := range dst {
		dst[i] = m.code.Symbol(r.ReadBits(m.code.WordBits()))
	}
}
