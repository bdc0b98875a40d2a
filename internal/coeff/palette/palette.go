// Package palette codes charts, maps and text exactly, by context mixing.
//
// A wavelet spreads each thin line over many coefficients, while such a picture has few colours and repeats
// its shapes. All arithmetic is in integers. docs/spec/palette.md specifies the bytes.
package palette

import (
	"context"
	"image"
	"slices"

	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/internal/sys/mem"
	"github.com/imgmux/imgmux/internal/sys/rangecoder"
)

// maxDecisions bounds the time that any data can take, to some seconds.
const maxDecisions = 1 << 24

// Encode codes an *image.Gray or an opaque *image.RGBA at the origin. It returns nil if that takes
// more than limit bytes, and finds that out at little cost if the picture is a photograph.
func Encode(ctx context.Context, m image.Image, limit int) ([]byte, error) {
	p := pixelsOf(m)
	if !mayFit(p, limit) {
		return nil, nil
	}
	return encode(ctx, p, limit)
}

// EncodeIndexed is Encode that also takes a colour picture as a GIF has them, however it is dithered.
func EncodeIndexed(ctx context.Context, m image.Image, limit int) ([]byte, error) {
	p, seen := pixelsOf(m), map[colour]bool{}
	row := make([]colour, p.width)
	for y := 0; y < p.height && p.channels == 3 && len(seen) <= 256; y++ {
		p.read(row, y)
		for _, c := range slices.Compact(row) {
			seen[c] = true
		}
	}
	if p.channels == 1 || len(seen) > 256 {
		return Encode(ctx, m, limit)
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
		if model.Checkpoint().Bytes(0) > limit || model.decisions > maxDecisions {
			return nil, nil
		}
	}
	return model.Finish(), nil
}

// Decode returns the top rows that data holds, exactly, laid out as the Pix of an *image.Gray or
// an *image.RGBA. A prefix of the data gives fewer rows, and bytes after its end do no harm.
func Decode(ctx context.Context, s color.Shape, data []byte) (pix []byte, rows int, err error) {
	if len(data) == 0 {
		return nil, 0, nil
	}
	model := newModel(rangecoder.NewReader(data), s.Width, s.Height, s.Planes())
	pixelBytes := 1
	if s.Color {
		pixelBytes = 4
	}
	pix = mem.Make[byte](pixelBytes * s.Pixels())[:0]
	for ; rows < s.Height && ctx.Err() == nil; rows++ {
		row := model.nextRow()
		model.codeRow()
		if model.Overrun || model.decisions > maxDecisions {
			break
		}
		pix = appendRow(pix, row, s.Color)
	}
	return pix, rows, ctx.Err()
}

func appendRow(pix []byte, row []colour, inColor bool) []byte {
	for _, c := range row {
		if inColor {
			pix = append(pix, byte(c>>8), byte(c>>16), byte(c), 0xff)
		} else {
			pix = append(pix, byte(c>>16))
		}
	}
	return pix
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

const (
	// surveyRows is how many rows of a picture are looked at first, to reject a photograph early.
	surveyRows = 32
	// A drawing has at most one miss (see predictable) in this many pixels.
	pixelsPerMiss = 3
	// missesPerByte is generous: charts and text have at most about 1.4 for each byte of their code.
	missesPerByte = 4
	// A miss takes ten decisions or more.
	maxMisses = maxDecisions / 10
	// maxColours leaves room for smoothed edges and shaded backgrounds.
	maxColours = 1 << 14
)

// mayFit tells, in a small part of the time that coding takes, whether a picture may fit into limit bytes.
func mayFit(p pixels, limit int) bool {
	for _, every := range []int{max(1, p.height/surveyRows), 1} {
		rows := (p.height + every - 1) / every
		most := min(int64(rows)*int64(p.width)/pixelsPerMiss, int64(limit)*missesPerByte, maxMisses)
		if !predictable(p, every, int(most)) {
			return false
		}
	}
	return true
}

// predictable looks at every so many rows, and reports whether they have few colours and at most so many misses:
// pixels that are neither like the one to their left or above, nor what followed the same neighbours last time.
func predictable(p pixels, every, misses int) bool {
	const tableBits = 16
	followed, seen, colours := make([]colour, 1<<tableBits), make([]bool, 1<<tableBits), 0
	row, above := make([]colour, p.width), make([]colour, p.width)
	for y := 0; y < p.height; y += every {
		p.read(row, y)
		p.read(above, max(0, y-1))
		for x := 1; x < len(row); x++ {
			if row[x] == row[x-1] || y > 0 && row[x] == above[x] {
				continue
			}
			last := &followed[hash(hash(hash(0, row[x-1]), above[x]), above[x-1])>>(32-tableBits)]
			if *last == row[x] {
				continue
			}
			*last = row[x]
			misses--
			if known := &seen[hash(0, row[x])>>(32-tableBits)]; !*known {
				*known = true
				colours++
			}
		}
		if misses < 0 || colours > maxColours {
			return false
		}
	}
	return true
}
