package metrics

import (
	"image"
	"math"

	"github.com/imgmux/imgmux/internal/sys/parallel"
	"github.com/imgmux/imgmux/internal/sys/simd"
)

const (
	gaussianSide  = 11
	gaussianSigma = 1.5
)

// scaleWeights are the paper's exponents, from the finest scale to the coarsest.
var scaleWeights = [...]float64{0.0448, 0.2856, 0.3001, 0.2363, 0.1333}

// MSSSIM returns the multi-scale structural similarity index of Wang, Simoncelli
// and Bovik (2003), from 0 to 1, where 1 means equal pictures. It fails if they
// are empty or differ in size.
//
// It has the paper's five scales and exponents, and an 11×11 Gaussian window with
// σ = 1.5 at every place inside the picture. A scale is the means of 2×2 samples of
// the one before, whose last row or column is repeated if it lacks a partner;
// pytorch-msssim pads with zeros instead, and then differs by up to 0.02. A
// negative factor counts as 0. The result is the mean of the channels' indices.
//
// The paper's index needs 161 pixels a side. In a smaller picture the window and
// its σ shrink to fit each scale, and the value is not comparable with published ones.
func MSSSIM(a, b image.Image) (float64, error) { return Peak(0).MSSSIM(a, b) }

// MSSSIM is the function [MSSSIM] with this peak.
func (white Peak) MSSSIM(a, b image.Image) (float64, error) {
	p, err := newPair(a, b, white)
	if err != nil {
		return 0, err
	}
	total := 0.0
	for channel := range p.channels {
		index, s := 1.0, finestScale(p, byteRows, channel)
		if p.deep {
			s = finestScale(p, deepRows, channel)
		}
		for i, weight := range scaleWeights {
			if i > 0 {
				s = s.halved()
			}
			index *= math.Pow(max(0, s.similarity(i == len(scaleWeights)-1)), weight)
		}
		total += index
	}
	return total / float64(p.channels), nil
}

// A scale is one channel of two pictures, as their sum a+b−255 and their difference a−b.
// The index follows from the moments of these without catastrophic cancellation in float32.
type scale struct {
	width, height int
	// newReader returns a function that fills in row y, for one goroutine.
	newReader func() func(y int, sum, difference []float32)
}

func finestScale[S sample](p pair, rowsOf func(image.Image) rows[S], channel int) scale {
	return scale{p.width, p.height, func() func(int, []float32, []float32) {
		rowsA, rowsB := rowsOf(p.a), rowsOf(p.b)
		return func(y int, sum, difference []float32) {
			sumAndDifference(sum, difference, rowsA(y, channel), rowsB(y, channel), int32(p.white))
			if p.white != peak {
				simd.Scale(sum, sum, float32(1/p.steps()))
				simd.Scale(difference, difference, float32(1/p.steps()))
			}
		}
	}}
}

func sumAndDifference[S sample](sum, difference []float32, a, b []S, white int32) {
	sum, difference, b = sum[:len(a)], difference[:len(a)], b[:len(a)]
	for x := range a {
		sum[x], difference[x] = float32(int32(a[x])+int32(b[x])-white), float32(int32(a[x])-int32(b[x]))
	}
}

func (s scale) halved() scale {
	width, height := (s.width+1)/2, (s.height+1)/2
	sums, differences := make([]float32, width*height), make([]float32, width*height)
	parallel.Rows(width, height, func(from, to int) {
		read, sum, difference := s.newReader(), make([]float32, s.width), make([]float32, s.width)
		for y := 2 * from; y < 2*to; y++ {
			read(min(y, s.height-1), sum, difference)
			addQuarters(sums[y/2*width:][:width], sum)
			addQuarters(differences[y/2*width:][:width], difference)
		}
	})
	read := func(y int, sum, difference []float32) {
		copy(sum, sums[y*width:])
		copy(difference, differences[y*width:])
	}
	return scale{width, height, func() func(int, []float32, []float32) { return read }}
}

