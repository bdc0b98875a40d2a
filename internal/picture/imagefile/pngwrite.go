package imagefile

import (
	"bytes"
	"compress/flate"
	"encoding/binary"
	"hash/adler32"
	"hash/crc32"
	"image"
	"io"
	"runtime"
	"slices"
	"strconv"
	"sync"

	"github.com/imgmux/imgmux/internal/sys/num"
	"github.com/imgmux/imgmux/internal/sys/parallel"
)

const (
	pngStripBytes = 1 << 19
	// whiteKeyword names the text that states a white below that of the depth.
	// An sBIT chunk cannot: it says that the samples were scaled up.
	whiteKeyword = "Max Sample Value"
)

// WritePNG writes an opaque picture as a PNG that [HasMark] knows.
func WritePNG(w io.Writer, m image.Image) error { return PNG.WriteMarked(w, m) }

// writePNG compresses strips on all cores and uses one filter, where image/png uses one
// core and tries five filters on each row. The bytes do not depend on the number of cores.
func writePNG(w io.Writer, m image.Image, white int, mark mark) error {
	const (
		zlibHeader     = "\x78\x01"
		emptyLastBlock = "\x03\x00"
	)
	r := writableRaster(m)
	colorType := map[int]byte{1: 0, 3: 2}[r.colors]
	fields := binary.BigEndian.AppendUint32(nil, uint32(r.Rect.Dx()))
	fields = binary.BigEndian.AppendUint32(fields, uint32(r.Rect.Dy()))
	start := appendChunk([]byte(pngSignature), "IHDR", append(fields, byte(8*r.sampleBytes), colorType, 0, 0, 0))
	start = append(start, mark.text...)
	if white != r.top() {
		start = appendText(start, Text{whiteKeyword, strconv.Itoa(white)})
	}
	if _, err := w.Write(appendChunk(start, "IDAT", []byte(zlibHeader))); err != nil {
		return err
	}

	checksum := adler32.New()
	stripRows := max(1, pngStripBytes/(1+r.rowBytes()))
	strips := make([]pngStrip, 2*runtime.GOMAXPROCS(0))
	for top := 0; top < r.Rect.Dy(); top += len(strips) * stripRows {
		batch := strips[:min(len(strips), num.CeilDiv(r.Rect.Dy()-top, stripRows))]
		parallel.For(len(batch), func(i int) {
			from := top + i*stripRows
			batch[i].compress(r, from, min(from+stripRows, r.Rect.Dy()))
		})
		for i := range batch {
			checksum.Write(batch[i].filtered)
			if _, err := w.Write(batch[i].chunk); err != nil {
				return err
			}
		}
	}
	end := appendChunk(nil, "IDAT", checksum.Sum([]byte(emptyLastBlock)))
	_, err := w.Write(appendChunk(end, "IEND", nil))
	return err
}

// A pngStrip turns some rows into Deflate blocks that end on a byte boundary.
type pngStrip struct {
	filtered, chunk []byte
	deflated        bytes.Buffer
}

// deflaters are reused, since making one takes longer than a small picture does.
var deflaters = sync.Pool{New: func() any {
	w, _ := flate.NewWriter(nil, flate.BestSpeed)
	return w
}}

func (s *pngStrip) compress(r raster, from, to int) {
	const filterAverage = 3
	rowBytes := r.rowBytes()
	above, row := make([]byte, rowBytes), make([]byte, rowBytes)
	if from > 0 {
		r.packRow(above, from-1)
	}
	size := (to - from) * (1 + rowBytes)
	s.filtered = slices.Grow(s.filtered[:0], size)[:size]
	for y := from; y < to; y++ {
		out := s.filtered[(y-from)*(1+rowBytes):]
		r.packRow(row, y)
		out[0] = filterAverage
		subtractAverage(out[1:], row, above, r.colors*r.sampleBytes)
		above, row = row, above
	}

	// Neither a fixed level nor writing to memory can fail.
	deflater := deflaters.Get().(*flate.Writer)
	defer deflaters.Put(deflater)
	s.deflated.Reset()
	deflater.Reset(&s.deflated)
	_, _ = deflater.Write(s.filtered)
	_ = deflater.Flush()
	s.chunk = appendChunk(s.chunk[:0], "IDAT", s.deflated.Bytes())
}

// subtractAverage predicts each byte by the mean of those to its left and above.
func subtractAverage(out, row, above []byte, pixelBytes int) {
	for i := range min(pixelBytes, len(row)) {
		out[i] = row[i] - above[i]/2
	}
	for i := pixelBytes; i < len(row); i++ {
		out[i] = row[i] - byte((uint(row[i-pixelBytes])+uint(above[i]))/2)
	}
}

func appendChunk(out []byte, name string, body []byte) []byte {
	out = binary.BigEndian.AppendUint32(out, uint32(len(body)))
	checked := len(out)
	out = append(append(out, name...), body...)
	return binary.BigEndian.AppendUint32(out, crc32.ChecksumIEEE(out[checked:]))
}
