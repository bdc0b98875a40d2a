package jpegfec

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"image"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/link/signal"
)

const (
	// frameVersion is far from those of .imx, so that neither decoder takes the other's files.
	frameVersion = 'J'
	bestQuality  = 100
	// stripPixels keeps a strip far shorter than an LDPC block and far longer than its marker.
	stripPixels = 1 << 15
)

// A header stands in for all of the JPEG but its scans: the tables follow from the quality.
type header struct {
	Width, Height           uint16
	Color                   bool
	Mean                    [3]uint8 // Y, Cb and Cr
	Quality                 uint8
	Finer                   uint16 // so many strips, from the top, have the next higher quality
	StreamBytes, CodedBytes uint32
}

var overhead = frame.Overhead(binary.Size(header{}))

func (h header) size() image.Point { return image.Pt(int(h.Width), int(h.Height)) }

func (h header) qualityOf(strip int) int {
	if strip < int(h.Finer) {
		return int(h.Quality) + 1
	}
	return int(h.Quality)
}

// strips are the restart intervals. Without parity any error reaches the JPEG,
// so each is then a single row of blocks.
func (h header) strips(withParity bool) []image.Rectangle {
	height := 8
	if h.Color {
		height = 16
	}
	if withParity {
		height *= max(1, stripPixels/int(h.Width)/height)
	}
	var strips []image.Rectangle
	for top := 0; top < int(h.Height); top += height {
		strips = append(strips, image.Rect(0, top, int(h.Width), min(top+height, int(h.Height))))
	}
	return strips
}

func (h header) info() codec.Info {
	return codec.Info{
		Width: int(h.Width), Height: int(h.Height), Color: h.Color,
		Options: codec.Options{Scheme: Scheme},
		Bytes:   overhead + int(h.CodedBytes),
		Parts: []codec.Part{
			{Name: "header", Bits: 8 * int64(overhead)},
			{Name: "JPEG", Bits: 8 * int64(h.StreamBytes)},
			{Name: "parity", Bits: 8 * int64(h.CodedBytes-h.StreamBytes)},
		},
	}
}

var errNotOurs = errors.New("not a jpeg-fec file")

func open(data []byte, maxPixels int64) (*frame.Frame, header, error) {
	var h header
	f, err := frame.Open(signal.Received{Bytes: data})
	if err != nil {
		return nil, h, err
	}
	if _, err := binary.Decode(f.Header, binary.BigEndian, &h); err != nil || f.Version != frameVersion {
		return nil, h, errNotOurs
	}
	if h.Width == 0 || h.Height == 0 || h.Quality == 0 || h.qualityOf(0) > bestQuality || h.StreamBytes > h.CodedBytes {
		return nil, h, errNotOurs
	}
	// Any block of 8×8 pixels takes four bits or more.
	if int64(h.CodedBytes) > 100*int64(len(data)) || int64(h.Width)*int64(h.Height) > 128*int64(h.StreamBytes) {
		return nil, h, errors.New("the file is far shorter than its header says")
	}
	return f, h, checkPixels(h.size(), maxPixels)
}

func checkPixels(size image.Point, limit int64) error {
	if limit = cmp.Or(limit, codec.DefaultMaxPixels); int64(size.X)*int64(size.Y) > limit {
		return fmt.Errorf("%w: %d×%d is more than %d pixels", codec.ErrTooLarge, size.X, size.Y, limit)
	}
	return nil
}
