package tifffile

import (
	"cmp"
	"compress/zlib"
	"context"
	"errors"
	"image"
	"image/color"
	"image/draw"
	"io"
	"slices"

	"github.com/imgmux/imgmux/internal/sys/mem"
	"github.com/imgmux/imgmux/internal/sys/parallel"
)

// Decode returns the page, whose size the caller has accepted. Grey and RGB
// samples of more than 8 bits keep their numbers, in a picture of 16. Alpha is never premultiplied.
// Floating-point, signed and wider samples come as [*Reals].
func (p *Page) Decode() (image.Image, error) {
	offsetsTag, bytesTag := uint16(tagStripOffsets), uint16(tagStripBytes)
	if p.has(tagTileOffsets) {
		offsetsTag, bytesTag = tagTileOffsets, tagTileBytes
	}
	across, down := (p.Width-1)/p.blockWidth+1, (p.Height-1)/p.blockHeight+1
	blocks := across * down * min(p.planes, p.colors+min(p.alpha, 1))
	offsets, lengths := p.values(offsetsTag, blocks), p.values(bytesTag, blocks)
	if len(offsets) < blocks {
		return nil, io.ErrUnexpectedEOF
	}
	if slices.Contains(offsets, 0) { // as GDAL leaves out blocks with no data
		return nil, unsupportedf("sparse strips or tiles")
	}
	if p.blocksOverlap(lengths, blocks) {
		return nil, errors.New("the lengths of its strips or tiles are missing or impossible")
	}
	m, rows, err := p.newPicture()
	if err != nil {
		return nil, err
	}
	err = parallel.Try(context.Background(), across*down, func(place int) error {
		for i := place; i < blocks; i += across * down {
			length := p.file.Size() // where a file omits it, the decompressor finds the end
			if i < len(lengths) && lengths[i] > 0 {
				length = int64(lengths[i])
			}
			corner := image.Pt(place%across*p.blockWidth, place/across*p.blockHeight)
			store := rows(min(p.blockWidth, p.Width-corner.X), i/(across*down))
			if err := p.readBlock(io.NewSectionReader(p.file, int64(offsets[i]), length), corner, store); err != nil {
				return err
			}
		}
		return nil
	})
	if p.alpha == premultipliedAlpha {
		divideByAlpha(m)
	}
	return m, err
}

// A storeRow unpacks one row of a block, whose first pixel is the picture's first-th.
type storeRow func(packed []byte, first int)

// newPicture also returns a function that makes the storeRow of a block.
func (p *Page) newPicture() (image.Image, func(columns, plane int) storeRow, error) {
	if p.holdsReals() {
		r := p.newReals()
		return r, func(columns, plane int) storeRow { return p.realRows(r, columns, plane) }, nil
	}
	c, err := p.newCanvas()
	return c.picture, func(columns, plane int) storeRow { return p.canvasRows(c, columns, plane) }, err
}

// divideByAlpha makes a picture's samples what its type says that they are: not premultiplied.
func divideByAlpha(m image.Image) {
	if m, ok := m.(interface{ Opaque() bool }); ok && m.Opaque() {
		return
	}
	switch m := m.(type) {
	case *Reals:
		m.divideByAlpha()
	case *image.NRGBA:
		draw.Draw(m, m.Rect, (*image.RGBA)(m), image.Point{}, draw.Src)
	case *image.NRGBA64:
		draw.Draw(m, m.Rect, (*image.RGBA64)(m), image.Point{}, draw.Src)
	}
}

// blocksOverlap reports whether compressed blocks would have the same bytes read over and over.
// Blank tiles may share their data, but that is far shorter than their pixels.
func (p *Page) blocksOverlap(lengths []uint32, blocks int) bool {
	size := float64(p.file.Size())
	total := float64(blocks-len(lengths)) * size
	for _, length := range lengths {
		total += min(cmp.Or(float64(length), size), size)
	}
	return p.compression > uncompressed && total > 4*size+float64(p.Width)*float64(p.Height)*float64(p.samples)
}

func (p *Page) readBlock(block *io.SectionReader, corner image.Point, store storeRow) error {
	rows := min(p.blockHeight, p.Height-corner.Y)
	r, err := p.decompress(block, rows)
	if err != nil {
		return err
	}
	packed := make([]byte, (p.blockWidth*(p.samples/p.planes)*p.Bits+7)/8)
	for y := range rows {
		if _, err := io.ReadFull(r, packed); err != nil {
			return err
		}
		store(packed, (corner.Y+y)*p.Width+corner.X)
	}
	// Deflate's checksum comes at its end.
	if p.compression == deflate || p.compression == oldDeflate {
		if _, err := r.Read(packed[:1]); errors.Is(err, zlib.ErrChecksum) {
			return err
		}
	}
	return nil
}

func (p *Page) canvasRows(c *canvas, columns, plane int) storeRow {
	perPixel, differences := p.samples/p.planes, p.predictor == horizontal
	row := make([]uint16, columns*perPixel)
	return func(packed []byte, first int) {
		p.unpack(row, packed)
		for i := perPixel; differences && i < len(row); i++ {
			row[i] = (row[i] + row[i-perPixel]) & (1<<p.Bits - 1)
		}
		for i := range perPixel {
			c.store(first, plane+i, row[i:], perPixel)
		}
	}
}

