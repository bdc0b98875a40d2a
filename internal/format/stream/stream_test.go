package stream

import (
	"context"
	"image"
	"math"
	"testing"

	"github.com/disintegration/imaging"
	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/metrics"
)

func photograph(t *testing.T, gray bool) (image.Image, Shape) {
	m, err := imaging.Open("../../../samples/coffee.png")
	if err != nil {
		t.Fatal(err)
	}
	return color.Normalize(imaging.Resize(m, 150, 100, imaging.Lanczos), gray), Shape{Width: 150, Height: 100, Color: !gray}
}

func psnrOf(t *testing.T, m image.Image, s Shape, data []byte, holes ...signal.Span) float64 {
	d, err := Decode(context.Background(), s, data, holes, format.DecodeOptions{})
	if err != nil {
		t.Fatal(err)
	}
	psnr, err := metrics.PSNR(m, d.Image)
	if err != nil {
		t.Fatal(err)
	}
	return psnr
}

func TestTheEncoderKnowsWhatTheDecoderWillGet(t *testing.T) {
	for _, gray := range []bool{false, true} {
		m, s := photograph(t, gray)
		e, err := Encode(context.Background(), m, Options{Bytes: 2000, TruncationPoints: []TruncationPoint{{Bytes: 400, Layer: true}}})
		if err != nil {
			t.Fatal(err)
		}
		if got := psnrOf(t, m, s, e.Data); math.Abs(got-e.PSNR) > 1e-9 || got < 30 || len(e.Data) > 2000 {
			t.Errorf("%.4f dB in %d bytes, foretold as %.4f", got, len(e.Data), e.PSNR)
		}
		if got := psnrOf(t, m, s, e.Data[:400]); got < e.PSNRAt(400) || got > e.PSNRAt(400)+1.5 {
			t.Errorf("%.2f dB at the stop, foretold as %.2f", got, e.PSNRAt(400))
		}
		if got, grey := psnrOf(t, m, s, e.Data, signal.Span{From: 0, To: 1}), psnrOf(t, m, s, nil); got != grey {
			t.Errorf("%.2f dB without the first byte, and %.2f without any", got, grey)
		}
	}
}
