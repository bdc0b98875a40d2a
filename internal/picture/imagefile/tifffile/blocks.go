package tifffile

import (
	"bufio"
	"bytes"
	"compress/zlib"
	"errors"
	"io"
	"math/bits"
	"slices"

	"github.com/imgmux/imgmux/internal/picture/imagefile/jpegfile"
	"github.com/imgmux/imgmux/internal/picture/imagefile/ycbcr"
	"golang.org/x/image/tiff/lzw"
)

// Values of the compression tag.
const (
	uncompressed   = 1
	faxGroup3      = 3
	faxGroup4      = 4
	lzwCompression = 5
	oldJPEG        = 6
	newJPEG        = 7
	deflate        = 8
	packBits       = 32773
	oldDeflate     = 32946
)

// PixelsPerByte is the most that the page's compression can achieve, or 0 if it has no bound.
func (p *Page) PixelsPerByte() float64 {
	const lzwRatio = 4096 // also above the others'
	plain := 8 / float64(p.Bits*p.colors)
	switch p.compression {
	case 0, uncompressed:
		return plain
	case faxGroup3, faxGroup4:
		return 0
	}
	return plain * lzwRatio
}

func (p *Page) readCompression() error {
	switch p.compression {
	case 0, uncompressed, packBits:
	case lzwCompression, deflate, oldDeflate:
		// With other compressions, programs leave the tag behind unused.
		p.predictor = p.value(tagPredictor, 1)
	case faxGroup3, faxGroup4:
		if p.Bits*p.samples != 1 {
			return errors.New("it is a fax of more than one bit a pixel")
		}
		if p.compression == faxGroup3 && p.value(tagGroup3Options, 0)&faxTwoDimensional != 0 {
			return unsupportedf("Group 3 fax with two-dimensional coding")
		}
	case newJPEG:
		if p.Bits != 8 {
			return unsupportedf("%d-bit JPEG", p.Bits)
		}
		return nil
	case oldJPEG:
		return unsupportedf("old-style JPEG compression")
	default:
		if p.holdsReals() {
			return ErrRareCompression
		}
		return unsupportedf("compression %d", p.compression)
	}
	if p.photometric == yCbCr {
		return unsupportedf("YCbCr without JPEG compression")
	}
	if p.predictor > floatingPoint || p.predictor == floatingPoint && p.format != floating {
		return unsupportedf("predictor %d", p.predictor)
	}
	return nil
}

// Values of the predictor tag. Both store the difference from the pixel on the left.
const (
	horizontal    = 2
	floatingPoint = 3
)

// decompress returns the rows of a block as an uncompressed file would hold them.
func (p *Page) decompress(block *io.SectionReader, rows int) (io.Reader, error) {
	const lowBitFirst = 2
	if p.compression == newJPEG {
		return p.decompressJPEG(block, rows)
	}
	var r io.Reader = block
	if p.value(tagFillOrder, 1) == lowBitFirst {
		r = reversedBits{r}
	}
	switch p.compression {
	case faxGroup3, faxGroup4:
		return p.decompressFax(r, rows)
	case lzwCompression:
		return lzw.NewReader(r, lzw.MSB, 8), nil
	case deflate, oldDeflate:
		return zlib.NewReader(r)
	case packBits:
		return &packBitsReader{r: bufio.NewReader(r)}, nil
	}
	return bufio.NewReader(r), nil
}

type reversedBits struct{ io.Reader }

func (r reversedBits) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	for i, b := range p[:n] {
		p[i] = bits.Reverse8(b)
	}
	return n, err
}

// A packBitsReader expands the run lengths of TIFF 6.0, section 9.
type packBitsReader struct {
	r       *bufio.Reader
	run     [128]byte
	pending []byte
}

func (r *packBitsReader) Read(p []byte) (int, error) {
	for len(r.pending) == 0 {
		code, err := r.r.ReadByte()
		switch count := int(int8(code)); {
		case err != nil, count == -128:
		case count >= 0:
			r.pending = r.run[:count+1]
			_, err = io.ReadFull(r.r, r.pending)
		default:
			r.pending = r.run[:1-count]
			code, err = r.r.ReadByte()
			for i := range r.pending {
				r.pending[i] = code
			}
		}
		if err != nil {
			return 0, err
		}
	}
	n := copy(p, r.pending)
	r.pending = r.pending[n:]
	return n, nil
}

// decompressJPEG decodes a block, whose tables the file may hold once for all (TIFF Technical Note 2).
func (p *Page) decompressJPEG(block *io.SectionReader, rows int) (io.Reader, error) {
	const markerBytes, mostTableBytes, mostPadding = 2, 1 << 16, 32
	// Noise at the highest quality takes under 2 bytes a sample.
	data, err := io.ReadAll(io.LimitReader(block, 4*int64(p.blockWidth)*int64(p.blockHeight)*int64(p.samples)+1<<20))
	if err != nil {
		return nil, err
	}
	if tables := p.bytes(tagJPEGTables, mostTableBytes); min(len(tables), len(data)) > markerBytes {
		data = slices.Concat(tables[:len(tables)-markerBytes], data[markerBytes:])
	}
	h, err := jpegfile.ReadHeader(sectionOf(data))
	switch {
	case err != nil:
		return nil, err
	case h.Width < p.blockWidth || h.Width-p.blockWidth > mostPadding || h.Height < rows || h.Height-p.blockHeight > mostPadding:
		return nil, errors.New("a JPEG in it has the wrong size")
	}
	planes, loss, err := jpegfile.Components(sectionOf(data), h)
	switch {
	case err != nil:
		return nil, err
	case loss != "":
		return nil, errors.New("a JPEG in it is not whole")
	case len(planes) != p.samples/p.planes:
		return nil, errors.New("a JPEG in it has the wrong number of components")
	}
	var matrix *ycbcr.Matrix
	if p.photometric == yCbCr {
		matrix = ycbcr.Full
	}
	m := ycbcr.Interleave(h.Width, h.Height, planes, matrix)
	out := m.Pix[:0]
	for y := range rows {
		for pixel := range slices.Chunk(m.Pix[y*m.Stride:][:4*p.blockWidth], 4) {
			out = append(out, pixel[:len(planes)]...)
		}
	}
	return bytes.NewReader(out), nil
}
