package color

import (
	"image"
	stdcolor "image/color"
	"math"
	"reflect"
	"testing"

	"github.com/imgmux/imgmux/internal/sys/mem"
)

func ramp(width, height int) *image.RGBA {
	m := mem.NewRGBA(width, height)
	for y := range height {
		for x := range width {
			m.SetRGBA(x, y, stdcolor.RGBA{uint8(255 - 3*x), uint8(4 * y), uint8(2*x + y), 255})
		}
	}
	return m
}

func TestSmoothColourSurvivesSubsampling(t *testing.T) {
	for _, size := range []image.Point{{1, 1}, {1, 9}, {9, 1}, {2, 2}, {37, 21}, {40, 40}} {
		m := ramp(size.X, size.Y)
		planes := YCbCr420.Split(m)
		back, sum := YCbCr420.Join(planes).(*image.RGBA), 0.0
		for i, want := range m.Pix {
			d := float64(back.Pix[i]) - float64(want)
			if sum += d * d; math.Abs(d) > 2 {
				t.Fatalf("%v: byte %d is %d, want %d", size, i, back.Pix[i], want)
			}
		}
		if got, want := YCbCr420.MSE(m, planes), sum/3/float64(size.X*size.Y); got != want {
			t.Errorf("%v: MSE %v, want %v", size, got, want)
		}
	}
}

func TestNormalize(t *testing.T) {
	part := Normalize(ramp(20, 20).SubImage(image.Rect(5, 6, 9, 9)), false)
	if part.Bounds() != image.Rect(0, 0, 4, 3) || part.At(1, 1) != ramp(20, 20).At(6, 7) {
		t.Errorf("a sub-image became %v with %v", part.Bounds(), part.At(1, 1))
	}
	if got := Normalize(image.NewRGBA(image.Rect(0, 0, 2, 2)), false).At(0, 0); got != (stdcolor.Gray{255}) {
		t.Errorf("a transparent picture became %v", got)
	}
	if got := Normalize(ramp(2, 2), true).At(0, 0); got != (stdcolor.Gray{76}) {
		t.Errorf("red became %v", got)
	}
}

func TestJoinOverGivesWhatJoinGives(t *testing.T) {
	m := image.NewRGBA(image.Rect(0, 0, 37, 5))
	for i := range m.Pix {
		m.Pix[i] = byte(i * i)
	}
	for _, s := range []Space{YCbCr420, Opponent.Space()} {
		planes := s.Split(m)
		want := s.Join(planes)
		if got := s.JoinOver(planes); !reflect.DeepEqual(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}