func (p *Page) unpack(row []uint16, packed []byte) {
	switch p.Bits {
	case 8:
		for i := range row {
			row[i] = uint16(packed[i])
		}
	case 16:
		for i := range row {
			row[i] = p.order.Uint16(packed[2*i:])
		}
	default:
		held, count := uint32(0), 0
		for i := range row {
			for ; count < p.Bits; count, packed = count+8, packed[1:] {
				held = held<<8 | uint32(packed[0])
			}
			count -= p.Bits
			row[i] = uint16(held>>count) & (1<<p.Bits - 1)
		}
	}
}

// A canvas is the picture that the blocks fill.
type canvas struct {
	picture                 image.Image
	pix                     []byte
	sampleBytes, pixelBytes int
	// targets has the channels that each of the file's samples goes to.
	targets [][]int
	// levels has, for each of those samples, what every value becomes.
	levels [][]uint16
}

func (p *Page) newCanvas() (*canvas, error) {
	c := &canvas{sampleBytes: 1, pixelBytes: 4, targets: [][]int{{0}, {1}, {2}, {3}}[:p.colors]}
	top, white, opaque := 1<<p.Bits-1, 0xff, 0xff
	if p.Bits > 8 && p.photometric != separated {
		c.sampleBytes, white, opaque = 2, top, 0xffff
	}
	if p.photometric == paletted {
		white = top
	}
	c.levels = slices.Repeat([][]uint16{scale(top, white)}, p.colors)
	if p.photometric == whiteIsZero {
		slices.Reverse(c.levels[0])
	}
	switch {
	case p.alpha != noAlpha && p.colors == 1:
		c.targets = [][]int{{0, 1, 2}}
		fallthrough
	case p.alpha != noAlpha:
		c.targets, c.levels = append(c.targets, []int{3}), append(c.levels, scale(top, opaque))
	case p.colors == 1:
		c.pixelBytes = 1
	}
	c.pixelBytes *= c.sampleBytes
	c.pix = mem.Make[byte](p.Width * p.Height * c.pixelBytes)
	if p.colors == 3 && p.alpha == noAlpha {
		for i := 3 * c.sampleBytes; i < len(c.pix); i += c.pixelBytes {
			c.pix[i], c.pix[i+c.sampleBytes-1] = 0xff, 0xff
		}
	}
	var err error
	c.picture, err = p.pictureOver(c)
	return c, err
}

// scale maps 0 to top evenly onto 0 to newTop.
func scale(top, newTop int) []uint16 {
	levels := make([]uint16, top+1)
	for v := range levels {
		levels[v] = uint16((int64(v)*int64(newTop) + int64(top/2)) / int64(top))
	}
	return levels
}

func (p *Page) pictureOver(c *canvas) (image.Image, error) {
	m := image.RGBA{Pix: c.pix, Stride: p.Width * c.pixelBytes, Rect: image.Rect(0, 0, p.Width, p.Height)}
	switch deep := c.sampleBytes == 2; {
	case p.photometric == paletted:
		palette, err := p.palette()
		return &image.Paletted{Pix: m.Pix, Stride: m.Stride, Rect: m.Rect, Palette: palette}, err
	case p.photometric == separated:
		return (*image.CMYK)(&m), nil
	case c.pixelBytes == 1:
		return (*image.Gray)(&m), nil
	case c.pixelBytes == 2:
		return (*image.Gray16)(&m), nil
	case deep && p.alpha != noAlpha:
		return (*image.NRGBA64)(&m), nil
	case deep:
		return (*image.RGBA64)(&m), nil
	case p.alpha != noAlpha:
		return (*image.NRGBA)(&m), nil
	}
	return &m, nil
}

func (p *Page) palette() (color.Palette, error) {
	values := p.values(tagColorMap, 3*256+1)
	if len(values) == 0 || len(values)%3 != 0 {
		return nil, errors.New("its colour map is missing or has the wrong length")
	}
	factor := uint32(1)
	if slices.Max(values) <= 0xff { // written with 8 bits, against the standard
		factor = 0x101
	}
	n := len(values) / 3
	palette := make(color.Palette, n)
	for i := range palette {
		palette[i] = color.RGBA64{uint16(factor * values[i]), uint16(factor * values[n+i]), uint16(factor * values[2*n+i]), 0xffff}
	}
	return palette, nil
}

// store takes every step-th value as one sample of the pixels from first on.
func (c *canvas) store(first, sample int, values []uint16, step int) {
	if sample >= len(c.targets) {
		return
	}
	levels := c.levels[sample]
	for _, channel := range c.targets[sample] {
		at := first*c.pixelBytes + channel*c.sampleBytes
		for i := 0; i < len(values); i, at = i+step, at+c.pixelBytes {
			if level := levels[values[i]]; c.sampleBytes == 1 {
				c.pix[at] = byte(level)
			} else {
				c.pix[at], c.pix[at+1] = byte(level>>8), byte(level)
			}
		}
	}
}
