package hybrid

import (
	"fmt"
	"math"
	"slices"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/fields"
	"github.com/imgmux/imgmux/internal/link/modem"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/color"
)

// A Layout says what the data symbols of a transmission hold. Its header must carry it.
type Layout struct {
	color.Shape
	head, main layer
	// The powers of a data symbol's two parts, in steps of 1/8 and of 1 dB below the pilots'.
	digitalLevel, analogueLevel int
	labelBytes                  int // at the start of the base
}

// Fields writes or reads all but the shape.
func (l *Layout) Fields(f *fields.Coder) {
	f.Fixed(&l.digitalLevel, 8)
	f.Fixed(&l.analogueLevel, 6)
	f.Number(&l.labelBytes, 0)
	f.Fixed(&l.head.share, shareBits)
	if l.head.share > 0 {
		l.head.fields(f, 7)
	}
	l.main.fields(f, 11)
}

const (
	digitalStep, analogueStep = 0.125, 1 // dB
	// topLevel, in dB, lets the data be stronger than the pilots.
	topLevel = 3
)

func (l *Layout) digitalPower() float64 {
	return fromDecibels(topLevel - digitalStep*float64(l.digitalLevel))
}
func (l *Layout) analoguePower() float64 {
	return fromDecibels(topLevel - analogueStep*float64(l.analogueLevel))
}

func fromDecibels(dB float64) float64 { return math.Pow(10, dB/10) }
func decibels(power float64) float64  { return 10 * math.Log10(power) }

// headSymbols returns how many of the data symbols the head has. They are the last, where the detail is weakest.
func (l *Layout) headSymbols(dataSymbols int) int { return dataSymbols / 64 * l.head.share }

// modulate returns the base's part of so many data symbols.
func (l *Layout) modulate(head, main []byte, symbols int) signal.Symbols {
	split := symbols - l.headSymbols(symbols)
	data := slices.Concat(l.main.modulate(main, split), l.head.modulate(head, symbols-split))
	amplitude := complex(float32(math.Sqrt(l.digitalPower())), 0)
	for i := range data {
		data[i] *= amplitude
	}
	return data
}

// Check refuses the layout of so many symbols if its picture is beyond the limits.
func (l *Layout) Check(symbols int, maxPixels int64) error {
	if err := format.CheckSize(l.Shape, maxPixels); err != nil {
		return err
	}
	if !earns(l.Shape, symbols) {
		return format.Invalid(fmt.Sprintf("the header claims %d×%d pixels in %d symbols", l.Width, l.Height, symbols))
	}
	return nil
}

// earns keeps a transmission from being far cheaper to send than to decode.
func earns(s color.Shape, symbols int) bool {
	return s.Pixels() <= smallPicture || s.Pixels()/pixelsPerSymbol <= symbols
}

// interleave returns the place on the air of each of so many data symbols, so that a fade costs a little everywhere.
// It is a Fisher-Yates shuffle. A regular stride would turn a gap into a pattern, and the LDPC code is weak against some.
func interleave(count int) []int32 {
	places := make([]int32, count)
	for i := range places {
		j := signal.Pattern(i) >> 32 * uint64(i+1) >> 32
		places[i], places[j] = places[j], int32(i)
	}
	return places
}

// spread puts symbols in their order on the air.
func spread(symbols signal.Symbols) signal.Symbols {
	onAir := make(signal.Symbols, len(symbols))
	for i, at := range interleave(len(symbols)) {
		onAir[at] = symbols[i]
	}
	return onAir
}

// deinterleave undoes spread.
func deinterleave(onAir []modem.Estimate) []modem.Estimate {
	symbols := make([]modem.Estimate, len(onAir))
	for i, at := range interleave(len(onAir)) {
		symbols[i] = onAir[at]
	}
	return symbols
}
