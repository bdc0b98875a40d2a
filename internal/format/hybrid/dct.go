package hybrid

import (
	"math"

	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/internal/sys/parallel"
	"github.com/imgmux/imgmux/wavelet"
)

// dct replaces each plane by its coefficients within reach, or the other way round.
func dct(planes []wavelet.Plane, s color.Shape, inverse bool) {
	across, down := reach(s)
	left, right := basis(down, s.Height), basis(across, s.Width)
	if inverse {
		left = transpose(left)
	} else {
		right = transpose(right)
	}
	for i, p := range planes {
		planes[i] = multiply(multiply(left, p), right)
	}
}

// basis returns the first count rows of the orthonormal DCT-II matrix of a length.
func basis(count, length int) wavelet.Plane {
	b := wavelet.NewPlane(length, count)
	for k := range count {
		norm := math.Sqrt(float64(min(k, 1)+1) / float64(length))
		for i := range length {
			b.Pix[k*length+i] = float32(norm * math.Cos(math.Pi*float64(k)*(float64(i)+0.5)/float64(length)))
		}
	}
	return b
}

// multiply returns a·b.
func multiply(a, b wavelet.Plane) wavelet.Plane {
	product := wavelet.NewPlane(b.Width, a.Height)
	parallel.For(a.Height, func(y int) {
		sum := product.Row(y)
		for i, factor := range a.Row(y) {
			for x, value := range b.Row(i) {
				sum[x] += factor * value
			}
		}
	})
	return product
}

func transpose(p wavelet.Plane) wavelet.Plane {
	turned := wavelet.NewPlane(p.Height, p.Width)
	for y := range p.Height {
		for x, value := range p.Row(y) {
			turned.Pix[x*p.Height+y] = value
		}
	}
	return turned
}
