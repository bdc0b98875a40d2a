package muxfec1

import (
	"context"
	"slices"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/internal/estimate/repair"
	"github.com/imgmux/imgmux/internal/format/fields"
	"github.com/imgmux/imgmux/mux"
	"github.com/imgmux/imgmux/wavelet"
)

const (
	lowSymbols  = 32
	lowWordBits = 8
	lowMaxPrime = 5
	// Neighbouring symbols share a class size, which keeps the header short.
	symbolsPerSize = 4
)

// lowClassSizes lists the sizes that a class may have.
var lowClassSizes = []int{0, 1, 2, 3, 4, 5, 6, 8, 9, 10, 12, 15, 16, 18, 20, 24, 25, 27, 30, 32, 36, 40, 45, 48, 50, 54, 60, 64}

// A lowBand is the LF of one plane, coarsely quantised. The layers refine it.
type lowBand struct {
	// The symbols stand for even parts of [low, low + span), in units of a pixel's value.
	low, span int
	code      *mux.Code

	// What was received, in raster order.
	words   []byte
	symbols []uint16
	trust   []repair.Trust
}

func (b *lowBand) fields(f *fields.Coder) {
	const lowest = -512
	f.Fixed(&b.low, 10)
	b.low += lowest
	f.Fixed(&b.span, 10)
	var sizes []int
	for range lowSymbols / symbolsPerSize {
		var rank int
		f.Fixed(&rank, 5)
		if f.Require(rank < len(lowClassSizes), "a class size is out of range"); f.Err() != nil {
			return
		}
		sizes = append(sizes, slices.Repeat(lowClassSizes[rank:rank+1], symbolsPerSize)...)
	}
	var err error
	b.code, err = mux.New(mux.Constrained, lowWordBits, sizes)
	f.Fail(err)
}

// demultiplex appends a strip's codewords to the band, and the bits that they carry to low.
func (b *lowBand) demultiplex(words []byte, low *bitstream.Writer) {
	wide := make([]uint32, len(words))
	for i, word := range words {
		wide[i] = uint32(word)
	}
	b.words, b.symbols = append(b.words, words...), b.code.Demultiplex(b.symbols, wide, low)
}

// fill sets dst to the likeliest value behind each codeword.
func (b *lowBand) fill(ctx context.Context, dst wavelet.Band, ber float64) error {
	received := repair.Lowband{
		Width: dst.Width, Height: dst.Height, Levels: lowSymbols, Symbols: b.symbols, Trust: b.trust,
		Weigh: repair.ByteWeigher(b.code, b.words, ber),
	}
	symbols, err := received.Estimate(ctx)
	// unit is the coefficient of a flat picture of value 1, where both sides are long enough for every level.
	unit := float32(int(1) << dst.Level)
	for i, symbol := range symbols {
		value := float32(b.low) + float32((symbol+0.5)*float32(b.span)/lowSymbols)
		dst.Row(i / dst.Width)[i%dst.Width] = unit * value
	}
	return err
}
