package imagefile

import (
	"io"

	"github.com/imgmux/imgmux/internal/sys/mem"
)

const spoolBlockBytes = 4 << 20

// A spool holds a stream in blocks, so that growing it copies nothing.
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
