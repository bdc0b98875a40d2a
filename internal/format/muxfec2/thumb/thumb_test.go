package thumb

import (
	"bytes"
	"image"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/imgmux/imgmux/internal/estimate/repair"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/metrics"
	"github.com/imgmux/imgmux/noise"
)

// waves is a smooth picture in colour.
func waves(width, height int) *image.RGBA {
	m := image.NewRGBA(image.Rect(0, 0, width, height))
	for i := range width * height {
		x, y := float64(i%width)/float64(width), float64(i/width)/float64(height)
		copy(m.Pix[4*i:], []byte{byte(128 + 90*math.Sin(5*x)), byte(120 + 70*math.Cos(4*y)), byte(60 + 100*x*y), 255})
	}
	return m
}

func multiplexed(t *testing.T, g *Grid, m image.Image) (thumbnail Thumbnail, carried, words []byte) {
	thumbnail = g.Measure(m)
	carried = make([]byte, thumbnail.Capacity())
	rand.NewChaCha8([32]byte{}).Read(carried)
	words, err := thumbnail.Multiplex(carried)
	if err != nil {
		t.Fatal(err)
	}
	return thumbnail, carried, words
}

func TestAThumbnailAndItsLoadComeBack(t *testing.T) {
	for _, size := range []image.Point{{1, 1}, {1, 90}, {90, 2}, {37, 29}} {
		for _, m := range []image.Image{waves(size.X, size.Y), color.Normalize(waves(size.X, size.Y), true)} {
			for _, cells := range []int{0, 1, 30, 1 << 20} {
				g := GridOf(color.ShapeOf(m), cells)
				want, carried, words := multiplexed(t, &g, m)
				if got, load := g.Demultiplex(words, len(carried)); len(words) != g.Words() || !reflect.DeepEqual(got, want) || !bytes.Equal(load, carried) {
					t.Errorf("%+v: %d words; another thumbnail or another load", g, len(words))
				}
				if drawn, err := g.Draw(t.Context(), words, nil); err != nil || color.ShapeOf(drawn) != g.Shape {
					t.Errorf("%+v: another shape, or %v", g, err)
				}
			}
		}
	}
}

func TestRepairWinsBackMuchOfWhatNoiseTakes(t *testing.T) {
	m := waves(240, 160)
	g := GridOf(color.ShapeOf(m), 400)
	_, carried, words := multiplexed(t, &g, m)
	psnr := func(noisy *Noisy) float64 {
		drawn, err := g.Draw(t.Context(), words, noisy)
		if err != nil {
			t.Fatal(err)
		}
		psnr, _ := metrics.PSNR(m, drawn)
		return psnr
	}
	clean := psnr(nil)
	if _, err := (noise.BSC{BER: 0.1}).Corrupt(words, 8*len(words), 1); err != nil {
		t.Fatal(err)
	}
	plain, repaired := psnr(nil), psnr(&Noisy{Trust: func(int) repair.Trust { return repair.Doubtful }, BER: 0.1})
	if clean < 32 || repaired < plain+5 || len(carried) < len(words)/2 {
		t.Errorf("%.1f dB clean, %.1f plain and %.1f repaired; %d words carry %d bytes", clean, plain, repaired, len(words), len(carried))
	}
}
