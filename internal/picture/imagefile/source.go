package imagefile

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"os"

	"github.com/imgmux/imgmux/internal/picture/srgb"
	"github.com/imgmux/imgmux/internal/sys/mem"
)

// A source is a file that need not be in memory.
type source struct {
	io.ReaderAt
	size int64
}

func sourceOf(data []byte) source { return source{bytes.NewReader(data), int64(len(data))} }

// restOfFile returns what r has yet to read, if r is a regular file.
func restOfFile(r io.Reader) (src source, ok bool) {
	f, ok := r.(*os.File)
	if !ok {
		return source{}, false
	}
	info, err := f.Stat()
	if err != nil || !info.Mode().IsRegular() {
		return source{}, false
	}
	offset, err := f.Seek(0, io.SeekCurrent)
	return source{f, info.Size()}.slice(offset, info.Size()), err == nil
}

// at returns n bytes, with zeros for those that cannot be read. Headers are
// inspected with it; reporting a short file is left to the decoders.
func (s source) at(offset int64, n int) []byte {
	data := make([]byte, n)
	if offset >= 0 && offset < s.size {
		_, _ = s.ReadAt(data[:min(int64(n), s.size-offset)], offset)
	}
	return data
}

// mostMetadataBytes bounds a block of EXIF or a colour profile.
const mostMetadataBytes = 4 << 20

// start returns the first n bytes, or all if there are fewer.
func (s source) start(n int64) []byte { return s.at(0, int(min(s.size, n))) }

// slice returns a part of the file, cut short where the file ends.
func (s source) slice(offset, n int64) source {
	n = max(0, min(n, s.size-offset))
	return source{io.NewSectionReader(s, offset, n), n}
}

func (s source) section() *io.SectionReader { return io.NewSectionReader(s, 0, s.size) }

func (s source) stream() *bufio.Reader { return bufio.NewReaderSize(s.section(), 1<<16) }

// concat reads parts of files as one.
func concat(parts []source) io.Reader {
	readers := make([]io.Reader, len(parts))
	for i, part := range parts {
		readers[i] = part.section()
	}
	return bufio.NewReaderSize(io.MultiReader(readers...), 1<<16)
}

const spoolBlockBytes = 4 << 20

// A spool buffers a stream in blocks, so that growing it copies nothing.
type spool struct {
	blocks [][]byte // all but the last are full
	size   int64
}

// fill adds a block. It returns io.EOF if that is the last one.
func (s *spool) fill(r io.Reader) (err error) {
	block := mem.Make[byte](spoolBlockBytes)[:0]
	for len(block) < cap(block) && err == nil {
		var n int
		n, err = r.Read(block[len(block):cap(block)])
		block = block[:len(block)+n]
	}
	s.blocks, s.size = append(s.blocks, block), s.size+int64(len(block))
	return err
}

func (s *spool) source() source { return source{s, s.size} }

func (s *spool) ReadAt(p []byte, offset int64) (n int, err error) {
	for n < len(p) {
		at := offset + int64(n)
		if at < 0 || at >= s.size {
			return n, io.EOF
		}
		n += copy(p[n:], s.blocks[at/spoolBlockBytes][at%spoolBlockBytes:])
	}
	return n, nil
}

// A header is what a file says about its picture.
type header struct {
	width, height int
	// orientation is the EXIF value, or 0.
	orientation int
	exif        source // its TIFF structure
	colors      srgb.Source
	// white is the largest sample that the picture can have; 0 means that of its type.
	// statedWhite is that of a file that we wrote, in a format that has no binding field for it.
	white, statedWhite int
	// pixelsPerByte is the most that the file's compression can achieve.
	pixelsPerByte float64
	notices       []string
	loss          string // the notice of pixels that the file lacks
	// For [Options.Exact]: the name of samples that the decoder rounds, and notices of what it leaves out.
	rounded string
	dropped []string
}

const (
	// unboundedRatio stands for compression that has no bound. A blank page
	// scanned at 600 dpi, as a fax TIFF, stays below it.
	unboundedRatio = 1 << 16
	// deflateRatio is the most that Deflate can compress.
	deflateRatio = 1032
	// lzwRatio is above what LZW with 12-bit codes can do.
	lzwRatio = 4096
)

func (h *header) note(notice string) {
	if notice != "" {
		h.notices = append(h.notices, notice)
	}
}

// noteSurplus reports bytes that a format has no place for. In one without
// checksums they are the only sign that the pixels are shifted or garbled.
func (h *header) noteSurplus(bytes int64) {
	if bytes > 0 {
		h.note(fmt.Sprintf("the file has %d more bytes than its header accounts for, so the picture may be garbled", bytes))
	}
}

// checkFits refuses a decompression bomb: a small file that claims a large picture.
func (h *header) checkFits(fileSize int64) error {
	const harmlessPixels = 1 << 24
	pixels := float64(h.width) * float64(h.height)
	if pixels > harmlessPixels && pixels > h.pixelsPerByte*float64(fileSize) {
		return fmt.Errorf("%d bytes are too few for the %d×%d picture that it claims", fileSize, h.width, h.height)
	}
	return nil
}
