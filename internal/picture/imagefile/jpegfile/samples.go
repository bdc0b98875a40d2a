package jpegfile

import (
	"image"
	"image/jpeg"
	"math"
	"slices"

	"github.com/imgmux/imgmux/internal/picture/imagefile/ycbcr"
	"github.com/imgmux/imgmux/internal/sys/mem"
	"github.com/imgmux/imgmux/internal/sys/parallel"
)

// zigzag gives the frequencies of each coefficient (T.81, Figure A.6).
var zigzag = func() (order []image.Point) {
	for diagonal := range 15 {
		for i := max(0, diagonal-7); i <= min(diagonal, 7); i++ {
			if diagonal%2 == 0 {
				order = append(order, image.Pt(i, diagonal-i))
			} else {
				order = append(order, image.Pt(diagonal-i, i))
			}
		}
	}
	return order
}()

// cosines[u] is the basis function of frequency u (T.81, A.3.3).
var cosines = func() (c [8][8]float32) {
	for x := range 8 {
		c[0][x] = math.Sqrt2 / 4
		for u := 1; u < 8; u++ {
			c[u][x] = float32(math.Cos(float64((2*x+1)*u)*math.Pi/16) / 2)
		}
	}
	return c
}()

// samples inverts the DCT. A block that never came is mid-grey.
func (c *component) samples() ycbcr.Plane {
	rows := len(c.blocks) / c.stride
	m := mem.NewGray(8*c.stride, 8*rows)
	parallel.Rows(64*c.stride, rows, func(from, to int) {
		for i := from * c.stride; i < to*c.stride; i++ {
			c.blocks[i].idct(c.quant, m.Pix[m.PixOffset(i%c.stride*8, i/c.stride*8):], m.Stride)
		}
	})
	return ycbcr.Plane{Pix: m.Pix, Stride: m.Stride, H: c.h, V: c.v}
}

func (b *block) idct(quant *[64]uint16, out []byte, stride int) {
	var rows [8][8]float32 // by vertical frequency
	used := 0
	for k, coefficient := range b {
		if coefficient != 0 {
			f, weight := zigzag[k], float32(coefficient)*float32(quant[k])
			for x, cosine := range &cosines[f.X] {
				rows[f.Y][x] += weight * cosine
			}
			used = max(used, f.Y+1)
		}
	}
	for y := range 8 {
		for x := range 8 {
			sum := float32(128.5)
			for v := range used {
				sum += rows[v][x] * cosines[v][y]
			}
			out[y*stride+x] = byte(min(max(sum, 0), 255))
		}
	}
}

// combine gives the components the meaning that the header says.
func (h Header) combine(planes []ycbcr.Plane) (image.Image, error) {
	switch len(planes) {
	case 1:
		return &image.Gray{Pix: planes[0].Pix, Stride: planes[0].Stride, Rect: image.Rect(0, 0, h.Width, h.Height)}, nil
	case 2:
		return nil, jpeg.UnsupportedError("two components")
	}
	// Adobe stores inks inverted, which YCCK inverts once more for all but black.
	var matrix *ycbcr.Matrix
	inverted := []int{0, 1, 2, 3}
	if h.holdsYCC() {
		matrix, inverted = ycbcr.Full, []int{3}
	}
	m := ycbcr.Interleave(h.Width, h.Height, planes, matrix)
	if len(planes) == 3 {
		return m, nil
	}
	for pixel := range slices.Chunk(m.Pix, 4) {
		for _, ink := range inverted {
			pixel[ink] ^= 0xff
		}
	}
	return (*image.CMYK)(m), nil
}
