package browsertest

import (
	"fmt"
	"path/filepath"
	"testing"

	"github.com/chromedp/chromedp"
)

// newNoise is a promise that is kept once every panel holds its new, decoded picture.
const newNoise = `new Promise((resolve) => {
	document.querySelector("#new-noise").click();
	new MutationObserver((_, observer) => {
		if (!document.querySelector("[aria-busy=true]")) {
			observer.disconnect();
			resolve();
		}
	}).observe(document.body, {subtree: true, attributeFilter: ["aria-busy"]});
})`

// BenchmarkSliderInBrowser times one step of the slider, for a grey and a colour
// picture of 512×512. New noise does the work of a move, and keeps the rate.
func BenchmarkSliderInBrowser(b *testing.B) {
	coded, colour := filepath.Join(b.TempDir(), "coffee.imx"), filepath.Join(b.TempDir(), "coffee.png")
	Imgmux(b, "encode", Sample("coffee.png"), coded, "--resize", "512x512", "--lf-bits", "10", "--hf-bits", "8")
	Imgmux(b, "decode", coded, colour)
	b.Run("grey", func(b *testing.B) { benchmarkSlider(b, Sample("camera.png")) })
	b.Run("colour", func(b *testing.B) { benchmarkSlider(b, colour) })
}

func benchmarkSlider(b *testing.B, picture string) {
	for _, step := range []struct {
		ber, stop string
		repair    bool
	}{{"0.005", "17", false}, {"0.0005", "11", true}, {"0.005", "17", true}, {"0.05", "23", true}} {
		b.Run(fmt.Sprintf("ber=%s,repair=%t", step.ber, step.repair), func(b *testing.B) {
			p := openViewer(b, picture)
			p.Click("#schemes [value=mux-fec]")
			if step.repair {
				p.Click("[name=repair]")
			}
			p.Set("#level", step.stop)
			p.ExpectText("#level-value", step.ber)
			p.settle()
			for b.Loop() {
				Eval[chromedp.Void](p.Page, newNoise)
			}
			p.Expect(`document.querySelectorAll(".panel:not(.failed)").length === 3`)
		})
	}
}
