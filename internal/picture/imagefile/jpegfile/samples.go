package jpegfile

import (
	"image"
	"image/jpeg"
	"math"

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
func (c *component) samples() *image.Gray {
	rows := len(c.blocks) / c.stride
	m := mem.NewGray(8*c.stride, 8*rows)
	parallel.Rows(64*c.stride, rows, func(from, to int) {
		for i := from * c.stride; i < to*c.stride; i++ {
			c.blocks[i].idct(c.quant, m.Pix[m.PixOffset(i%c.stride*8, i/c.stride*8):], m.Stride)
		}
	})
	return m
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

// upsample interpolates a component's samples to the size of the picture.
func (d *decoder) upsample(c *component, m *image.Gray) *image.Gray {
	out := mem.NewGray(d.Width, d.Height)
	columns, rows := taps(d.Width, c.width, c.h, d.maxH), taps(d.Height, c.height, c.v, d.maxV)
	parallel.Rows(d.Width, d.Height, func(from, to int) {
		for y := from; y < to; y++ {
			near, far := m.Pix[rows[y].near*m.Stride:], m.Pix[rows[y].far*m.Stride:]
			for x, t := range columns {
				sum := 9*int(near[t.near]) + 3*int(near[t.far]) + 3*int(far[t.near]) + int(far[t.far])
				out.Pix[y*out.Stride+x] = byte((sum + 8) / 16)
			}
		}
	})
	return out
}

// A tap is the samples that weigh 3/4 and 1/4 at a pixel.
type tap struct{ near, far int }

// taps interpolate a halved component and repeat any other, as libjpeg does.
func taps(pixels, samples, factor, maxFactor int) []tap {
	all := make([]tap, pixels)
	for i := range all {
		near := i * factor / maxFactor
		if all[i] = (tap{near, near}); 2*factor == maxFactor {
			all[i].far = min(max(near+2*(i&1)-1, 0), samples-1)
		}
	}
	return all
}

// combine gives the components the meaning that the header says.
func (h Header) combine(planes []*image.Gray) (image.Image, error) {
	switch len(planes) {
	case 1:
		return planes[0], nil
	case 2:
		return nil, jpeg.UnsupportedError("two components")
	}
	var m *image.RGBA
	if h.holdsYCC() {
		m = ycbcr.ToRGBA(&image.YCbCr{
			Y: planes[0].Pix, Cb: planes[1].Pix, Cr: planes[2].Pix, YStride: h.Width, CStride: h.Width, Rect: planes[0].Rect,
		}, ycbcr.Full)
	} else {
		m = mem.NewRGBA(h.Width, h.Height)
		var invert byte // Adobe stores inks inverted, which YCCK inverts once more
		if len(planes) == 4 {
			invert = 0xff
		}
		for i := range planes[0].Pix {
			*(*[4]byte)(m.Pix[4*i:]) = [4]byte{planes[0].Pix[i] ^ invert, planes[1].Pix[i] ^ invert, planes[2].Pix[i] ^ invert, 0xff}
		}
	}
	if len(planes) == 3 {
		return m, nil
	}
	for i, black := range planes[3].Pix {
		m.Pix[4*i+3] = ^black
	}
	return (*image.CMYK)(m), nil
}
