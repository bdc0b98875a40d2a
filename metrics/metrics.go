// Package metrics measures what a codec or a channel did to a picture or to a
// sequence of symbols. The command "imgmux psnr" prints the same figures.
//
// Pictures are compared at their own depth: at 16 bits if either has 16, and else at 8.
// Two grey pictures have one sample a pixel. If either is in colour, both count as R, G and B,
// and all three weigh the same; so score a picture that was coded in grey against the [Luma]
// of its original. Transparency is laid on white, as the codec does. Only the sizes must
// agree, not the origins.
package metrics

import (
	"errors"
	"fmt"
	"image"
	"image/color"
	"sync/atomic"

	"github.com/imgmux/imgmux/internal/sys/num"
	"github.com/imgmux/imgmux/internal/sys/parallel"
)

// Figures are given on the scale of 8 bits, on which a step of 16 bits is 1/257.
const (
	peak      = 255
	deepSteps = 257
)

// PSNR returns the peak signal-to-noise ratio 10·log₁₀(255²/[MSE]) in dB, which
// is +Inf for equal pictures. It fails if they are empty or differ in size.
func PSNR(a, b image.Image) (float64, error) {
	mse, err := MSE(a, b)
	if err != nil {
		return 0, err
	}
	return num.PSNR(mse), nil
}

// MSE returns the mean squared difference between the samples of a and b, on a scale
// where white is 255 at any depth. It fails if they are empty or differ in size.
func MSE(a, b image.Image) (float64, error) {
	p, err := newPair(a, b)
	if err != nil {
		return 0, err
	}
	var total atomic.Uint64
	parallel.Rows(p.width, p.height, func(from, to int) {
		rowsA, rowsB := p.readers()
		for y := from; y < to; y++ {
			for channel := range p.channels {
				total.Add(squaredError(rowsA.row(y, channel), rowsB.row(y, channel)))
			}
		}
	})
	samples := float64(p.width) * float64(p.height) * float64(p.channels)
	return float64(total.Load()) / samples / float64(p.steps*p.steps), nil
}

func squaredError(a, b []uint16) (sum uint64) {
	b = b[:len(a)]
	for i := range a {
		d := uint32(a[i]) - uint32(b[i])
		sum += uint64(d * d) // right even where d has wrapped round
	}
	return sum
}

// Luma returns the BT.601 luma of m at its own depth, which is what the codec's option Gray keeps.
func Luma(m image.Image) image.Image {
	if isGray(m) {
		return m
	}
	bounds := image.Rectangle{Max: m.Bounds().Size()}
	rows := func(store func(x, y int, luma uint32)) {
		parallel.Rows(bounds.Dx(), bounds.Dy(), func(from, to int) {
			red, green, blue := newRowReader(m, isDeep(m)), newRowReader(m, isDeep(m)), newRowReader(m, isDeep(m))
			for y := from; y < to; y++ {
				r, g, b := red.row(y, 0), green.row(y, 1), blue.row(y, 2)
				for x := range r {
					store(x, y, (19595*uint32(r[x])+38470*uint32(g[x])+7471*uint32(b[x])+1<<15)>>16)
				}
			}
		})
	}
	if isDeep(m) {
		gray := image.NewGray16(bounds)
		rows(func(x, y int, luma uint32) { gray.SetGray16(x, y, color.Gray16{Y: uint16(luma)}) })
		return gray
	}
	gray := image.NewGray(bounds)
	rows(func(x, y int, luma uint32) { gray.SetGray(x, y, color.Gray{Y: uint8(luma)}) })
	return gray
}

// A pair is two pictures of one size.
type pair struct {
	a, b          image.Image
	width, height int
	channels      int // 1 if both are grey, else 3
	steps         int // deepSteps if either has 16 bits, else 1
}

func newPair(a, b image.Image) (pair, error) {
	if a == nil || b == nil {
		return pair{}, errors.New("a picture is missing")
	}
	size, other := a.Bounds().Size(), b.Bounds().Size()
	if size != other {
		hint := ""
		if size == image.Pt(other.Y, other.X) {
			hint = " (is one of them rotated?)"
		}
		return pair{}, fmt.Errorf("the pictures differ in size: %d×%d and %d×%d%s",
			size.X, size.Y, other.X, other.Y, hint)
	}
	if a.Bounds().Empty() {
		return pair{}, errors.New("the pictures are empty")
	}
	p := pair{a: a, b: b, width: size.X, height: size.Y, channels: 3, steps: 1}
	if isGray(a) && isGray(b) {
		p.channels = 1
	}
	if isDeep(a) || isDeep(b) {
		p.steps = deepSteps
	}
	return p, nil
}

func isGray(m image.Image) bool {
	return m.ColorModel() == color.GrayModel || m.ColorModel() == color.Gray16Model
}

func isDeep(m image.Image) bool {
	model := m.ColorModel()
	return model == color.Gray16Model || model == color.RGBA64Model || model == color.NRGBA64Model
}

func (p pair) readers() (a, b *rowReader) {
	return newRowReader(p.a, p.steps > 1), newRowReader(p.b, p.steps > 1)
}

// A rowReader gives one channel of a picture a row at a time, so that no
// picture is ever copied whole.
type rowReader struct {
	m      image.Image
	shift  int  // from the 16 bits of a color.Color to the picture's depth
	widen  bool // from 8 bits to the other picture's 16
	buffer []uint16
}

func newRowReader(m image.Image, deep bool) *rowReader {
	r := &rowReader{m: m, buffer: make([]uint16, m.Bounds().Dx())}
	if !isDeep(m) {
		r.shift, r.widen = 8, deep
	}
	return r
}

// row counts y from the top of the picture. The result is valid until the next call.
func (r *rowReader) row(y, channel int) []uint16 {
	row, left := r.buffer, r.m.Bounds().Min.X
	y += r.m.Bounds().Min.Y
	switch m := r.m.(type) {
	case *image.Gray:
		for x, v := range m.Pix[m.PixOffset(left, y):][:len(row)] {
			row[x] = uint16(v)
		}
	case *image.RGBA:
		pix := m.Pix[m.PixOffset(left, y):]
		for x := range row {
			pixel := (*[4]uint8)(pix[4*x:])
			row[x] = uint16(pixel[channel&3] + (0xff - pixel[3]))
		}
	case image.RGBA64Image:
		for x := range row {
			row[x] = onWhite(m.RGBA64At(left+x, y), channel) >> r.shift
		}
	default:
		for x := range row {
			row[x] = onWhite(color.RGBA64Model.Convert(m.At(left+x, y)).(color.RGBA64), channel) >> r.shift
		}
	}
	if r.widen {
		for x := range row {
			row[x] *= deepSteps
		}
	}
	return row
}

func onWhite(c color.RGBA64, channel int) uint16 {
	return [...]uint16{c.R, c.G, c.B}[channel] + (0xffff - c.A)
}
