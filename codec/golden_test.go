package codec

import (
	"image"
	"maps"
	"path/filepath"
	"slices"
	"testing"
)

type golden struct {
	name, pixels string
	source       image.Image
	options      *Options
}

func goldens(t testing.TB) []golden {
	colour, grey := photo(t, 45, 35, true), photo(t, 70, 29, false)
	tall := photo(t, 24, 280, false)
	all := []golden{
		{"mux-grey", "mux-grey", grey, &Options{Levels: 3, LFBits: 9, HFBits: 5, SyncLines: 6, CodewordBits: 13, MaxPrime: 3}},
		{"mux-fec", "mux-fec", colour, &Options{Bytes: 1200}},
		{"mux-fec-grey", "mux-fec-grey", tall, &Options{Bytes: 900, DesignBER: NoParity}},
		{"mux-fec-strips", "mux-fec-strips", photo(t, 20, 270, true), &Options{Bytes: 60_000}},
	}
	options := variants()
	for _, name := range slices.Sorted(maps.Keys(options)) {
		all = append(all, golden{name, "paper", colour, options[name]})
	}
	return all
}

func (g golden) path() string       { return filepath.Join("testdata", "v1", g.name+".imx") }
func (g golden) pixelsPath() string { return filepath.Join("testdata", "v1", g.pixels+".png") }

// TestGolden holds the decoder to files that were written earlier, and on another machine.
// The encoder is free to write other ones.
func TestGolden(t *testing.T) {
	for _, g := range goldens(t) {
		t.Run(g.name, func(t *testing.T) {
			data := readFile(t, g.path())
			want, err := readPNG(g.pixelsPath())
			if err != nil {
				t.Fatal(err)
			}
			if d := decoded(t, data, nil); !samePixels(t, d.Image, want) || d.Damage.Found {
				t.Errorf("not the pixels of %s, or damage: %+v", g.pixelsPath(), d.Damage)
			}
			if psnr := quality(t, g.source, want); psnr < 25 {
				t.Errorf("%s is %.1f dB from its source", g.pixelsPath(), psnr)
			}
		})
	}
}
