package codec

import (
	"image"
	"path/filepath"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/internal/coeff/palette/palettetest"
	"github.com/imgmux/imgmux/noise"
)

// A golden2 is a file of version 2, and the channels that it is also decoded behind.
type golden2 struct {
	name   string
	source image.Image
	bers   []float64
}

// goldens2 has each frame, each number of tiers, both coefficient models, several strips and a drawing.
func goldens2(t testing.TB) []golden2 {
	whole, part := photo(t, 600, 400, true), photo(t, 192, 128, true)
	return []golden2{
		{"bare", photo(t, 96, 64, true), nil},
		{"half", photo(t, 300, 200, false), []float64{0.0001}},
		{"one-tier", photo(t, 96, 64, true), []float64{0.005}},
		{"third", part, []float64{0.005, 0.04}},
		{"sixth", part, []float64{0.1}},
		{"strips", whole, []float64{0.01, 0.1}},
		{"drawing", palettetest.Chart(320, 240), nil},
	}
}

func (g golden2) path() string { return filepath.Join("testdata", "v2", g.name+".imx") }

// hashes returns those of the plain pixels, clean and then behind each channel. Restoration is free to improve.
func (g golden2) hashes(t *testing.T, data []byte) string {
	line := g.name + " " + shortHash(data)
	for _, ber := range slices.Concat([]float64{0}, g.bers) {
		d := decoded(t, sent(t, data, noise.BSC{BER: ber}, 1), plainly)
		if psnr := quality(t, g.source, d.Image); ber == 0 && (psnr < 22 || d.Damage.Found || d.Info.Version != 2) {
			t.Errorf("%s: version %d, %.1f dB, %+v", g.name, d.Info.Version, psnr, d.Damage)
		}
		line += " " + pixelHash(d.Image)
	}
	return line + "\n"
}

func TestGoldenFilesOfVersion2(t *testing.T) {
	list, got := filepath.Join("testdata", "v2", "hashes.txt"), ""
	for _, g := range goldens2(t) {
		got += g.hashes(t, readFile(t, g.path()))
	}
	if want := string(readFile(t, list)); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}
