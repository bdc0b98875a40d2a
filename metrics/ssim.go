package metrics

import (
	"image"

	"github.com/imgmux/imgmux/internal/sys/num"
	"github.com/imgmux/imgmux/internal/sys/parallel"
)

const (
	windowSide = 7
	// The paper's C1 and C2, which keep the quotients stable in dark and in flat windows.
	c1 = (0.01 * peak) * (0.01 * peak)
	c2 = (0.03 * peak) * (0.03 * peak)
	// stripRows is fixed so that the rounding does not depend on the number of cores.
	stripRows = 128
)

// SSIM returns the structural similarity index of Wang, Bovik, Sheikh and
// Simoncelli (2004), from −1 to 1, where 1 means equal pictures. It fails if
// they are empty or differ in size.
//
// It is the mean over the channels and over every 7×7 window inside the picture,
// with equal weights and sample variances: the default of scikit-image. The paper,
// MATLAB and TensorFlow use an 11×11 Gaussian window, which gives other values. In a
// picture under 7 pixels wide or high, the window shrinks to fit.
func SSIM(a, b image.Image) (float64, error) { return Peak(0).SSIM(a, b) }

// SSIM is the function [SSIM] with this peak.
func (white Peak) SSIM(a, b image.Image) (float64, error) {
	p, err := newPair(a, b, white)
	if err != nil {
		return 0, err
	}
	window := image.Pt(min(windowSide, p.width), min(windowSide, p.height))
	across, down := p.width-window.X+1, p.height-window.Y+1

	strips := num.CeilDiv(down, stripRows)
	sums := make([]float64, strips*p.channels)
	parallel.For(len(sums), func(i int) {
		top := i % strips * stripRows
		if bottom := min(top+stripRows, down); p.deep {
			sums[i] = stripSSIM[int64](p, deepRows, i/strips, window, top, bottom)
		} else {
			sums[i] = stripSSIM[int32](p, byteRows, i/strips, window, top, bottom)
		}
	})
	total := 0.0
	for _, sum := range sums {
		total += sum
	}
	return total / (float64(across) * float64(down) * float64(p.channels)), nil
}

// moments are Σa, Σb, Σ(a²+b²) and Σab over at most one window. Samples of 16 bits need an int64.
type moments[T int32 | int64] struct{ a, b, squares, products T }

func (m moments[T]) plus(o moments[T]) moments[T] {
	return moments[T]{m.a + o.a, m.b + o.b, m.squares + o.squares, m.products + o.products}
}

func (m moments[T]) minus(o moments[T]) moments[T] {
	return moments[T]{m.a - o.a, m.b - o.b, m.squares - o.squares, m.products - o.products}
}

func momentsOf[T int32 | int64](a, b T) moments[T] {
	return moments[T]{a, b, a*a + b*b, a * b}
}

// stripSSIM sums the index of the windows whose first row is in [top, bottom).
func stripSSIM[T int32 | int64, S sample](p pair, rowsOf func(image.Image) rows[S], channel int, window image.Point, top, bottom int) float64 {
	rowsA, rowsB := rowsOf(p.a), rowsOf(p.b)
	columns := make([]moments[T], p.width) // each over the window's height
	total := 0.0
	for y := top; y < bottom+window.Y-1; y++ {
		a, b := rowsA(y, channel), rowsB(y, channel)
		for x := range columns {
			columns[x] = columns[x].plus(momentsOf(T(a[x]), T(b[x])))
		}
		first := y - window.Y + 1
		if first < top {
			continue
		}
		total += rowSSIM(columns, window, p.steps())
		a, b = rowsA(first, channel), rowsB(first, channel)
		for x := range columns {
			columns[x] = columns[x].minus(momentsOf(T(a[x]), T(b[x])))
		}
	}
	return total
}

// rowSSIM slides the window along columns and sums its index. Means are kept
// times n and variances times n(n−1), so that they stay exact integers.
func rowSSIM[T int32 | int64](columns []moments[T], window image.Point, steps float64) float64 {
	n := T(window.X * window.Y)
	meanC1 := c1 * steps * steps * float64(n*n)
	varianceC2 := c2 * steps * steps * float64(n*max(n-1, 1))

	var m moments[T]
	for _, column := range columns[:window.X-1] {
		m = m.plus(column)
	}
	total := 0.0
	for x, column := range columns[window.X-1:] {
		m = m.plus(column)
		meanProduct, meanSquares := m.a*m.b, m.a*m.a+m.b*m.b
		covariance, variances := n*m.products-meanProduct, n*m.squares-meanSquares
		total += (float64(2*meanProduct) + meanC1) * (float64(2*covariance) + varianceC2) /
			((float64(meanSquares) + meanC1) * (float64(variances) + varianceC2))
		m = m.minus(columns[x])
	}
	return total
}
