package codec

import (
	"flag"
	"image"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/internal/coeff/palette/palettetest"
	"github.com/imgmux/imgmux/noise"
)

var update = flag.Bool("update", false, "rewrite testdata/v2, which is allowed only until a release has written version 2")

// A golden2 is a file of version 2, and the channels that it is also decoded behind.
type golden2 struct {
	name    string
	source  image.Image
	options Options
	bers    []float64
}

// goldens2 has each frame, each number of tiers, both coefficient models, several strips and a drawing.
func goldens2(t testing.TB) []golden2 {
	whole, part := photo(t, 600, 400, true), photo(t, 192, 128, true)
	return []golden2{
		{"bare", photo(t, 96, 64, true), Options{Bytes: 200, DesignBER: NoParity}, nil},
		{"half", photo(t, 300, 200, false), Options{Bytes: 2500, DesignBER: NoParity, Effort: 1}, []float64{0.0001}},
		{"one-tier", photo(t, 96, 64, true), Options{Bytes: 500, Effort: 1}, []float64{0.005}},
		{"third", part, Options{Bytes: 1200, DesignBER: 0.002, Effort: 1}, []float64{0.005, 0.04}},
		{"sixth", part, Options{Bytes: 5000, DesignBER: 0.02}, []float64{0.1}},
		{"strips", whole, Options{Bytes: 48_000, Effort: 1}, []float64{0.01, 0.1}},
		{"drawing", palettetest.Chart(320, 240), Options{Bytes: 2500}, nil},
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
	write := func(path string, data []byte) {
		if err := os.WriteFile(path, data, 0o644); err != nil {
			t.Fatal(err)
		}
	}
	for _, g := range goldens2(t) {
		if *update {
			write(g.path(), encoded(t, g.source, &g.options))
		}
		got += g.hashes(t, readFile(t, g.path()))
	}
	if *update {
		write(list, []byte(got))
	}
	if want := string(readFile(t, list)); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}
