// Package thumb is the floor under a mux-fec picture: a thumbnail in multiplexed
// codewords of one byte. Each stands at a known place and needs no other, so a
// thumbnail survives any noise that the header does, and a wrong bit spoils one cell.
//
// The codes are fixed, since a fitted one would cost more in the header than it
// saves. The bits that a codeword has to spare carry other data.
package thumb

import (
	"context"
	"image"
	"math"
	"sync"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/internal/estimate/repair"
	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/mux"
	"github.com/imgmux/imgmux/wavelet"
)

// The parameters of the multiplexed codes.
const (
	WordBits = 8
	MaxPrime = 5
)

// A scale is a uniform quantiser, symmetric about mid-grey, and its symbols' code.
type scale struct {
	step float32
	code *mux.Code
}

func newScale(step float32, classSizes ...int) scale {
	code, err := mux.New(mux.Constrained, WordBits, classSizes)
	if err != nil {
		panic(err)
	}
	return scale{step, code}
}

// A cell stands for so many pixels that finer steps would add little.
// The class sizes follow the spread of photographs.
var scales = sync.OnceValue(func() [3]scale {
	luma := newScale(17, 10, 16, 18, 20, 20, 24, 24, 20, 20, 18, 16, 12, 12, 10, 8, 8)
	chroma := newScale(14, 1, 1, 2, 3, 6, 15, 48, 108, 45, 15, 6, 3, 1, 1, 1)
	return [3]scale{luma, chroma, chroma}
})

func (s scale) levels() int     { return len(s.code.Sizes()) }
func (s scale) middle() float32 { return float32(s.levels()-1) / 2 }

// A Grid says how a picture is cut into cells. Colour has half as many each way.
type Grid struct {
	format.Shape
	// Across is the number of cells along the longer side: 0 for no thumbnail, and at most that side's pixels.
	Across int
}

// GridOf returns a grid of at most about so many cells, and at least one.
func GridOf(s format.Shape, cells int) Grid {
	long, short := max(s.Width, s.Height), min(s.Width, s.Height)
	across := int(math.Sqrt(float64(cells) * float64(long) / float64(short)))
	return Grid{s, max(1, min(across, cells, long))}
}

func (g Grid) size() (columns, rows int) {
	long := int64(max(g.Width, g.Height))
	along := func(side int) int { return int(max(1, (int64(g.Across)*int64(side)+long/2)/long)) }
	return along(g.Width), along(g.Height)
}

func (g Grid) planes() []wavelet.Plane {
	if g.Across == 0 {
		return nil
	}
	columns, rows := g.size()
	return color.YCbCr420.Shapes(columns, rows, g.Color)
}

// Words returns the number of codewords.
func (g Grid) Words() (n int) {
	for _, p := range g.planes() {
		n += p.Width * p.Height
	}
	return n
}

// A Thumbnail is the symbols of each plane, in raster order.
type Thumbnail [][]uint16

// Measure returns the thumbnail of a picture from color.Normalize.
func (g Grid) Measure(m image.Image) (t Thumbnail) {
	if g.Across == 0 {
		return nil
	}
	for i, p := range color.YCbCr420.Split(g.shrink(m)) {
		s, symbols := scales()[i], make([]uint16, 0, p.Width*p.Height)
		for y := range p.Height {
			for _, v := range p.Row(y) {
				symbols = append(symbols, uint16(max(0, min(2*s.middle(), v/s.step+s.middle()))+0.5))
			}
		}
		t = append(t, symbols)
	}
	return t
}

// Capacity returns the whole bytes that the codewords can carry.
func (t Thumbnail) Capacity() int {
	bits := 0
	for i, symbols := range t {
		bits += scales()[i].code.Capacity(symbols)
	}
	return bits / 8
}

// Multiplex returns the codewords, with up to Capacity bytes riding in them.
func (t Thumbnail) Multiplex(carried []byte) (words []byte, err error) {
	low := bitstream.NewReader(carried)
	for i, symbols := range t {
		wide, err := scales()[i].code.Multiplex(nil, symbols, low)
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
	for i, p := range g.planes() {
		wide := make([]uint32, p.Width*p.Height)
		for j := range wide {
			wide[j] = uint32(words[j])
		}
		t, words = append(t, scales()[i].code.Demultiplex(nil, wide, &low)), words[len(wide):]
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
	for i, shape := range g.planes() {
		s := scales()[i]
		band := repair.Lowband{Width: shape.Width, Height: shape.Height, Levels: s.levels(), Symbols: t[i], Trust: make([]repair.Trust, len(t[i]))}
		for j := range band.Trust {
			if band.Trust[j] = repair.Sure; noisy != nil {
				band.Trust[j] = noisy.Trust(first + j)
			}
		}
		if noisy != nil {
			band.Weigh = repair.ByteWeigher(s.code, words[first:], noisy.BER)
		}
		values, err := band.Estimate(ctx)
		if err != nil {
			return nil, err
		}
		for j, v := range values {
			values[j] = (v - s.middle()) * s.step
		}
		cells := wavelet.Plane{Pix: values, Width: shape.Width, Height: shape.Height, Stride: shape.Width}
		if err := enlarge(ctx, whole[i], cells); err != nil {
			return nil, err
		}
		first += len(values)
	}
	return color.YCbCr420.Join(whole), nil
}
