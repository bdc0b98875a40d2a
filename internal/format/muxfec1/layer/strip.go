package layer

import (
	"slices"

	"github.com/imgmux/imgmux/internal/sys/simd"
	"github.com/imgmux/imgmux/wavelet"
)

// A strip is the rows of all bands that belong to some lines of the picture.
type strip struct {
	bands []band // in the order of coding
	// The coder keeps a context level, a byte, for each coefficient, all in one slice.
	// After the bands come a place that stays zero and one for an enlarged parent.
	blankAt, parentAt, contextBytes int
	layers                          []quantized
}

// Zeros surround a band's context levels, so that no neighbour is out of bounds.
const (
	marginRows    = 3
	marginColumns = 8
)

type band struct {
	wavelet.Plane
	gain  float32
	class int
	// at is the place of the first coefficient's context level. The bands of a level share a stride.
	at, stride int
	// parent is nil at the coarsest level.
	parent *band
	// sources has the place that matches at in each kind of neighbour.
	sources [sourceKinds]int
}

// A quantized is what one layer says about a strip.
type quantized struct {
	step  Step
	terms []term
	ends  []int // of each band's terms
}

// A term is a coefficient that is not zero.
type term struct {
	at    int32   // the place of its context level
	value float32 // in steps
}

func newStrip(whole [][]wavelet.Band, gains []float32, width, top, lines int) *strip {
	s, planes := new(strip), len(whole)
	index := func(i, plane int) int { return i*planes + plane }
	reserve := func(level int) (at, stride int) {
		stride = roundUp((width-1)>>level+1+2*marginColumns, simd.WeighStep)
		at = s.contextBytes + marginRows*stride + marginColumns
		s.contextBytes += ((lines-1)>>level + 1 + 2*marginRows) * stride
		return at, stride
	}
	for i := range whole[0] {
		for plane := range planes {
			w := whole[plane][i]
			b := band{Plane: rowsOf(w, top, lines), gain: gains[i], class: classOf(w, plane)}
			b.at, b.stride = reserve(w.Level)
			s.bands = append(s.bands, b)
		}
	}
	s.blankAt, _ = reserve(1)
	s.parentAt, _ = reserve(1)
	s.contextBytes += 2 * simd.WeighStep

	for i := range whole[0] {
		for plane := range planes {
			b := &s.bands[index(i, plane)]
			copy(b.sources[:], slices.Repeat([]int{s.blankAt}, sourceKinds))
			b.sources[self] = b.at
			for turn := 1; turn < 3; turn++ {
				if i > 0 {
					b.sources[sibling+turn-1] = s.bands[index(i-(i-1)%3+(i-1+turn)%3, plane)].at
				}
				if planes > 1 {
					b.sources[otherPlane+turn-1] = s.bands[index(i, (plane+turn)%3)].at
				}
			}
			if i > 3 {
				b.parent, b.sources[parent] = &s.bands[index(i-3, plane)], s.parentAt
			}
		}
	}
	return s
}

func roundUp(n, multiple int) int { return (n + multiple - 1) / multiple * multiple }

func rowsOf(b wavelet.Band, top, lines int) wavelet.Plane {
	from, to := top>>b.Level, min(b.Height, (top+lines-1)>>b.Level+1)
	if b.Width == 0 || from >= to {
		return wavelet.Plane{}
	}
	return wavelet.Plane{Pix: b.Pix[from*b.Stride:], Width: b.Width, Height: to - from, Stride: b.Stride}
}

// add adds a layer to the coefficients.
func (s *strip) add(l quantized) {
	from := 0
	for i, to := range l.ends {
		b := &s.bands[i]
		scale := l.step.size() / b.gain
		rowAt, rowStart := b.at, 0
		for _, t := range l.terms[from:to] {
			for int(t.at) >= rowAt+b.Width {
				rowAt, rowStart = rowAt+b.stride, rowStart+b.Stride
			}
			b.Pix[rowStart+int(t.at)-rowAt] += float32(scale * t.value)
		}
		from = to
	}
}
