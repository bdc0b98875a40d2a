package station

import (
	"bytes"
	"fmt"
	"image"
	"io"
	"os"

	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/imgmux/imgmux/internal/sys/safefile"
	"github.com/imgmux/imgmux/packet"
)

// A stamp is a comment in a PNG that says what it was made from. It tells the
// station's PNGs from people's files, and keeps a poor pass from replacing a
// better picture whose packets have been deleted.
type stamp struct {
	id      packet.ID
	packets int // no more than the picture needs
	plain   bool
	effort  int
}

const (
	stampStart  = "imgmux picture "
	stampFormat = stampStart + "%s from %d packets, plain=%t effort=%d."
)

func (s stamp) supersedes(old stamp) bool {
	return s != old && (s.id != old.id || s.packets >= old.packets)
}

func stampedPNG(m image.Image, s stamp) ([]byte, error) {
	var png bytes.Buffer
	err := imagefile.WriteCommentedPNG(&png, m, fmt.Sprintf(stampFormat, s.id, s.packets, s.plain, s.effort))
	return png.Bytes(), err
}

func stampOf(png *io.SectionReader) (s stamp, ok bool) {
	start := safefile.Start(png)
	i := bytes.Index(start, []byte(stampStart))
	if i < 0 {
		return s, false
	}
	var id string
	_, err := fmt.Sscanf(string(start[i:]), stampFormat, &id, &s.packets, &s.plain, &s.effort)
	s.id, ok = parseID(id)
	return s, ok && err == nil
}

func stampOfFile(path string) (stamp, bool) {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return stamp{}, false
	}
	f, err := os.Open(path)
	if err != nil {
		return stamp{}, false
	}
	defer f.Close()
	return stampOf(io.NewSectionReader(f, 0, info.Size()))
}
