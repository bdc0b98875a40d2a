package jpegfec

import (
	"errors"
	"fmt"
	"image"
	stdcolor "image/color"
	"math"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/lab/protect"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/internal/sys/num"
)

const (
	bestQuality = 100
	// stripPixels keeps a strip far shorter than an LDPC block and far longer than its marker.
	stripPixels = 1 << 15
)

// A header stands in for all of the JPEG but its scans: the tables follow from the quality.
type header struct {
	Width, Height uint16
	Color         bool
	Mean          [3]uint8 // Y, Cb and Cr
	Quality       uint8
	Finer         uint16 // so many tiles, from the top, have the next higher quality
}

// newHeader leaves the quality to [header.fill].
func newHeader(m image.Image) (header, error) {
	size := m.Bounds().Size()
	if max(size.X, size.Y) > math.MaxUint16 {
		return header{}, fmt.Errorf("a JPEG cannot be %d×%d; each side must be from 1 to %d", size.X, size.Y, math.MaxUint16)
	}
	return header{Width: uint16(size.X), Height: uint16(size.Y), Color: color.ShapeOf(m).Color, Mean: meanColor(m)}, nil
}

// meanColor returns Y, Cb and Cr.
func meanColor(m image.Image) [3]uint8 {
	size := m.Bounds().Size()
	mean := func(pix []uint8, step, stride int) uint8 {
		var sum int64
		for y := range size.Y {
			for x := range size.X {
				sum += int64(pix[y*stride+x*step])
			}
		}
		count := int64(size.X) * int64(size.Y)
		return uint8((sum + count/2) / count)
	}
	if gray, ok := m.(*image.Gray); ok {
		return [3]uint8{mean(gray.Pix, 1, gray.Stride), midGray, midGray}
	}
	rgba := m.(*image.RGBA)
	channel := func(i int) uint8 { return mean(rgba.Pix[i:], 4, rgba.Stride) }
	y, cb, cr := stdcolor.RGBToYCbCr(channel(0), channel(1), channel(2))
	return [3]uint8{y, cb, cr}
}

// check refuses a received header that no stream of that length can have.
func (h header) check(streamBytes int, maxPixels int64) error {
	if h.Width == 0 || h.Height == 0 || h.Quality == 0 || h.qualityOf(0) > bestQuality {
		return protect.ErrForeign
	}
	// Any block of 8×8 pixels takes four bits or more.
	if int64(h.Width)*int64(h.Height) > 128*int64(streamBytes) {
		return errors.New("the JPEG is far shorter than its header says")
	}
	return format.CheckSize(h.shape(), maxPixels)
}

func (h header) size() image.Point { return image.Pt(int(h.Width), int(h.Height)) }

func (h header) shape() color.Shape {
	return color.Shape{Width: int(h.Width), Height: int(h.Height), Color: h.Color}
}

func (h header) qualityOf(tile int) int {
	if tile < int(h.Finer) {
		return int(h.Quality) + 1
	}
	return int(h.Quality)
}

// unit is the side of JPEG's minimum coded unit.
func (h header) unit() int {
	if h.Color {
		return 16
	}
	return 8
}

// strips are the tiles behind an LDPC code. Without parity any error reaches
// the JPEG, so each is then a single row of units.
func (h header) strips(withParity bool) []image.Rectangle {
	if withParity {
		return h.tiles(1, max(1, stripPixels/int(h.Width)/h.unit()))
	}
	return h.tiles(1, 1)
}

// tiles returns the restart intervals, row by row: so many across, each so many units high.
func (h header) tiles(across, unitsHigh int) (tiles []image.Rectangle) {
	unit := h.unit()
	unitsWide := num.CeilDiv(int(h.Width), unit)
	for top := 0; top < int(h.Height); top += unitsHigh * unit {
		for i := range across {
			tile := image.Rect(i*unitsWide/across*unit, top, (i+1)*unitsWide/across*unit, top+unitsHigh*unit)
			tiles = append(tiles, tile.Intersect(image.Rectangle{Max: h.size()}))
		}
	}
	return tiles
}
