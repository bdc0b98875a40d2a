package stream

import (
	"image"
	"math/rand/v2"
	"testing"

	"github.com/imgmux/imgmux/internal/estimate/restore"
	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/metrics"
)

func mustEncode(t testing.TB, m image.Image, o Options) *Encoded {
	t.Helper()
	e, err := Encode(t.Context(), m, o)
	if err != nil {
		t.Fatal(err)
	}
	if len(e.Data) > o.Bytes {
		t.Fatalf("%d bytes for a budget of %d", len(e.Data), o.Bytes)
	}
	return e
}

// gainOf returns the dB by which decoding with o beats the plain picture.
func gainOf(t *testing.T, m image.Image, data []byte, o format.DecodeOptions) (gain float64) {
	t.Helper()
	for sign, o := range map[float64]format.DecodeOptions{1: o, -1: {Plain: true}} {
		d, err := Decode(t.Context(), color.ShapeOf(m), data, nil, o)
		if err != nil {
			t.Fatal(err)
		}
		psnr, err := metrics.PSNR(m, d.Image)
		if err != nil {
			t.Fatal(err)
		}
		gain += sign * psnr
	}
	return gain
}

func TestRestoringHelpsWholePicturesAndPrefixes(t *testing.T) {
	for _, gray := range []bool{false, true} {
		m, _ := photograph(t, gray)
		data := mustEncode(t, m, Options{Bytes: 1500}).Data
		for _, bytes := range []int{len(data), 700, 350} {
			if gain := gainOf(t, m, data[:bytes], format.DecodeOptions{}); gain < 0.15 {
				t.Errorf("grey %v, %d bytes: gained %.2f dB", gray, bytes, gain)
			}
		}
	}
}

func TestAHastilyCodedPictureIsRestoredOnlyOnRequest(t *testing.T) {
	m, _ := photograph(t, true)
	data := mustEncode(t, m, Options{Bytes: 1000, Effort: Fastest}).Data
	if unasked, asked := gainOf(t, m, data, format.DecodeOptions{}), gainOf(t, m, data, format.DecodeOptions{Effort: Normal}); unasked != 0 || asked < 0.15 {
		t.Errorf("gained %.2f dB unasked and %.2f asked", unasked, asked)
	}
}

func TestALongThinPictureIsNotRestored(t *testing.T) {
	for size, tried := range map[image.Point]bool{{1, 1100}: false, {1100, 7}: false, {1100, 8}: true, {3, 50}: true} {
		m := image.NewGray(image.Rectangle{Max: size})
		_, _ = rand.NewChaCha8([32]byte{}).Read(m.Pix) // it never fails
		if h := readHeader(color.ShapeOf(m), mustEncode(t, m, Options{Bytes: 100}).Data); (h.mode <= strongest) != tried {
			t.Errorf("%v has mode %d", size, h.mode)
		}
	}
}

func TestRestoringDoesNoHarmToNoise(t *testing.T) {
	m := image.NewGray(image.Rect(0, 0, 48, 40))
	_, _ = rand.NewChaCha8([32]byte{}).Read(m.Pix) // it never fails
	for _, bytes := range []int{20, 200, 1000, 3000} {
		e := mustEncode(t, m, Options{Bytes: bytes})
		if gain, got := gainOf(t, m, e.Data, format.DecodeOptions{}), psnrOf(t, m, color.ShapeOf(m), e.Data); gain < 0 || got < e.PSNR-1e-9 {
			t.Errorf("%d bytes: gained %.3f dB, and got %.3f of the %.3f foretold", bytes, gain, got, e.PSNR)
		}
	}
}

func TestWhenToRestore(t *testing.T) {
	small, middling, large := Shape{Width: 1920, Height: 1080}, Shape{Width: 3000, Height: 3000}, Shape{Width: 4000, Height: 3000}
	for _, c := range []struct {
		o    format.DecodeOptions
		s    Shape
		m    mode
		want restore.Strength
	}{
		{format.DecodeOptions{}, small, 7, 7},
		{format.DecodeOptions{Effort: Best}, small, 0, 0},
		{format.DecodeOptions{Effort: Fastest}, small, 7, 0},
		{format.DecodeOptions{Plain: true, Effort: Best}, small, 7, 0},
		{format.DecodeOptions{}, small, drawing, defaultStrength},
		{format.DecodeOptions{}, middling, 7, 7},
		{format.DecodeOptions{}, middling, untried, 0},
		{format.DecodeOptions{}, middling, drawing, 0},
		{format.DecodeOptions{}, large, 7, 0},
		{format.DecodeOptions{}, large, untried, 0},
		{format.DecodeOptions{Effort: Normal}, large, untried, defaultStrength},
	} {
		if got := postFilter(c.o, c.s, c.m); got != c.want {
			t.Errorf("%+v: got %d", c, got)
		}
	}
}
