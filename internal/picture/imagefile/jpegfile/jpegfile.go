// Package jpegfile reads JPEG files as cameras leave them.
//
// A file goes to image/jpeg first, with the Huffman tables and the end marker
// that it may lack. What that refuses goes to a slower decoder here, which takes
// any subsampling, counts restart intervals as the standard does, and keeps
// what it has when the data ends or stops making sense.
package jpegfile

import (
	"bufio"
	"bytes"
	"image"
	"image/jpeg"
	"io"
	"sync"

	"github.com/imgmux/imgmux/internal/picture/imagefile/ycbcr"
)

// Decode returns an *image.Gray, an opaque *image.RGBA or an *image.CMYK, and
// says in words what of it is lost, if anything. The caller has accepted the
// size in h, which is the file's header.
func Decode(file *io.SectionReader, h Header) (m image.Image, loss string, err error) {
	end := bytes.NewReader([]byte{0xff, markerEOI})
	if !h.lateHeight { // package jpeg knows no DNL
		m, err = jpeg.Decode(io.MultiReader(withDefaultTables(file), end))
	}
	// Without an end marker, whole scans may be missing, or padding taken for data.
	suspect := end.Len() == 0 && (h.progressive || unpadded(file).Size() < file.Size())
	if h.lateHeight || err != nil || suspect {
		planes, loss, err := Components(file, h)
		if err != nil {
			return nil, "", err
		}
		m, err = h.combine(planes)
		return m, loss, err
	}
	if planar, ok := m.(*image.YCbCr); ok {
		m = ycbcr.Interleave(h.Width, h.Height, ycbcr.PlanesOf(planar), ycbcr.Full)
	}
	return m, "", nil
}

// Components is like [Decode], but returns the components, with no meaning given to it.
func Components(file *io.SectionReader, h Header) (planes []ycbcr.Plane, loss string, err error) {
	d, err := newDecoder(h)
	if err != nil {
		return nil, "", err
	}
	if loss, err = d.read(bufio.NewReader(withDefaultTables(unpadded(file)))); err != nil {
		return nil, "", err
	}
	for _, c := range d.components {
		planes = append(planes, c.samples())
	}
	return planes, loss, nil
}

// withDefaultTables puts the Huffman tables of Annex K, which Motion JPEG leaves
// out, where the file's own will replace them.
func withDefaultTables(file *io.SectionReader) io.Reader {
	return io.MultiReader(bytes.NewReader(defaultTables()), from(file, 2))
}

// defaultTables is a start marker and the tables that image/jpeg writes.
var defaultTables = sync.OnceValue(func() []byte {
	var file bytes.Buffer
	_ = jpeg.Encode(&file, image.NewRGBA(image.Rect(0, 0, 1, 1)), nil) // a buffer takes every write
	data := file.Bytes()
	tables := data[bytes.Index(data, []byte{0xff, markerDHT}):bytes.Index(data, []byte{0xff, markerSOS})]
	return append([]byte{0xff, markerSOI}, tables...)
})

// unpadded drops the long run of zeros that ends a buffer which was never filled.
func unpadded(file *io.SectionReader) *io.SectionReader {
	const leastPadding = 64
	size, buffer := file.Size(), make([]byte, 4096)
	for size > 0 {
		tail := buffer[:min(size, int64(len(buffer)))]
		if n, _ := file.ReadAt(tail, size-int64(len(tail))); n < len(tail) {
			return file
		}
		kept := len(bytes.TrimRight(tail, "\x00"))
		if size -= int64(len(tail) - kept); kept > 0 {
			break
		}
	}
	if file.Size()-size < leastPadding {
		return file
	}
	return io.NewSectionReader(file, 0, size)
}
