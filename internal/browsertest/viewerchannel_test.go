package browsertest

import (
	"fmt"
	"strings"

	"github.com/chromedp/chromedp/kb"
)

func (p tab) expectCurve(scheme string, points, lines, crosses int) {
	p.t.Helper()
	series := "[data-series=" + scheme + "] "
	got := [3]int{p.Count(series + "circle"), p.Count(series + "line"), p.Count(series + ".cross")}
	if want := [3]int{points, lines, crosses}; got != want {
		p.t.Errorf("the curve of %s has %v points, lines and crosses, want %v", scheme, got, want)
	}
}

func fillTheCurve(p tab) {
	p.visit("schemes=flc,jpeg-fec&ber=0.002")
	p.expectCurve("flc", 1, 0, 0)
	p.stepSlider(kb.ArrowRight, 2)
	p.expectCurve("flc", 3, 2, 0)
	p.ExpectText("[data-series=flc] circle:last-of-type", fmt.Sprintf("at 0.005: %.1f dB", p.psnr("flc")))

	// No line bridges a stop that was skipped, however alike its ends are.
	p.Set("#level", "13")
	p.settle()
	p.expectCurve("jpeg-fec", 4, 2, 0)
	p.Press("#level", kb.End)
	p.settle()
	p.expectCurve("flc", 4, 2, 1)

	p.Press("#level", "e")
	p.settle()
	p.expectCurve("flc", 4, 2, 1)
	p.Press("#level", "n")
	p.settle()
	p.expectCurve("flc", 0, 0, 1)

	// Nor does one run down the cliff between two neighbouring stops.
	p.visit("schemes=jpeg-fec&ber=0.005")
	p.stepSlider(kb.ArrowRight, 4)
	p.Expect(`document.querySelectorAll("[data-series] circle").length === 5 && document.querySelectorAll("[data-series] line").length < 4`)
}

func changeTheChannel(p tab) {
	p.Set("#channel", "ebn0")
	p.Press("#level", strings.Repeat(kb.ArrowLeft, 4))
	p.rest()
	p.ExpectText("#level-value", "3 dB")
	hard := p.psnr("mux-fec")
	p.Click("[name=soft]")
	p.rest()
	if soft := p.psnr("mux-fec"); soft <= hard {
		p.t.Errorf("mux-fec has %g dB with soft samples and %g with their signs", soft, hard)
	}

	steady := p.psnr("flc")
	p.Set("[name=fading]", "1")
	p.settle()
	if faded := p.psnr("flc"); faded >= steady {
		p.t.Errorf("flc has %g dB with fading and %g without", faded, steady)
	}

	p.Set("#channel", "loss")
	p.settle()
	p.expectPanels("packets,jpeg-packets")
	p.ExpectText(".damage", "packets lost")
	p.Expect(`!document.querySelector("[name=soft], #schemes [value=mux]")`)
	p.Press("#level", kb.End)
	p.settle()
	p.ExpectText(".failure", "too few packets")
}

func returnToAChannel(p tab) {
	p.visit("ebn0=4.25&fading=8&soft&schemes=mux,flc&left=original")
	p.stepSlider(kb.ArrowRight, 1)
	before := Eval[string](p.Page, looks)
	for _, other := range []string{"loss", "snr", "ber"} {
		p.Set("#channel", other)
		p.Press("#level", kb.End)
	}
	p.Set("#channel", "ebn0")
	p.settle()
	if after := Eval[string](p.Page, looks); after != before {
		p.t.Errorf("the view was %s, and came back as %s", before, after)
	}
	p.Expect(`document.querySelectorAll("[data-series=mux] circle").length === 2`)

	p.Set("[name=fading]", "0.5")
	p.settle()
	p.ExpectText(".failure", "“Fade bits”")
}

func slideTheSNR(p tab) {
	const budgetsShown = `["bpp", "ratio"].filter((name) => document.querySelector("[name=" + name + "]").offsetParent).join() === `
	p.Click("#show-parameters")
	p.Expect(budgetsShown + `"bpp"`)
	p.Set("#channel", "snr")
	p.Expect(budgetsShown + `"ratio"`)
	p.Set("[name=ratio]", "1/6")
	p.rest()
	p.expectPanels("mux-fec,hybrid")
	p.ExpectText("#level-value", "10 dB")
	p.ExpectText("[data-scheme=hybrid] .rate", "ratio 1/6")
	hybrid, digital := p.psnr("hybrid"), p.psnr("mux-fec")

	// A better channel buys mux-fec nothing, and a worse one takes more from it than from hybrid.
	p.Press("#level", strings.Repeat(kb.ArrowRight, 10))
	p.rest()
	if p.psnr("hybrid") <= hybrid || p.psnr("mux-fec") != digital {
		p.t.Errorf("at 20 dB hybrid goes from %g to %g, and mux-fec from %g to %g", hybrid, p.psnr("hybrid"), digital, p.psnr("mux-fec"))
	}
	p.Press("#level", strings.Repeat(kb.ArrowLeft, 17))
	p.rest()
	if faded, fell := hybrid-p.psnr("hybrid"), digital-p.psnr("mux-fec"); faded <= 0 || fell <= faded {
		p.t.Errorf("at 3 dB hybrid has lost %g dB and mux-fec %g", faded, fell)
	}
	p.Expect(`(await fetch(document.querySelector("[data-scheme=hybrid] .save-received").href))
		.headers.get("Content-Disposition").endsWith("hybrid-snr3-seed1.cf32")`)

	p.visit("snr=-2&ratio=1/12&modulation=bpsk&min-snr=-3")
	p.Expect(`!document.querySelector("#problem").textContent`)
	p.ExpectText("[data-scheme=hybrid] .rate", "ratio 1/12")
	p.ExpectText("[data-scheme=mux-fec] .facts", "BPSK")
}
