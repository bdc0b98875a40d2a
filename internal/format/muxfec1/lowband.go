package muxfec1

import (
	"context"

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
	sizeRanks [lowSymbols / symbolsPerSize]int
	code      *mux.Code

	wavelet.Band
	symbols []uint16
}

func (b *lowBand) fields(f *fields.Coder) {
	const lowest = -512
	f.Fixed(&b.low, 10)
	b.low += lowest
	f.Fixed(&b.span, 10)
	for i := range b.sizeRanks {
		f.Fixed(&b.sizeRanks[i], 5)
		f.Require(b.sizeRanks[i] < len(lowClassSizes), "a class size is out of range")
	}
	if f.Err() == nil {
		f.Fail(b.buildCode())
	}
}

func (b *lowBand) buildCode() (err error) {
	sizes := make([]int, lowSymbols)
	for symbol := range sizes {
		sizes[symbol] = lowClassSizes[b.sizeRanks[symbol/symbolsPerSize]]
	}
	b.code, err = mux.New(mux.Constrained, lowWordBits, sizes)
	return err
}

// unit is the coefficient of a flat picture of value 1, where both sides are long enough for every level.
func (b *lowBand) unit() float32 { return float32(int(1) << b.Level) }

// set gives the band the values of the symbols that symbolAt gives.
func (b *lowBand) set(symbolAt func(i int) float32) {
	for y := range b.Height {
		for x := range b.Width {
			value := float32(b.low) + float32((symbolAt(y*b.Width+x)+0.5)*float32(b.span)/lowSymbols)
			b.Row(y)[x] = float32(b.unit() * value)
		}
	}
}

func (b *lowBand) symbolAt(i int) float32 { return float32(b.symbols[i]) }

// estimate returns the likeliest symbols behind damaged codewords.
func (b *lowBand) estimate(ctx context.Context, words []byte, trust []repair.Trust, ber float64) ([]float32, error) {
	received := repair.Lowband{
		Width: b.Width, Height: b.Height, Levels: lowSymbols, Symbols: b.symbols, Trust: trust,
		Weigh: repair.ByteWeigher(b.code, words, ber),
	}
	return received.Estimate(ctx)
}

// attach finds each plane's LF band.
func (m *layout) attach(planes []wavelet.Plane) {
	for i, plane := range planes {
		m.lowBands[i].Band = m.transform().Bands(plane)[0]
	}
}

// lowSpan returns which of each LF band's symbols belong to strip k.
func (m *layout) lowSpan(k int) (from, to int) {
	return m.wordsBefore(k) / len(m.lowBands), m.wordsBefore(k+1) / len(m.lowBands)
}
