package imagefile

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"image"
	"image/color"
	"io"
	"math/bits"
	"slices"

	"github.com/imgmux/imgmux/internal/sys/mem"
)

// Values of a BMP's compression field.
const (
	bmpPlain = iota
	bmpRLE8
	bmpRLE4
	bmpBitFields
	bmpAlphaBitFields = 6
)

// A bmpHeader starts a Windows or OS/2 bitmap. Package bmp refuses the run
// lengths, bit fields and 16-bit pixels that ImageMagick, GIMP and Windows write.
type bmpHeader struct {
	width, height int
	topDown       bool
	depth         int
	compression   uint32
	masks         [4]uint32 // red, green, blue, alpha
	palette       color.Palette
	raster        source
}

func readBMPHeader(src source) (bmpHeader, error) {
	const fileBytes, os2Bytes, windowsBytes, withAlphaMaskBytes = 14, 12, 40, 56
	le := binary.LittleEndian
	info := src.at(fileBytes, withAlphaMaskBytes)
	infoBytes := int64(le.Uint32(info))
	if src.size < fileBytes+infoBytes {
		return bmpHeader{}, io.ErrUnexpectedEOF
	}
	rasterAt := int64(le.Uint32(src.at(10, 4)))
	h := bmpHeader{raster: src.slice(rasterAt, src.size)}
	entryBytes := 4
	switch {
	case infoBytes == os2Bytes:
		h.width, h.height, h.depth = int(le.Uint16(info[4:])), int(le.Uint16(info[6:])), int(le.Uint16(info[10:]))
		entryBytes = 3
	case infoBytes >= windowsBytes:
		height := int(int32(le.Uint32(info[8:])))
		h.width, h.height, h.topDown = int(int32(le.Uint32(info[4:]))), max(height, -height), height < 0
		h.depth, h.compression = int(le.Uint16(info[14:])), le.Uint32(info[16:])
	default:
		return h, unsupportedFeature(fmt.Sprintf("a header of %d bytes", infoBytes))
	}

	switch {
	case h.compression == bmpPlain && slices.Contains([]int{1, 2, 4, 8}, h.depth),
		h.compression == bmpRLE8 && h.depth == 8,
		h.compression == bmpRLE4 && h.depth == 4:
		table := src.slice(fileBytes+infoBytes, min(rasterAt-fileBytes-infoBytes, int64(entryBytes)<<h.depth))
		for entry := range slices.Chunk(table.at(0, int(table.size)/entryBytes*entryBytes), entryBytes) {
			h.palette = append(h.palette, color.RGBA{entry[2], entry[1], entry[0], 0xff})
		}
	case h.compression == bmpPlain && h.depth == 16:
		h.masks = [4]uint32{0x7c00, 0x03e0, 0x001f}
	case h.compression == bmpPlain && (h.depth == 24 || h.depth == 32):
		h.masks = [4]uint32{0xff0000, 0x00ff00, 0x0000ff}
		if h.depth == 32 && infoBytes >= withAlphaMaskBytes {
			h.masks[3] = le.Uint32(info[windowsBytes+12:])
		}
	case (h.compression == bmpBitFields || h.compression == bmpAlphaBitFields) && (h.depth == 16 || h.depth == 32):
		for i := range h.masks {
			h.masks[i] = le.Uint32(info[windowsBytes+4*i:])
		}
		if h.compression == bmpBitFields && infoBytes < withAlphaMaskBytes {
			h.masks[3] = 0
		}
	default:
		return h, unsupportedFeature(fmt.Sprintf("compression %d at %d bits a pixel", h.compression, h.depth))
	}
	return h, nil
}

func (h bmpHeader) runLengthCoded() bool { return h.compression == bmpRLE8 || h.compression == bmpRLE4 }

func openBMP(src source, h *header) (decoder, error) {
	const longestRun = 255 // in two bytes
	bmp, err := readBMPHeader(src)
	h.width, h.height, h.pixelsPerByte = bmp.width, bmp.height, 8/float64(max(bmp.depth, 1))
	if bmp.runLengthCoded() {
		h.pixelsPerByte = longestRun / 2.0
	}
	// The stated length of the file includes a profile or padding, but some programs leave it 0.
	stated := int64(binary.LittleEndian.Uint32(src.at(2, 4)))
	h.noteSurplus(min(src.size-stated, bmp.raster.size-bmp.rowBytes()*int64(bmp.height)))
	if slices.ContainsFunc(bmp.masks[:], func(mask uint32) bool { return bits.OnesCount32(mask) > 8 }) {
		h.rounded = "a BMP's samples of more than 8 bits"
	}
	h.noteWidened(bits.OnesCount32(bmp.masks[0]))
	return bmp.decode, err
}

