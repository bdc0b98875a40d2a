package palette

import (
	"image"
	"image/draw"
	"image/png"
	"math/rand/v2"
	"os"
	"testing"

	"github.com/imgmux/imgmux/metrics"
)

func toRGBA(m image.Image) *image.RGBA {
	out := image.NewRGBA(m.Bounds())
	draw.Draw(out, out.Rect, m, image.Point{}, draw.Src)
	return out
}

func TestPhotograph(t *testing.T) {
	f, err := os.Open("../../../../samples/coffee.png")
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	photo, err := png.Decode(f)
	if err != nil {
		t.Fatal(err)
	}
	m := toRGBA(photo)
	psnr, err := metrics.PSNR(m, toRGBA(Fit(m)))
	if t.Logf("%.2f dB", psnr); err != nil || psnr < 39 || IsExact(m) {
		t.Errorf("PSNR is %.2f dB: %v", psnr, err)
	}
}

func TestFewColorsAreKept(t *testing.T) {
	m := image.NewRGBA(image.Rect(0, 0, 16, 16))
	for i := range size {
		copy(m.Pix[4*i:], []byte{byte(i % 16), byte(i / 16), 7, 255})
	}
	if !IsExact(m) || string(toRGBA(Fit(m)).Pix) != string(m.Pix) {
		t.Error("256 close colours were changed")
	}
}

func TestNearestAgreesWithTryingAll(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	random := func() rgb { return rgb{r.Int32N(32), r.Int32N(32), r.Int32N(32)} }
	colors := make([]rgb, size)
	for i := range colors {
		colors[i] = random()
	}
	sortByGreen(colors)
	for range 2000 {
		c, want := random(), 0
		for i := range colors {
			if c.distance(colors[i]) < c.distance(colors[want]) {
				want = i
			}
		}
		if got := nearest(colors, c, r.IntN(size)); got != want {
			t.Fatalf("%v: got %v, want %v", c, colors[got], colors[want])
		}
	}
}
