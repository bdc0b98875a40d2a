package metrics

import (
	"image"
	"math"
	"math/rand/v2"
	"testing"
)

type slowPlane [][]float64

func newSlowPlane(width, height int, sample func(x, y int) float64) slowPlane {
	p := make(slowPlane, height)
	for y := range p {
		for x := range width {
			p[y] = append(p[y], sample(x, y))
		}
	}
	return p
}

func (p slowPlane) halved() slowPlane {
	w, h := len(p[0]), len(p)
	return newSlowPlane((w+1)/2, (h+1)/2, func(x, y int) float64 {
		right, below := min(2*x+1, w-1), min(2*y+1, h-1)
		return (p[2*y][2*x] + p[2*y][right] + p[below][2*x] + p[below][right]) / 4
	})
}

// slowFactors returns the means of c·s and of l·c·s, by the paper's equations 2 to 4.
func slowFactors(a, b slowPlane) (cs, lcs float64) {
	w, h := min(11, len(a[0])), min(11, len(a))
	total := 0.0
	window := newSlowPlane(w, h, func(x, y int) float64 {
		u, v := (float64(x)-float64(w-1)/2)*11/float64(w), (float64(y)-float64(h-1)/2)*11/float64(h)
		weight := math.Exp(-(u*u + v*v) / (2 * 1.5 * 1.5))
		total += weight
		return weight
	})
	count := float64((len(a) - h + 1) * (len(a[0]) - w + 1))
	for top := range len(a) - h + 1 {
		for left := range len(a[0]) - w + 1 {
			mean := func(f func(x, y float64) float64) (sum float64) {
				for i := range w * h {
					sum += window[i/w][i%w] * f(a[top+i/w][left+i%w], b[top+i/w][left+i%w])
				}
				return sum / total
			}
			muX, muY := mean(func(x, _ float64) float64 { return x }), mean(func(_, y float64) float64 { return y })
			sigmaX := math.Sqrt(mean(func(x, _ float64) float64 { return (x - muX) * (x - muX) }))
			sigmaY := math.Sqrt(mean(func(_, y float64) float64 { return (y - muY) * (y - muY) }))
			sigmaXY := mean(func(x, y float64) float64 { return (x - muX) * (y - muY) })
			l := (2*muX*muY + 6.5025) / (muX*muX + muY*muY + 6.5025)
			c := (2*sigmaX*sigmaY + 58.5225) / (sigmaX*sigmaX + sigmaY*sigmaY + 58.5225)
			s := (sigmaXY + 58.5225/2) / (sigmaX*sigmaY + 58.5225/2)
			cs, lcs = cs+c*s/count, lcs+l*c*s/count
		}
	}
	return cs, lcs
}

func slowMSSSIM(a, b image.Image) (mean float64) {
	a, b = slowLumas(a, b)
	size := a.Bounds().Size()
	for channel := range 3 {
		x := newSlowPlane(size.X, size.Y, func(x, y int) float64 { return at(a, x, y, channel) })
		y := newSlowPlane(size.X, size.Y, func(x, y int) float64 { return at(b, x, y, channel) })
		index := 1.0
		for _, exponent := range []float64{0.0448, 0.2856, 0.3001, 0.2363} {
			cs, _ := slowFactors(x, y)
			index *= math.Pow(max(0, cs), exponent)
			x, y = x.halved(), y.halved()
		}
		_, lcs := slowFactors(x, y)
		mean += index * math.Pow(max(0, lcs), 0.1333) / 3
	}
	return mean
}

func TestMSSSIMEqualsLiteral(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for _, size := range []image.Point{{1, 1}, {1, 9}, {9, 2}, {23, 12}, {12, stripRows + 15}, {163, 177}} {
		as, bs := everyKind(rng, size), everyKind(rng, size)
		for _, kinds := range [][2]int{{0, 1}, {2, 3}, {0, 4}} {
			a, b := as[kinds[0]], bs[kinds[1]]
			want := slowMSSSIM(a, b)
			if got, err := MSSSIM(a, b); err != nil || math.Abs(got-want) > 1e-5 {
				t.Errorf("%v %T %T: MS-SSIM %g, %v; want %g", size, a, b, got, err, want)
			}
		}
	}
}

// changed returns a 256×192 pattern with detail at every scale, after a change to each sample.
func changed(change func(v, x, y int) int) *image.Gray {
	m := image.NewGray(image.Rect(0, 0, 256, 192))
	for i := range m.Pix {
		x, y := i%256, i/256
		m.Pix[i] = uint8(change(((x^y)+x*y/64%64)*3/4, x, y))
	}
	return m
}

func TestMSSSIMAgreesWithAnotherImplementation(t *testing.T) {
	original := changed(func(v, _, _ int) int { return v })
	// The values are those of TorchMetrics 1.9.0 with a data range of 255, less the windows of its
	// coarsest scale that reach outside the picture, which move the third decimal.
	for name, test := range map[string]struct {
		change func(v, x, y int) int
		want   float64
	}{
		"equal":    {func(v, _, _ int) int { return v }, 1},
		"banded":   {func(v, _, _ int) int { return v / 32 * 32 }, 0.935192},
		"darker":   {func(v, _, _ int) int { return v / 2 }, 0.801359},
		"noisy":    {func(v, x, y int) int { return min(255, v+(x*x*31+y*y*17+x*y)%61) }, 0.910446},
		"inverted": {func(v, _, _ int) int { return 255 - v }, 0},
	} {
		if got, err := MSSSIM(original, changed(test.change)); err != nil || math.Abs(got-test.want) > 1e-5 {
			t.Errorf("%s: MS-SSIM %.6f, %v; want %g", name, got, err, test.want)
		}
	}
}
