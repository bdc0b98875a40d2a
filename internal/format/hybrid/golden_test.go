package hybrid

import (
	"bytes"
	"flag"
	"image"
	"image/png"
	"os"
	"path/filepath"
	"testing"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/metrics"
)

// The flag goes when the format is released.
var update = flag.Bool("update", false, "write the golden symbols anew")

// Processors round differently, so the pictures need only be close. One wrong variance or place would cost far more.
func TestGoldenSymbols(t *testing.T) {
	for name, test := range map[string]struct {
		m image.Image
		o format.Options
	}{
		"short":    {photo(32, 32, true), options(512)},
		"linear":   {photo(45, 30, false), options(450)},
		"graceful": {photo(150, 100, true), options(9000)},
		"designed": {photo(150, 100, false), designed(4500, 3, 14)},
		"repeated": {photo(60, 40, true), designed(12000, -6, format.NoDesignSNR)},
	} {
		path := filepath.Join("testdata", name)
		plainly := func() *format.Decoded {
			return must(Decode(t.Context(), signal.ParseSymbols(must(os.ReadFile(path+".cf32"))), format.DecodeOptions{Plain: true}))
		}
		if *update {
			var file bytes.Buffer
			must(0, os.WriteFile(path+".cf32", at(30, send(test.m, test.o)).Stored(), 0o666))
			must(0, png.Encode(&file, plainly().Image))
			must(0, os.WriteFile(path+".png", file.Bytes(), 0o666))
		}
		d, want := plainly(), must(png.Decode(bytes.NewReader(must(os.ReadFile(path+".png")))))
		same, good := must(metrics.PSNR(want, d.Image)), must(metrics.PSNR(test.m, d.Image))
		if linear := len(d.Info.Parts) == 3; same < 60 || good < 26 || d.Damage.Found || linear != (test.o.Symbols < 1000) {
			t.Errorf("%s: %.1f dB from the stored picture and %.1f from the original; %v, %+v", name, same, good, d.Info.Parts, d.Damage)
		}
	}
}
