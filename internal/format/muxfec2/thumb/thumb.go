// Package thumb is the last fallback of a mux-fec picture: a thumbnail in multiplexed
// codewords of one byte. Each stands at a known place and needs no other, so a
// thumbnail survives any noise that the header does, and a wrong bit spoils one cell.
//
// The code is fixed, since a fitted one would cost more in the header than it
// saves. The codewords' indices carry low-priority bits.
package thumb

import (
	"context"
	"image"
	"math"
	"sync"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/internal/estimate/repair"
	"github.com/imgmux/imgmux/internal/format/fields"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/mux"
	"github.com/imgmux/imgmux/wavelet"
)

// The parameters of the multiplexed code.
const (
	WordBits = 8
	MaxPrime = 5
)

// levels is the size of the alphabet. A cell stands for so many pixels that more would add little.
const levels = 16

// code suits values that fall off either side of their mean, as a Scale centres them.
var code = sync.OnceValue(func() *mux.Code {
	code, err := mux.New(mux.Constrained, WordBits, []int{2, 3, 6, 10, 15, 24, 32, 36, 36, 32, 24, 15, 10, 6, 3, 2})
	if err != nil {
		panic(err)
	}
	return code
})

// A Scale is a plane's uniform quantiser. The closer it fits the plane, the less a wrong bit can do.
type Scale struct{ centre, width int }

const (
	centreBits, widthBits = 5, 3
	centreUnit            = 256 >> centreBits
)

var steps = [1 << widthBits]float32{2, 3, 4.5, 7, 10, 14, 19, 25}

// Fields writes or reads s.
func (s *Scale) Fields(f *fields.Coder) {
	f.Fixed(&s.centre, centreBits)
	f.Fixed(&s.width, widthBits)
}

func (s Scale) value(symbol float32) float32 {
	return float32(centreUnit*s.centre-128) + float32((symbol-(levels-1)/2.0)*steps[s.width])
}

func (s Scale) symbol(value float32) uint16 {
	return uint16(max(0, min(levels-1, (value-s.value(0))/steps[s.width])) + 0.5)
}

// fit returns the scale that gives values the spread for which the code is made.
func fit(values []float32) (s Scale) {
	var sum, squares float64
	for _, v := range values {
		sum += float64(v)
	}
	s.centre = min(1<<centreBits-1, int((sum/float64(len(values))+128)/centreUnit+0.5))
	for _, v := range values {
		off := float64(v) - float64(centreUnit*s.centre-128)
		squares += float64(off * off)
	}
	const stepsPerDeviation = 3
	for s.width < len(steps)-1 && stepsPerDeviation*float64(steps[s.width]) < math.Sqrt(squares/float64(len(values))) {
		s.width++
	}
	return s
}

// A Grid says how a picture is cut into cells. Colour has half as many each way.
type Grid struct {
	color.Shape
	// Across is the number of cells along the longer side: 0 for no thumbnail, and at most that side's pixels.
	Across int
	Scales [3]Scale // of each plane
}

// GridOf returns a grid of at most about so many cells, and at least one.
func GridOf(s color.Shape, cells int) Grid {
	long, short := max(s.Width, s.Height), min(s.Width, s.Height)
	across := int(math.Sqrt(float64(cells) * float64(long) / float64(short)))
	return Grid{Shape: s, Across: max(1, min(across, cells, long))}
}

func (g Grid) size() (columns, rows int) {
	long := int64(max(g.Width, g.Height))
	along := func(side int) int { return int(max(1, (int64(g.Across)*int64(side)+long/2)/long)) }
	return along(g.Width), along(g.Height)
}

func (g Grid) shapes() []wavelet.Plane {
	if g.Across == 0 {
		return nil
	}
	columns, rows := g.size()
	return color.YCbCr420.Shapes(columns, rows, g.Color)
}

// Words returns the number of codewords.
func (g Grid) Words() (n int) {
	for _, p := range g.shapes() {
		n += p.Width * p.Height
	}
	return n
}

// A Thumbnail is the symbols of each plane, in raster order.
type Thumbnail [][]uint16

// Measure returns the thumbnail of a picture from color.Normalize, and sets the scales.
func (g *Grid) Measure(m image.Image) (t Thumbnail) {
	if g.Across == 0 {
		return nil
	}
	for i, p := range color.YCbCr420.Split(g.shrink(m)) {
		var values []float32
		for y := range p.Height {
			values = append(values, p.Row(y)...)
		}
		g.Scales[i] = fit(values)
		symbols := make([]uint16, len(values))
		for j, v := range values {
			symbols[j] = g.Scales[i].symbol(v)
		}
		t = append(t, symbols)
	}
	return t
}

// Capacity returns the whole bytes that the codewords can carry.
func (t Thumbnail) Capacity() int {
	bits := 0
	for _, symbols := range t {
		bits += code().Capacity(symbols)
	}
	return bits / 8
}

// Multiplex returns the codewords, with up to Capacity bytes riding in them.
func (t Thumbnail) Multiplex(carried []byte) (words []byte, err error) {
	low := bitstream.NewReader(carried)
	for _, symbols := range t {
		wide, err := code().Multiplex(nil, symbols, low)
		if err != nil {
			return nil, err
		}
		for _, word := range wide {
			words = append(words, byte(word))
		}
	}
	return words, nil
}

// Demultiplex returns the thumbnail in Words codewords, and the first n bytes that they
// carry. Wrong words may carry fewer, and then zeros are added.
func (g Grid) Demultiplex(words []byte, n int) (t Thumbnail, carried []byte) {
	var low bitstream.Writer
	for _, p := range g.shapes() {
		wide := make([]uint32, p.Width*p.Height)
		for j := range wide {
			wide[j] = uint32(words[j])
		}
		t, words = append(t, code().Demultiplex(nil, wide, &low)), words[len(wide):]
	}
	carried = make([]byte, n)
	copy(carried, low.Bytes())
	return t, carried
}

// Noisy is what is known of codewords that may be wrong.
type Noisy struct {
	Trust func(word int) repair.Trust
	BER   float64
}

// Draw returns the picture, at full size, of Words codewords. With noisy set it
// takes each cell's likeliest value, given its word and its neighbours.
func (g Grid) Draw(ctx context.Context, words []byte, noisy *Noisy) (image.Image, error) {
	t, _ := g.Demultiplex(words, 0)
	whole := color.YCbCr420.NewPlanes(g.Width, g.Height, g.Color)
	first := 0 // of the plane's words
	for i, shape := range g.shapes() {
		band := repair.Lowband{Width: shape.Width, Height: shape.Height, Levels: levels, Symbols: t[i], Trust: make([]repair.Trust, len(t[i]))}
		for j := range band.Trust {
			if band.Trust[j] = repair.Sure; noisy != nil {
				band.Trust[j] = noisy.Trust(first + j)
			}
		}
		if noisy != nil {
			band.Weigh = repair.ByteWeigher(code(), words[first:], noisy.BER)
		}
		values, err := band.Estimate(ctx)
		if err != nil {
			return nil, err
		}
		for j, v := range values {
			values[j] = g.Scales[i].value(v)
		}
		cells := wavelet.Plane{Pix: values, Width: shape.Width, Height: shape.Height, Stride: shape.Width}
		if err := enlarge(ctx, whole[i], sharpened(cells)); err != nil {
			return nil, err
		}
		first += len(values)
	}
	return color.YCbCr420.Join(whole), nil
}