func (h bmpHeader) decode() (image.Image, error) {
	if h.depth > 8 {
		return h.readColors()
	}
	m := image.NewPaletted(image.Rect(0, 0, h.width, h.height), h.palette)
	if h.runLengthCoded() {
		return m, h.readRuns(h.raster.stream(), m.Pix)
	}
	return m, h.eachRow(func(y int, row []byte) {
		for x := range h.width {
			m.Pix[y*h.width+x] = h.index(row, x)
		}
	})
}

// index returns the i-th of the palette indices packed in data.
func (h bmpHeader) index(data []byte, i int) byte {
	bit := i * h.depth
	return data[bit/8] << (bit % 8) >> (8 - h.depth)
}

// rowAt returns the place in the picture of the file's i-th row.
func (h bmpHeader) rowAt(i int) int {
	if h.topDown {
		return i
	}
	return h.height - 1 - i
}

func (h bmpHeader) rowBytes() int64 { return (int64(h.width)*int64(h.depth) + 31) / 32 * 4 }

func (h bmpHeader) eachRow(use func(y int, row []byte)) error {
	rowBytes := h.rowBytes()
	if h.raster.size < rowBytes*int64(h.height) {
		return io.ErrUnexpectedEOF
	}
	r, row := h.raster.stream(), make([]byte, rowBytes, rowBytes+3) // room to load any pixel as 32 bits
	for i := range h.height {
		if _, err := io.ReadFull(r, row); err != nil {
			return err
		}
		use(h.rowAt(i), row)
	}
	return nil
}

func (h bmpHeader) readColors() (image.Image, error) {
	m := mem.NewRGBA(h.width, h.height)
	var anyAlpha byte
	err := h.eachRow(func(y int, row []byte) {
		for c, mask := range h.masks {
			shift := bits.TrailingZeros32(mask)
			scale, out := 0xff/float32(max(mask>>shift, 1)), m.Pix[y*m.Stride+c:]
			for x := range h.width {
				field := binary.LittleEndian.Uint32(row[x*(h.depth/8):][:4]) & mask >> shift
				out[4*x] = byte(float32(float32(field)*scale) + 0.5)
			}
		}
		for x := range h.width {
			anyAlpha |= m.Pix[y*m.Stride+4*x+3]
		}
	})
	if anyAlpha != 0 {
		return (*image.NRGBA)(m), err
	}
	// An alpha of 0 throughout is padding.
	for i := 3; i < len(m.Pix); i += 4 {
		m.Pix[i] = 0xff
	}
	return m, err
}

// readRuns decodes RLE8 and RLE4. Pixels that are skipped keep index 0, and
// those beyond the edge, with which some programs pad their rows, are dropped.
func (h bmpHeader) readRuns(r *bufio.Reader, indices []byte) error {
	const endOfRow, endOfPicture, jump = 0, 1, 2
	var x, row int
	put := func(count int, data []byte, period int) {
		for i := range min(count, h.width-x) {
			indices[h.rowAt(row)*h.width+x+i] = h.index(data, i%period)
		}
		x = min(x+count, h.width)
	}
	data := make([]byte, 256)
	for row < h.height {
		if _, err := io.ReadFull(r, data[:2]); err != nil {
			return err
		}
		var err error
		switch count, code := int(data[0]), int(data[1]); {
		case count > 0:
			put(count, data[1:], 8/h.depth)
		case code == endOfRow:
			x, row = 0, row+1
		case code == endOfPicture:
			return nil
		case code == jump:
			_, err = io.ReadFull(r, data[:2])
			x, row = min(x+int(data[0]), h.width), row+int(data[1])
		default: // that many indices follow, padded to 16 bits
			_, err = io.ReadFull(r, data[:(code*h.depth+15)/16*2])
			put(code, data, code)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
