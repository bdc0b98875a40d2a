package coeff

import (
	"image"

	"github.com/imgmux/imgmux/internal/sys/num"
	"github.com/imgmux/imgmux/wavelet"
)

// A strip is the rows of all bands that belong to some lines of the picture.
type strip struct {
	bounds image.Rectangle
	planes int
	// bands stand in the order of coding: the lowest band of each plane, and then level by
	// level from the coarsest, plane by plane, HL, LH and HH.
	bands []band
	// The layout of the coder's context map, which has a byte for each coefficient. After the
	// bands come side maps for the level at hand, each of mapBytes.
	mapsAt, mapBytes int
	layers           []layer
}

// The side maps.
const (
	blankMap  = iota // stays zero, and stands in for bands that do not exist
	parentMap        // the parent band at twice its size
	slopeMaps        // for each plane the low band's slopes: along rows, then along columns
)

// In the context map zeros surround each band, so that no neighbour is out of bounds.
// The margin after a row is also that before the next.
const (
	marginRows    = 4
	marginColumns = 8
)

// The orientations of a band. The first bit is set for a high-pass filter along rows, the second along columns.
const (
	lowLow = iota
	highLow
	lowHigh
	highHigh
)

type band struct {
	wavelet.Plane
	// gain makes an error in any band weigh the same in the picture.
	gain                      float32
	level, plane, orientation int
	// at is the first coefficient's offset in the context map. The bands of a level share a stride.
	at, stride int
}

// A layer is a quality layer: the result of one pass over a strip.
type layer struct {
	step  logStep
	terms []term
	// ends has the end of each band's terms, for the bands that were begun.
	ends []int
	// whole is unset if the data ran out within the layer.
	whole bool
}

// A term is what a layer adds to a coefficient, if that is not zero.
type term struct {
	at    int32 // the coefficient's offset in the context map
	value int32 // in 16ths, times the band's gain
}

// newStrips cuts planes, which need not be transformed yet, into strips that share their memory.
func newStrips(planes []wavelet.Plane, levels, lines int) []*strip {
	var bands []band
	width, height := planes[0].Width, planes[0].Height
	for first, count := 0, 1; first <= 3*levels; first, count = first+count, 3 {
		for plane, p := range planes {
			for i, w := range (wavelet.Transform{Levels: levels}).Bands(p)[first:][:count] {
				b := band{Plane: w.Plane, level: w.Level, plane: plane, orientation: w.X + 2*w.Y}
				if plane == 0 {
					b.gain = float32(w.Gain(width, height))
				} else {
					b.gain = bands[first*len(planes)+i].gain
				}
				bands = append(bands, b)
			}
		}
	}
	var strips []*strip
	for top := 0; top < height; top += lines {
		strips = append(strips, newStrip(bands, len(planes), image.Rect(0, top, width, min(height, top+lines))))
	}
	return strips
}

func newStrip(whole []band, planes int, bounds image.Rectangle) *strip {
	s := &strip{bounds: bounds, planes: planes}
	for _, b := range whole {
		from, to := bounds.Min.Y>>b.level, min(b.Height, num.CeilDiv(bounds.Max.Y, 1<<b.level))
		if b.Width == 0 || from >= to {
			b.Plane = wavelet.Plane{}
		} else {
			b.Pix, b.Height = b.Pix[from*b.Stride:], to-from
		}
		b.stride, b.at = s.stride(b.level), s.mapsAt+s.firstOffset(b.level)
		s.mapsAt += s.contextBytes(b.level) * toInt(b.Height > 0)
		s.bands = append(s.bands, b)
	}
	s.mapBytes = s.contextBytes(1)
	for i, b := range s.bands {
		if b.Height == 0 { // as most bands of a thin picture are
			s.bands[i].at = s.mapAt(blankMap, b.level)
		}
	}
	return s
}

// lowSize returns the size of the low band after some splits. No band of that level is larger.
func (s *strip) lowSize(level int) (width, height int) {
	return num.CeilDiv(s.bounds.Dx(), 1<<level), num.CeilDiv(s.bounds.Dy(), 1<<level)
}

func (s *strip) stride(level int) int {
	width, _ := s.lowSize(level)
	return width + marginColumns
}

func (s *strip) firstOffset(level int) int { return marginRows*s.stride(level) + marginColumns }

func (s *strip) contextBytes(level int) int {
	_, height := s.lowSize(level)
	return (height + 2*marginRows + 1) * s.stride(level)
}

// mapAt returns the offset in a side map that matches the first coefficient of a level's bands.
func (s *strip) mapAt(which, level int) int {
	return s.mapsAt + which*s.mapBytes + s.firstOffset(level)
}

func (s *strip) levels() int { return s.bands[0].level }

// indexOf returns a band's place in the order of coding.
func (s *strip) indexOf(level, plane, orientation int) int {
	if orientation == lowLow {
		return plane
	}
	return s.planes*(1+3*(s.levels()-level)) + 3*plane + orientation - 1
}

// parent returns the index of the band of the same kind one level up, or -1.
func (s *strip) parent(b *band) int {
	if b.level == s.levels() {
		return -1
	}
	return s.indexOf(b.level+1, b.plane, b.orientation)
}

// add adds a layer, times sign, to the coefficients. If fixed, it sums the terms themselves in their memory.
func (s *strip) add(l *layer, sign float32, fixed bool) {
	from := 0
	for i, to := range l.ends {
		b := &s.bands[i]
		scale, rowAt, rowStart := sign/16/b.gain, b.at, 0
		for _, t := range l.terms[from:to] {
			for int(t.at) >= rowAt+b.Width {
				rowAt, rowStart = rowAt+b.stride, rowStart+b.Stride
			}
			if at := rowStart + int(t.at) - rowAt; fixed {
				integers(b.Plane)[at] += t.value
			} else {
				b.Pix[at] += float32(scale * float32(t.value))
			}
		}
		from = to
	}
}

func (s *strip) describe() Strip {
	d := Strip{Bounds: s.bounds, Layers: len(s.layers)}
	for _, l := range s.layers {
		d.WholeLayers += toInt(l.whole)
		for level := 1; level <= s.levels(); level++ {
			if l.whole || len(l.ends) > s.indexOf(level, 0, highHigh) {
				d.Steps[level-1] = l.step.size()
			}
		}
	}
	return d
}
