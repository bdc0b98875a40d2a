package wavelet_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/wavelet"
	"pgregory.net/rapid"
)

func Example() {
	p := wavelet.NewPlane(8, 8)
	for i := range p.Pix {
		p.Pix[i] = 10
	}
	t := wavelet.Transform{Levels: 2, Packet: true}
	t.Forward(p)
	bands := t.Bands(p)
	fmt.Printf("%d bands; the lowest is %d×%d and holds %.0f\n", len(bands), bands[0].Width, bands[0].Height, bands[0].Row(0))
	// Output: 16 bands; the lowest is 2×2 and holds [40 40]
}

func noise(width, height int) wavelet.Plane {
	p, random := wavelet.NewPlane(width, height), rand.New(rand.NewPCG(1, 1))
	for i := range p.Pix {
		p.Pix[i] = float32(random.IntN(256) - 128)
	}
	return p
}

// slowFilter convolves with the published taps of the 9/7 analysis filters.
func slowFilter(length, position int, sample func(int) float64) float64 {
	if length == 1 {
		return sample(0)
	}
	taps := [][]float64{
		{0.852698679009, 0.377402855613, -0.110624404418, -0.023849465020, 0.037828455507},
		{0.788485616406, -0.418092273222, -0.040689417609, 0.064538882629},
	}[position%2]
	sum := 0.0
	for d := 1 - len(taps); d < len(taps); d++ {
		i := position + d
		for i < 0 || i >= length {
			i = max(i, -i)
			i = min(i, 2*(length-1)-i)
		}
		sum += taps[max(d, -d)] * sample(i)
	}
	return sum
}

func TestLiftingEqualsConvolution(t *testing.T) {
	for _, width := range []int{1, 2, 3, 4, 5, 8, 19, 42, 1100} {
		for _, height := range []int{1, 2, 3, 4, 7, 10} {
			source, p := noise(width, height), noise(width, height)
			transform := wavelet.Transform{Levels: 1}
			transform.Forward(p)
			for _, band := range transform.Bands(p) {
				for y := range band.Height {
					for x, got := range band.Row(y) {
						want := slowFilter(height, 2*y+band.Y, func(row int) float64 {
							return slowFilter(width, 2*x+band.X, func(column int) float64 { return float64(source.Row(row)[column]) })
						})
						if math.Abs(float64(got)-want) > 1e-3 {
							t.Fatalf("%d×%d, band %d,%d at %d,%d: %v, want %v", width, height, band.X, band.Y, x, y, got, want)
						}
					}
				}
			}
		}
	}
}

func TestInverseRestoresAndBandsTileThePlane(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := noise(rapid.IntRange(1, 70).Draw(t, "width"), rapid.IntRange(1, 70).Draw(t, "height"))
		transform := wavelet.Transform{Levels: rapid.IntRange(0, 4).Draw(t, "levels"), Packet: rapid.Bool().Draw(t, "packet")}
		want := slices.Clone(p.Pix)
		transform.Forward(p)
		transform.Inverse(p)
		for i := range want {
			if math.Abs(float64(p.Pix[i]-want[i])) > 1e-2 {
				t.Fatalf("sample %d = %v, want %v", i, p.Pix[i], want[i])
			}
		}
		clear(p.Pix)
		for _, band := range transform.Bands(p) {
			for y := range band.Height {
				for x := range band.Row(y) {
					band.Row(y)[x]++
				}
			}
		}
		if slices.Min(p.Pix) != 1 || slices.Max(p.Pix) != 1 {
			t.Fatalf("bands cover the samples %v times", p.Pix)
		}
	})
}

func TestGainIsTheEnergyOfAnImpulse(t *testing.T) {
	transform := wavelet.Transform{Levels: 3}
	for i := range 10 {
		p := wavelet.NewPlane(200, 40)
		band := transform.Bands(p)[i]
		band.Row(band.Height / 2)[band.Width/2] = 1
		transform.Inverse(p)
		energy := 0.0
		for _, v := range p.Pix {
			energy += float64(v * v)
		}
		if got := band.Gain(200, 40); math.Abs(got-math.Sqrt(energy)) > 1e-4 {
			t.Errorf("band %d: gain %v, want %v", i, got, math.Sqrt(energy))
		}
	}
}
