package browsertest

import (
	"bytes"
	"errors"
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

var screenshot = flag.String("screenshot", "", "write the picture for the README to this `file`")

func TestViewer(t *testing.T) {
	openViewer(t, "--fit", "192").run(t,
		moveTheSlider, flipTheSwitches, markSegmentsInSubbands, changeTheSchemes, passTheDesignBER, zoomAndPan, cancelStaleRequests,
		openFiles, openAReceivedFile, reopenASavedReception, flipABitInTheLesson,
		passAViewOn, followBadLinks, passAnUploadOn, passAViewToAnotherViewer, wipeBetweenTwoSchemes, clickNearTheWipe,
		fillTheCurve, changeTheChannel, returnToAChannel, slideTheSNR, readEveryView, tryAThingOnAnUpload,
	)
}

func moveTheSlider(p tab) {
	p.expectNewPicture("no noise", func() { p.Press("#level", kb.Home) })
	p.ExpectText("#level-gloss", "none")
	clean := p.psnr("mux")
	if p.psnr("huffman") != clean || p.psnr("flc") != clean {
		p.t.Error("without noise the paper's schemes differ")
	}
	p.expectNewPicture("the slider", func() { p.Press("#level", strings.Repeat(kb.ArrowRight, 17)) })
	p.ExpectText("#level-gloss", "1 bit in 200")
	if mux, huffman := p.psnr("mux"), p.psnr("huffman"); !(clean > mux && mux > huffman) {
		p.t.Errorf("%g dB without noise; with it, mux has %g and Huffman %g", clean, mux, huffman)
	}
	p.expectNewPicture("new noise", func() { p.Click("#new-noise") })
	p.Expect(`(await fetch(document.querySelector("[data-scheme=mux] .save-received").href))
		.headers.get("Content-Disposition").includes("camera-mux-ber0.005-seed2.imx")`)
}

func flipTheSwitches(p tab) {
	p.expectNewPicture("repair", func() { p.Press("[name=repair]", " ") })
	p.Press("#level", "r") // or a better repair could be taken for the next switch's doing
	p.expectNewPicture("the error map", func() { p.Press("#level", "e") })
	p.expectNewPicture("the subbands", func() { p.Click("[name=subbands]") })
	p.Expect(`document.querySelector("[data-scheme=mux] path.lf").getAttribute("d") === "M0 0h48v48h-48z"`)
	const marks = `document.querySelector("[data-scheme=huffman] .lost path").getBoundingClientRect().height`
	p.Expect(marks + " === 0")
	p.Click("[name=segments]")
	p.Expect(marks + " > 0")
}

// The marks must hold what the noise changed in every band, and little else.
func markSegmentsInSubbands(p tab) {
	p.visit("schemes=mux&subbands&segments&ber=0")
	clean := p.pixels("mux")
	p.Set("#level", "7")
	damaged := p.pixels("mux")
	marked := Eval[[]bool](p.Page, `Array.from({length: 192}, (_, y) => document.querySelector(".lost path").isPointInFill(new DOMPoint(9, y + 0.5)))`)
	var inside, outside, rows int
	for i, level := range damaged.Pix {
		change := int(level) - int(clean.Pix[i])
		if marked[i/192] {
			inside, rows = inside+change*change, rows+1
		} else {
			outside += change * change
		}
	}
	if rows /= 192; rows > 192/4 || inside <= 4*outside {
		p.t.Errorf("the %d marked rows hold a squared change of %d, and the others %d", rows, inside, outside)
	}
}

func changeTheSchemes(p tab) {
	p.Click("#schemes [value=flc]")
	p.Click("#schemes [value=original]")
	p.expectPanels("original,huffman,mux,mux-fec")
	p.Click("#schemes [value=paper-flc]")
	p.settle()
	if own, papers := p.psnr("mux"), p.psnr("paper-flc"); papers >= own {
		p.t.Errorf("the paper's baseline has %g dB, and its multiplexed code %g", papers, own)
	}
	p.Click("#schemes [value=paper-flc]")
	p.Click("#show-parameters")
	p.expectNewPicture("a coarser quantiser", func() { p.Set("[name=lf-bits]", "4") })
	p.Set("[name=bpp]", "2")
	p.Set("[name=codeword-bits]", "2")
	p.settle()
	p.Expect(`Math.abs(parseFloat(document.querySelector("[data-scheme=mux-fec] .rate").textContent) - 1.9) < 0.101`)
	p.ExpectText("[data-scheme=mux] .failure", "“Word bits” is 2")
	p.Expect(`document.querySelectorAll(".failed").length === 1`)
	p.Click("#reset")
	p.settle()
	p.Expect(`!document.querySelector(".failed") && document.querySelector("[name=lf-bits]").value === "7"`)

	p.Set("[name=design-ber]", "0.01")
	p.Expect(`document.querySelector("line.design").getAttribute("x1").startsWith(
		parseInt(document.querySelector("#level-ticks :nth-child(4)").style.left))`)
	p.Click("#schemes [value=mux-fec]")
	p.Expect(`!document.querySelector("line.design")`)
}

func passTheDesignBER(p tab) {
	const veils = `document.querySelectorAll("[data-scheme=mux-fec] .lost path:not([d=''])").length`
	p.ExpectText("[data-scheme=mux-fec] .damage", "all corrected")
	p.Expect(veils + " === 0")
	corrected := p.psnr("mux-fec")
	p.Press("#level", strings.Repeat(kb.ArrowRight, 6))
	p.settle()
	p.Expect(veils + " > 0")
	if beyond := p.psnr("mux-fec"); beyond >= corrected {
		p.t.Errorf("mux-fec has %g dB at its design BER and %g at ten times that", corrected, beyond)
	}

	// The budget that the page asks for must do.
	p.Set("[name=bpp]", "0.001")
	p.settle()
	p.ExpectText("[data-scheme=mux-fec] .failure", "too small")
	p.Set("[name=bpp]", regexp.MustCompile(`[0-9.]+`).FindString(p.Text("[data-scheme=mux-fec] .failure")))
	p.Press("#level", kb.Home)
	p.settle()
	p.Expect(`!document.querySelector(".failed")`)
}

func zoomAndPan(p tab) {
	// Each picture's size and offset, in tenths of its frame.
	expectAllAt := func(want string) {
		p.t.Helper()
		got := Eval[string](p.Page, `[...new Set([...document.querySelectorAll(".viewport")].map((viewport) => {
			const frame = viewport.getBoundingClientRect(), picture = viewport.querySelector("img").getBoundingClientRect();
			return [picture.width, frame.left - picture.left, frame.top - picture.top].map((x) => Math.round(10 * x / frame.width)).join();
		}))].join(" and ")`)
		if got != want {
			p.t.Errorf("the pictures are at %s, want all at %s", got, want)
		}
	}
	p.Press(".viewport", "++"+kb.ArrowRight)
	expectAllAt("20,6,5")
	frame := Eval[[3]float64](p.Page,
		`{ const box = document.querySelector(".viewport").getBoundingClientRect(); [box.left + 9, box.top + 9, box.width] }`)
	Run(p.Page, "dragging", chromedp.DragAndDropXY(frame[0], frame[1], frame[0]+0.2*frame[2], frame[1]+0.7*frame[2]))
	expectAllAt("20,4,0")
	p.Click("#zoom-fit")
	expectAllAt("10,0,0")
	p.Click(".viewport")
	expectAllAt("30,10,10")
}

func cancelStaleRequests(p tab) {
	// Requests for seed 5 never end, unless they are cancelled.
	Eval[chromedp.Void](p.Page, `{
		const realFetch = fetch;
		window.cancelled = 0;
		window.fetch = (url, init) => !url.includes("seed=5") ? realFetch(url, init) :
			new Promise((_, reject) => init.signal.addEventListener("abort", () => reject(++window.cancelled)));
	}`)
	p.expectNewPicture("the request after a stalled one", func() {
		p.Set("[name=seed]", "5")
		p.Set("[name=seed]", "6")
	})
	p.Expect(`cancelled === 4 && !document.querySelector(".failed")`)
}

func openFiles(p tab) {
	coffee, err := filepath.Abs(Sample("coffee.png"))
	check(p.t, err)
	p.expectNewPicture("an upload", func() { p.chooseFile(coffee) })
	p.ExpectText("#source-about", "192 × 128, colour")
	p.ExpectText("#notices", "scaled down from 600 × 400")

	p.choose("notes.png", []byte("these are my notes"))
	p.ExpectText("#problem", "Cannot open notes.png: not a picture")
	long := filepath.Join(p.t.TempDir(), "long.png")
	check(p.t, errors.Join(os.WriteFile(long, nil, 0o600), os.Truncate(long, 257<<20)))
	p.chooseFile(long)
	p.ExpectText("#problem", "larger than the limit")
	p.ExpectText("#source-name", "coffee.png")
	p.expectNewPicture("new noise after bad uploads", func() { p.Press("#level", "n") })

	Eval[chromedp.Void](p.Page, `{
		const dataTransfer = new DataTransfer();
		dataTransfer.items.add(new File(["P2 2 1 255 0 255 "], "<b>bold<b>.pgm"));
		document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true}));
	}`)
	p.Wait(`document.querySelector("#source-name").textContent === "<b>bold<b>.pgm"`)
	p.Expect(`!document.querySelector("b") && !document.querySelector("#problem").textContent`)
}

func openAReceivedFile(p tab) {
	sent := Imgmux(p.t, "encode", Sample("camera.png"), "-", "--resize", "128x")
	p.choose("received.imx", sent[:len(sent)-1000])
	p.ExpectText(".damage", "Errors found")
	p.ExpectText(".facts", "Cut off the end1,000 bytes")
	p.Expect(`document.querySelector(".panel img").naturalWidth === 128 && !document.querySelector("#level").checkVisibility()`)
	p.choose("flat.pgm", append([]byte("P5 64 64 255\n"), make([]byte, 64*64)...))
	p.Expect(`document.querySelectorAll(".panel").length === 4 && document.querySelector("#level").checkVisibility()`)
}

func reopenASavedReception(p tab) {
	for query, repair := range map[string]string{"repair=off": "false", "repair=on": "true"} {
		p.visit("ebn0=6&soft&schemes=mux&zoom=2&" + query)
		p.rest()
		saved := p.pixels("mux").Pix
		Eval[chromedp.Void](p.Page, `(async () => {
			const dataTransfer = new DataTransfer();
			dataTransfer.items.add(new File([await (await fetch(document.querySelector(".save-received").href)).blob()], "saved.f32"));
			document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true}));
		})()`)
		p.Wait(`document.querySelector(".imx")`)
		p.expectSameAfterReload("file=saved.f32")
		if !bytes.Equal(p.pixels("received").Pix, saved) {
			p.t.Errorf("with %s the reception is not the picture that was saved", query)
		}
		p.Expect(`document.querySelector("[name=repair]").checked === ` + repair)
		p.Expect(`document.querySelector(".unrepaired").checkVisibility() !== ` + repair)
		p.ExpectText("#zoom-level", "2×")
		p.ExpectLegible()
	}
}

func flipABitInTheLesson(p tab) {
	// The first word, 0, becomes 1 and swallows the second, so the line moves one block to the left.
	// The shades 0100124320001100 become 2001243200011000.
	p.Click("#lesson-mux .shape")
	p.ExpectText("#lesson-huffman .verdict", "10 of 16 blocks wrong")
	p.ExpectText("#lesson-mux .verdict", "1 of 16 blocks wrong; 1.0 on average")
	p.Expect(`["#lesson-huffman", "#lesson-mux"].every((id) => document.querySelectorAll(id + " .bits span").length === 64)`)
}

func TestScreenshot(t *testing.T) {
	if *screenshot == "" {
		t.Skip("no -screenshot file given")
	}
	p := openViewer(t)
	p.Press("#level", kb.Home)
	p.stepSlider(kb.ArrowRight, 28)
	p.Set("#level", "17")
	p.rest()
	Eval[chromedp.Void](p.Page, `{
		document.querySelectorAll("section, footer").forEach((part) => part.remove());
		document.activeElement.blur();
	}`)
	p.Screenshot(*screenshot)
}