func addQuarters(dst, row []float32) {
	for x := range dst {
		dst[x] += (row[2*x] + row[min(2*x+1, len(row)-1)]) / 4
	}
}

// similarity is the mean over all windows of contrast times structure, and if asked, times luminance.
func (s scale) similarity(withLuminance bool) float64 {
	across, down := gaussian(min(gaussianSide, s.width)), gaussian(min(gaussianSide, s.height))
	columns, rows := s.width-len(across)+1, s.height-len(down)+1
	sums := make([]float64, (rows+stripRows-1)/stripRows)
	parallel.Ranges(rows, stripRows, func(top, bottom int) {
		read := s.newReader()
		var terms [4][]float32 // the sum, the difference and their squares
		var blurs [4]*blur
		for i := range terms {
			terms[i], blurs[i] = make([]float32, s.width), newBlur(across, down, s.width)
		}
		for y := top; y < bottom+len(down)-1; y++ {
			read(y, terms[0], terms[1])
			square(terms[2], terms[0])
			square(terms[3], terms[1])
			for i, b := range blurs {
				b.push(terms[i])
			}
			if y-top >= len(down)-1 {
				sums[top/stripRows] += rowSimilarity(blurs[0].means(), blurs[1].means(), blurs[2].means(), blurs[3].means(), withLuminance)
			}
		}
	})
	total := 0.0
	for _, sum := range sums {
		total += sum
	}
	return total / (float64(columns) * float64(rows))
}

func square(dst, src []float32) {
	for x, v := range src[:len(dst)] {
		dst[x] = v * v
	}
}

// rowSimilarity takes windows' means of s = a+b−255, d = a−b, s² and d². Both of SSIM's
// quotients have the form (2ab+c)/(a²+b²+c), which is 1 − 2d²/((a+b)²+d²+2c).
func rowSimilarity(s, d, ss, dd []float32, withLuminance bool) (total float64) {
	for x := range s {
		varianceS, varianceD := ss[x]-s[x]*s[x], dd[x]-d[x]*d[x]
		index := 1 - 2*varianceD/(varianceS+varianceD+2*c2)
		if withLuminance {
			index *= 1 - 2*d[x]*d[x]/((s[x]+peak)*(s[x]+peak)+d[x]*d[x]+2*c1)
		}
		total += float64(index)
	}
	return total
}

// gaussian returns n weights that add up to 1.
func gaussian(n int) []float32 {
	sigma := gaussianSigma * float64(n) / gaussianSide
	at := func(i int) float64 { return math.Exp(-math.Pow((float64(i)-float64(n-1)/2)/sigma, 2) / 2) }
	total := 0.0
	for i := range n {
		total += at(i)
	}
	weights := make([]float32, n)
	for i := range weights {
		weights[i] = float32(at(i) / total)
	}
	return weights
}

// A blur is a separable Gaussian filter that takes its input a row at a time.
type blur struct {
	across, down []float32
	rows         [][]float32 // already blurred across, the oldest first
	out          []float32
}

func newBlur(across, down []float32, width int) *blur {
	b := &blur{across: across, down: down, out: make([]float32, width-len(across)+1)}
	for range down {
		b.rows = append(b.rows, make([]float32, len(b.out)))
	}
	return b
}

func (b *blur) push(row []float32) {
	newest := b.rows[0]
	copy(b.rows, b.rows[1:])
	b.rows[len(b.rows)-1] = newest
	weigh(newest, b.across, func(i int) []float32 { return row[i:][:len(newest)] })
}

func (b *blur) means() []float32 {
	weigh(b.out, b.down, func(i int) []float32 { return b.rows[i] })
	return b.out
}

// weigh sets dst to the sum of weights[i]·term(i). The weights are symmetric.
func weigh(dst, weights []float32, term func(i int) []float32) {
	n := len(weights)
	simd.Scale(dst, term(n/2), weights[n/2]*float32(n%2))
	for i := range n / 2 {
		simd.Lift(dst, term(i), term(n-1-i), weights[i])
	}
}
