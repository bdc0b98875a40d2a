// Package palette codes charts, maps and text exactly, by context mixing.
//
// A wavelet spreads each thin line over many coefficients, while such a picture has few colours and repeats
// its shapes. All arithmetic is in integers. docs/spec/palette.md specifies the bytes.
package palette

import (
	"context"
	"image"

	"github.com/imgmux/imgmux/internal/coeff/rangecoder"
)

// maxDecisions bounds the time that any data can take, to some seconds.
const maxDecisions = 1 << 24

// Encode codes an *image.Gray or an opaque *image.RGBA at the origin. It returns nil if that takes
// more than limit bytes, and finds that out at little cost if the picture is a photograph.
func Encode(ctx context.Context, m image.Image, limit int) ([]byte, error) {
	p := pixelsOf(m)
	if !promising(p, limit) {
		return nil, nil
	}
	return encode(ctx, p, limit)
}

func encode(ctx context.Context, p pixels, limit int) ([]byte, error) {
	model := newModel(rangecoder.NewWriter(), p.width, p.height, p.channels)
	for y := range p.height {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		p.read(model.nextRow(), y)
		model.codeRow()
		if model.Mark().Bytes(0) > limit || model.decisions > maxDecisions {
			return nil, nil
		}
	}
	return model.Finish(), nil
}

// Decode paints over m, which has the coded picture's type and size, and returns the number of rows painted.
// From a prefix of the data these are the top rows, and exact. Bytes after the end of the data do no harm.
func Decode(ctx context.Context, m image.Image, data []byte) (rows int, err error) {
	p := pixelsOf(m)
	model := newModel(rangecoder.NewReader(data), p.width, p.height, p.channels)
	for y := range p.height {
		if err := ctx.Err(); err != nil {
			return y, err
		}
		row := model.nextRow()
		model.codeRow()
		if model.Lost || model.decisions > maxDecisions {
			return y, nil
		}
		p.write(row, y)
	}
	return p.height, nil
}

// pixels gives both kinds of picture as rows of colours.
type pixels struct {
	pix                             []byte
	width, height, stride, channels int
}

func pixelsOf(m image.Image) pixels {
	size := m.Bounds().Size()
	if gray, ok := m.(*image.Gray); ok {
		return pixels{gray.Pix, size.X, size.Y, gray.Stride, 1}
	}
	rgba := m.(*image.RGBA)
	return pixels{rgba.Pix, size.X, size.Y, rgba.Stride, 3}
}

func (p pixels) read(row []colour, y int) {
	src := p.pix[y*p.stride:]
	for x := range row {
		if p.channels == 1 {
			row[x] = colour(src[x]) << 16
		} else {
			row[x] = colour(src[4*x+1])<<16 | colour(src[4*x])<<8 | colour(src[4*x+2])
		}
	}
}

func (p pixels) write(row []colour, y int) {
	dst := p.pix[y*p.stride:]
	for x, c := range row {
		if p.channels == 1 {
			dst[x] = byte(c >> 16)
		} else {
			dst[4*x], dst[4*x+1], dst[4*x+2], dst[4*x+3] = byte(c>>8), byte(c>>16), byte(c), 0xff
		}
	}
}
