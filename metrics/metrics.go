// Package metrics measures what a codec or a channel did to a picture or to a
// sequence of symbols. The command "imgmux psnr" prints the same figures.
//
// Pictures are compared at their own depth: at 16 bits if either has 16, and else at 8.
// A picture of a grey type is compared with the other's luma, which is what the codec's option
// Gray keeps. Otherwise both count as R, G and B, which weigh the same, even if all their pixels
// are grey. Transparency is laid on white, as the codec does. Only the sizes must agree, not the origins.
package metrics

import (
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"image/color"
	"slices"
	"sync/atomic"

	"github.com/imgmux/imgmux/internal/sys/num"
	"github.com/imgmux/imgmux/internal/sys/parallel"
	"github.com/imgmux/imgmux/internal/sys/simd"
)

// Figures are given on the scale of 8 bits, on which a step of 16 bits is 1/257.
const (
	peak      = 255
	deepSteps = 257
)

// A Peak is the sample that counts as white, such as 4095 for two pictures that hold 12 bits in
// a type of 16. They must be opaque, and both have 8 bits or both 16. The package's functions
// are the methods of Peak(0), which stands for the largest sample of each picture's type.
type Peak int

// PSNR returns the peak signal-to-noise ratio 10·log₁₀(255²/[MSE]) in dB, which
// is +Inf for equal pictures. It fails if they are empty or differ in size.
func PSNR(a, b image.Image) (float64, error) { return Peak(0).PSNR(a, b) }

// PSNR is the function [PSNR] with this peak.
func (white Peak) PSNR(a, b image.Image) (float64, error) {
	mse, err := white.MSE(a, b)
	if err != nil {
		return 0, err
	}
	return num.PSNR(mse), nil
}

// MSE returns the mean squared difference between the samples of a and b, on a scale
// where white is 255 at any depth. It fails if they are empty or differ in size.
func MSE(a, b image.Image) (float64, error) { return Peak(0).MSE(a, b) }

// MSE is the function [MSE] with this peak, which is scaled to 255.
func (white Peak) MSE(a, b image.Image) (float64, error) {
	p, err := newPair(a, b, white)
	if err != nil {
		return 0, err
	}
	var total int64
	if p.deep {
		total = sumRows(p, deepRows, deepSquaredError)
	} else {
		total = sumRows(p, byteRows, simd.SquaredError)
	}
	samples := float64(p.width) * float64(p.height) * float64(p.channels)
	return float64(total) / samples / (p.steps() * p.steps()), nil
}

func sumRows[S sample](p pair, rowsOf func(image.Image) rows[S], measure func(a, b []S) int64) int64 {
	var total atomic.Int64
	parallel.Rows(p.width, p.height, func(from, to int) {
		a, b := rowsOf(p.a), rowsOf(p.b)
		for y := from; y < to; y++ {
			for channel := range p.channels {
				total.Add(measure(a(y, channel), b(y, channel)))
			}
		}
	})
	return total.Load()
}

func deepSquaredError(a, b []uint16) (sum int64) {
	for i := range a {
		d := int64(a[i]) - int64(b[i])
		sum += d * d
	}
	return sum
}

// lumaOf returns the BT.601 luma of m at its own depth.
func lumaOf(m image.Image) image.Image {
	if isGray(m) {
		return m
	}
	bounds := image.Rectangle{Max: m.Bounds().Size()}
	if isDeep(m) {
		gray := image.NewGray16(bounds)
		eachLuma(m, deepRows, func(x, y int, luma uint16) { gray.SetGray16(x, y, color.Gray16{Y: luma}) })
		return gray
	}
	gray := image.NewGray(bounds)
	eachLuma(m, byteRows, func(x, y int, luma uint8) { gray.SetGray(x, y, color.Gray{Y: luma}) })
	return gray
}

func eachLuma[S sample](m image.Image, rowsOf func(image.Image) rows[S], store func(x, y int, luma S)) {
	red, green, blue := rowsOf(m), rowsOf(m), rowsOf(m)
	for y := range m.Bounds().Dy() {
		r, g, b := red(y, 0), green(y, 1), blue(y, 2)
		for x := range r {
			store(x, y, S((19595*uint32(r[x])+38470*uint32(g[x])+7471*uint32(b[x])+1<<15)>>16))
		}
	}
}

// A pair is two pictures of one size.
type pair struct {
	a, b          image.Image
	width, height int
	channels      int  // 1 if either is grey, else 3
	deep          bool // either has 16 bits
	white         Peak
}

