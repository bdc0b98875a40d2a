package browsertest

import (
	"bytes"
	"context"
	"image"
	"math"
	"path/filepath"
	"strconv"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

// follow clicks a link, and waits for the full frames of the page that it leads to.
func (p tab) follow(selector string) {
	p.t.Helper()
	Eval[chromedp.Void](p.Page, "history.replaceState = () => {}; undefined")
	ctx, cancel := context.WithTimeout(p.ctx, patience)
	defer cancel()
	_, err := chromedp.RunResponse(ctx, chromedp.Click(chromedp.CSS(selector)))
	check(p.t, err)
	p.rest()
}

func (p tab) slideTo(stop int, shown string) {
	p.t.Helper()
	p.Set("#level", strconv.Itoa(stop))
	p.ExpectText("#level-value", shown)
	p.rest()
}

func (p tab) expectPSNR(scheme string, least, most float64) {
	p.t.Helper()
	if got := p.psnr(scheme); got < least || got > most {
		p.t.Errorf("at %s, %s has %g dB, want %g to %g", p.Text("#level-value"), scheme, got, least, most)
	}
}

// slipped counts the blocks of 32×4 pixels that are far more like the reference when moved sideways.
func slipped(m, reference *image.Gray) (blocks int) {
	distance := func(left, top, shift int) (sum float64) {
		for i := range 32 * 4 {
			x, y := left+i%32, top+i/32
			sum += math.Abs(float64(m.GrayAt(x, y).Y) - float64(reference.GrayAt(x+shift, y).Y))
		}
		return sum
	}
	for top := 0; top < m.Rect.Dy(); top += 4 {
		for left := 32; left+64 <= m.Rect.Dx(); left += 32 {
			moved := min(distance(left, top, -8), distance(left, top, -4), distance(left, top, 4), distance(left, top, 8))
			if 1.5*moved < distance(left, top, 0) {
				blocks++
			}
		}
	}
	return blocks
}

// tryTheThings measures what each of the page's tips claims.
func tryTheThings(p tab) {
	const whole, poor = 28, 21 // dB
	var clean *image.Gray
	claims := []struct {
		words   string
		measure func()
	}{
		{"the same pixels", func() {
			clean = p.pixels("mux")
			if !bytes.Equal(p.pixels("huffman").Pix, clean.Pix) || !bytes.Equal(p.pixels("flc").Pix, clean.Pix) {
				p.t.Error("without noise the pixels differ")
			}
			rate := Eval[[]float64](p.Page, `[...document.querySelectorAll(".rate")].map((rate) => parseFloat(rate.textContent))`)
			if math.Abs(rate[1]/rate[0]-1) > 0.01 || rate[2] <= 2*rate[1] {
				p.t.Errorf("the rates are %g", rate)
			}
		}},
		{"slipped sideways", func() {
			p.Expect(`document.querySelector(".wipe .zoomed")`)
			if huffman, mux := slipped(p.pixels("huffman"), clean), slipped(p.pixels("mux"), clean); huffman < 50 || mux > 5 {
				p.t.Errorf("%d blocks slipped with Huffman, and %d multiplexed", huffman, mux)
			}
		}},
		{"Huffman stays smeared", func() {
			p.expectPSNR("huffman", 0, poor)
			p.expectPSNR("mux", whole, 99)
			p.slideTo(17, "0.005")
			p.expectPSNR("huffman", whole, 99)
			p.expectPSNR("mux", whole, 99)
		}},
		{"The JPEG is lost", func() {
			p.expectPSNR("jpeg-fec", 0, 12)
			p.expectPSNR("mux-fec", whole, 35)
			p.slideTo(17, "0.005")
			p.Expect(atTheDesign)
			p.ExpectText("[data-scheme=jpeg-fec] .damage", "all corrected")
			p.ExpectText("[data-scheme=mux-fec] .damage", "all corrected")
		}},
		{"the JPEG has holes", func() {
			p.expectPSNR("jpeg-packets", 0, poor)
			p.expectPSNR("packets", whole, 33)
			p.slideTo(4, "0.2")
			p.Expect(atTheDesign)
			p.ExpectText("[data-scheme=jpeg-packets] .damage", "every segment sound")
			p.ExpectText("[data-scheme=packets] .damage", "picture complete")
		}},
		{"falls off a cliff", func() {
			p.ExpectLegible()
			hybrid, layered := 0.0, map[int]float64{}
			for _, snr := range []int{0, 1, 5, 6, 20} {
				p.slideTo(snr+10, strconv.Itoa(snr)+" dB")
				p.expectPSNR("hybrid", max(hybrid+0.05, whole-1), 99)
				hybrid, layered[snr] = p.psnr("hybrid"), p.psnr("mux-fec")
			}
			if layered[20] != layered[6] || layered[6] < whole || layered[5] > poor {
				p.t.Errorf("by SNR, the layered picture has %v dB", layered)
			}
		}},
	}
	// Whatever the user had set, a link leads to its own view.
	p.Press("#level", "wre"+kb.Home)
	p.Click("#to-tips")
	link := "#tips a"
	for _, claim := range claims {
		p.follow(link)
		p.ExpectText("#tip", claim.words)
		p.Expect(`!document.querySelector("#problem").textContent`)
		p.expectNone("#tip, .viewport", belowTheSlider)
		claim.measure()
		link = "#tip a"
	}
	if p.Count("#tip a") > 0 {
		p.t.Error("a tip has no test")
	}
}

const atTheDesign = `document.querySelector("line.design").getAttribute("x1") === document.querySelector(".cursor").getAttribute("x1")`

func tryAThingOnAnUpload(p tab) {
	coffee, err := filepath.Abs(Sample("coffee.png"))
	check(p.t, err)
	p.follow("#tips a")
	p.chooseFile(coffee)
	p.Expect(`!document.querySelector("#tip").checkVisibility()`)
	p.Press("#level", kb.End)
	p.Wait(`location.search.includes("ber=0.5")`)
	p.follow("#tips a")
	p.ExpectText("#source-name", "coffee.png")
	p.expectPanels("huffman,mux,flc")
	p.Click("#tip button")
	p.Expect(`!document.querySelector("#tip").checkVisibility() && !document.querySelector("#problem").textContent`)
}
