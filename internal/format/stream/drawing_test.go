package stream

import (
	"image"
	"math"
	"testing"

	"github.com/imgmux/imgmux/internal/coeff/palette/palettetest"
	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/color"
)

func TestAChartArrivesExactlyBehindACoarsePicture(t *testing.T) {
	for _, gray := range []bool{false, true} {
		m := color.Normalize(palettetest.Chart(160, 120), gray)
		s := color.ShapeOf(m)
		e := mustEncode(t, m, Options{Bytes: 3000, TruncationPoints: []TruncationPoint{{Bytes: 150, Layer: true}, {Bytes: 2000}}})
		if got := psnrOf(t, m, s, append(e.Data, "padding"...)); !math.IsInf(got, 1) || got != e.PSNR || got != e.PSNRAt(2000) {
			t.Fatalf("%.2f dB, foretold as %.2f", got, e.PSNR)
		}
		if len(e.Data) > 800 {
			t.Errorf("%d bytes", len(e.Data))
		}
		before := psnrOf(t, m, s, nil) + 5
		for _, bytes := range []int{150, len(e.Data) * 2 / 3, len(e.Data) * 5 / 6} {
			got := psnrOf(t, m, s, e.Data[:bytes])
			if got <= before || got < e.PSNRAt(bytes)-0.1 {
				t.Errorf("%d bytes give %.2f dB, foretold as %.2f; fewer gave %.2f", bytes, got, e.PSNRAt(bytes), before)
			}
			if holed := psnrOf(t, m, s, e.Data, signal.Span{From: bytes, To: bytes + 20}); holed != got {
				t.Errorf("a hole at %d gives %.2f dB, and the prefix %.2f", bytes, holed, got)
			}
			before = got
		}
		if got := psnrOf(t, m, s, e.Data, signal.Span{From: 20, To: 30}); !math.IsInf(got, 1) {
			t.Errorf("a hole in the coarse picture leaves %.2f dB", got)
		}
	}
}

func TestADrawingsStripsTellWhetherItIsExact(t *testing.T) {
	m := palettetest.Chart(100, 80)
	data := mustEncode(t, m, Options{Bytes: 3000}).Data
	for _, bytes := range []int{len(data), len(data) - 20, 20} {
		d, err := Decode(t.Context(), color.ShapeOf(m), data[:bytes], nil, format.DecodeOptions{Plain: true})
		if err != nil {
			t.Fatal(err)
		}
		if s := d.Strips[0]; (s.WholeLayers == s.Layers) != (bytes == len(data)) {
			t.Errorf("%d of %d bytes: %+v", bytes, len(data), s)
		}
	}
}

func TestAChartThatDoesNotFitIsCodedAsAPhotograph(t *testing.T) {
	m := palettetest.Chart(100, 80)
	exactFrom := 0
	for bytes := LeastBytes(color.ShapeOf(m)); bytes < 400; bytes += 13 {
		e := mustEncode(t, m, Options{Bytes: bytes, Effort: Fastest})
		got := psnrOf(t, m, color.ShapeOf(m), e.Data)
		if exact := math.IsInf(got, 1); exact && exactFrom == 0 {
			exactFrom = bytes
		} else if !exact && (exactFrom > 0 || math.Abs(got-e.PSNR) > 1e-9) {
			t.Errorf("%d bytes give %.2f dB, foretold as %.2f", bytes, got, e.PSNR)
		}
	}
	if exactFrom < 60 {
		t.Errorf("exact from %d bytes", exactFrom)
	}
}

func FuzzDecode(f *testing.F) {
	chart := palettetest.Chart(64, 48)
	for _, bytes := range []int{40, 1000} {
		f.Add(mustEncode(f, chart, Options{Bytes: bytes}).Data, uint8(63), uint8(47), true, 30, 35)
	}
	f.Add([]byte("\xf0\xff\xff"), uint8(0), uint8(0), false, -3, 0)
	f.Fuzz(func(t *testing.T, data []byte, width, height uint8, isColor bool, from, to int) {
		s := Shape{Width: 1 + int(width%64), Height: 1 + int(height%64), Color: isColor}
		d, err := Decode(t.Context(), s, data, []signal.Span{{From: from, To: to}}, format.DecodeOptions{})
		if err != nil || color.ShapeOf(d.Image) != s || d.Image.Bounds().Min != (image.Point{}) {
			t.Fatalf("got %v, error %v", d, err)
		}
	})
}