func newPair(a, b image.Image, white Peak) (pair, error) {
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
	p := pair{a: a, b: b, width: size.X, height: size.Y, channels: 3, deep: isDeep(a) || isDeep(b), white: peak}
	if p.deep {
		p.white *= deepSteps
	}
	switch {
	case white < 0 || white > p.white:
		return pair{}, fmt.Errorf("the peak is %d, but the samples range from 0 to %d", white, p.white)
	case white != 0 && isDeep(a) != isDeep(b):
		return pair{}, errors.New("a peak needs two pictures of one depth, but one has 8 bits and the other 16")
	case white != 0:
		p.white = white
	}
	if isGray(a) || isGray(b) {
		p.a, p.b, p.channels = lumaOf(a), lumaOf(b), 1
	}
	return p, nil
}

// steps returns the number of the samples' steps in one step of 8 bits.
func (p pair) steps() float64 { return float64(p.white) / peak }

func isGray(m image.Image) bool {
	if palette, ok := m.ColorModel().(color.Palette); ok {
		return !slices.ContainsFunc(palette, func(c color.Color) bool {
			r, g, b, _ := c.RGBA()
			return r != g || g != b
		})
	}
	return m.ColorModel() == color.GrayModel || m.ColorModel() == color.Gray16Model
}

func isDeep(m image.Image) bool {
	model := m.ColorModel()
	return model == color.Gray16Model || model == color.RGBA64Model || model == color.NRGBA64Model
}

type sample interface{ uint8 | uint16 }

// rows gives one channel of a picture a row at a time, so that no picture is ever
// copied whole. It counts y from the top. The result is valid until the next call.
type rows[S sample] func(y, channel int) []S

// byteRows reads a picture of 8 bits.
func byteRows(m image.Image) rows[uint8] {
	origin, row := m.Bounds().Min, make([]uint8, m.Bounds().Dx())
	return func(y, channel int) []uint8 {
		switch m := m.(type) {
		case *image.Gray:
			return m.Pix[m.PixOffset(origin.X, origin.Y+y):][:len(row)]
		case *image.RGBA:
			channelOnWhite(row, m.Pix[m.PixOffset(origin.X, origin.Y+y):], channel)
		default:
			for x := range row {
				row[x] = uint8(sampleOnWhite(m, origin.X+x, origin.Y+y, channel) >> 8)
			}
		}
		return row
	}
}

// deepRows reads a picture of either depth at 16 bits.
func deepRows(m image.Image) rows[uint16] {
	origin, row, narrow := m.Bounds().Min, make([]uint16, m.Bounds().Dx()), byteRows(m)
	return func(y, channel int) []uint16 {
		if gray, ok := m.(*image.Gray16); ok {
			pix := gray.Pix[gray.PixOffset(origin.X, origin.Y+y):]
			for x := range row {
				row[x] = binary.BigEndian.Uint16(pix[2*x:])
			}
			return row
		}
		if rgba, ok := m.(*image.RGBA64); ok {
			pix := rgba.Pix[rgba.PixOffset(origin.X, origin.Y+y):]
			for x := range row {
				row[x] = binary.BigEndian.Uint16(pix[8*x+2*channel:]) + ^binary.BigEndian.Uint16(pix[8*x+6:])
			}
			return row
		}
		if isDeep(m) {
			for x := range row {
				row[x] = sampleOnWhite(m, origin.X+x, origin.Y+y, channel)
			}
			return row
		}
		for x, v := range narrow(y, channel) {
			row[x] = deepSteps * uint16(v)
		}
		return row
	}
}

// channelOnWhite adds 255 − alpha to one channel of premultiplied RGBA, four pixels at a time.
func channelOnWhite(row, rgba []uint8, channel int) {
	const lowBytes = 0xff<<32 | 0xff
	le, shift, x := binary.LittleEndian, uint(8*channel)%32, 0
	twoPixels := func(word uint64) uint64 { return (word>>shift + ^word>>24&lowBytes) & lowBytes }
	for ; x+4 <= len(row); x += 4 {
		pixels := rgba[4*x : 4*x+16]
		four := twoPixels(le.Uint64(pixels)) | twoPixels(le.Uint64(pixels[8:]))<<16
		le.PutUint32(row[x:x+4], uint32(four|four>>24))
	}
	for ; x < len(row); x++ {
		row[x] = rgba[4*x+channel] + (0xff - rgba[4*x+3])
	}
}

func sampleOnWhite(m image.Image, x, y, channel int) uint16 {
	var c color.RGBA64
	if fast, ok := m.(image.RGBA64Image); ok {
		c = fast.RGBA64At(x, y)
	} else {
		c = color.RGBA64Model.Convert(m.At(x, y)).(color.RGBA64)
	}
	return [...]uint16{c.R, c.G, c.B}[channel] + (0xffff - c.A)
}
