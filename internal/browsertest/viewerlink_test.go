package browsertest

import (
	"os"
	"path/filepath"
	"strings"

	"github.com/chromedp/chromedp/kb"
)

// looks is all that a user can see of a view's settings and results.
const looks = `JSON.stringify([
	[...document.querySelectorAll("#controls :is(input, select)")].map((control) => control.type === "checkbox" ? control.checked : control.value),
	[...document.querySelectorAll("#source-name, #level-value, .title, .psnr, .damage")].map((part) => part.textContent),
	[...document.querySelectorAll(".panel img")].map((picture) => [picture.offsetWidth, picture.offsetParent.offsetLeft, picture.offsetParent.offsetTop]),
])`

// expectSameAfterReload waits until the address has its last change.
func (p tab) expectSameAfterReload(lastChange string) {
	p.t.Helper()
	p.Wait(`location.search.includes("` + lastChange + `")`)
	p.rest()
	before, address := Eval[string](p.Page, looks), Eval[string](p.Page, "location.search")
	p.visit(strings.TrimPrefix(address, "?"))
	p.rest()
	if after := Eval[string](p.Page, looks); after != before || p.Text("#problem") != "" {
		p.t.Errorf("%s gives %s and says %q; the view was %s", address, after, p.Text("#problem"), before)
	}
}

func passAViewOn(p tab) {
	p.Click("#schemes [value=huffman]")
	p.Set("[name=burst]", "8")
	p.Set("[name=hf-code]", "arith")
	p.Press("#level", kb.ArrowLeft+"nd")
	p.Press(".viewport", "++")
	p.expectSameAfterReload("zoom=2,")
	p.Expect(`location.search.replace(/&digest=192x192-\w+/, "") === "?file=camera.png&ber=0.003&schemes=mux,flc,mux-fec&segments=on&hf-code=arith&burst=8&seed=2&zoom=2,0.25,0.25"`)

	p.Set("#channel", "ebn0")
	p.Press("#level", kb.Home+"w")
	p.Click("[name=soft]")
	p.Set("[name=left]", "original")
	p.Press("[name=split]", kb.PageUp)
	p.expectSameAfterReload("split=60")
	p.ExpectText("#level-value", "-5 dB")

	// A value between the slider's stops is kept as it is.
	p.visit("ber=0.0042")
	p.Expect(`document.querySelector(".save-received").href.includes("ber=0.0042&")`)
}

func followBadLinks(p tab) {
	for query, complaint := range map[string]string{
		"ber=0.7":               "“Bit error rate” is “0.7”, but must be a number from 0 to 0.5",
		"ber=":                  "“Bit error rate” is “”",
		"ber=0.005&ebn0=3":      "“ebn0” is no setting of this view",
		"soft":                  "“soft” is no setting",
		"seed=1&seed=2":         "seed is given more than once",
		"lf-bits=6.5":           "“LF bits” is “6.5”, but must be a whole number from 1 to 12",
		"hf-code=<b>morse</b>":  "“<b>morse</b>”, but must be huffman, arith, tcode or vlrs",
		"schemes=mux,morse":     "must be a list of original, huffman",
		"repair=perhaps&zoom=0": "“Repair” is “perhaps”, but must be on or off; “Zoom” is “0”",
		"file=moon.png":         "a view of “moon.png”, which this viewer was not started with",
	} {
		p.visit(query)
		p.ExpectText("#problem", complaint)
		p.ExpectText("#level-value", "0.005")
		p.Expect(`document.querySelectorAll(".panel:not(.failed)").length === 4 && !document.querySelector("b")`)
	}
}

func passAnUploadOn(p tab) {
	coffee, err := filepath.Abs(Sample("coffee.png"))
	check(p.t, err)
	p.chooseFile(coffee)
	p.expectSameAfterReload("&upload=")

	p.visit("file=coffee.png&upload=GONE&ber=0.01&zoom=4")
	p.ExpectText("#problem", "“coffee.png”, an upload that this viewer does not hold")
	p.ExpectText("#source-name", "camera.png")
	p.Upload("#file", coffee)
	p.Wait(`document.querySelector("#source-name").textContent === "coffee.png"`)
	p.ExpectText("#level-value", "0.01")
	p.ExpectText("#zoom-level", "4×")
	p.Expect(`!document.querySelector("#problem").textContent`)
}

// A link knows its picture by the pixels, and not by its name or how it was opened.
func passAViewToAnotherViewer(p tab) {
	linkOf := func(p tab) string {
		p.Click("#copy-link")
		return strings.TrimPrefix(Eval[string](p.Page, "location.search"), "?")
	}
	camera, err := os.ReadFile(Sample("camera.png"))
	check(p.t, err)
	for _, name := range []string{"camera.png", "renamed.png"} {
		p.choose(name, camera)
		p.Wait(`location.search.includes("file=` + name + `") && location.search.includes("upload=")`)
		p.visit(strings.Replace(linkOf(p), "upload=", "upload=GONE", 1))
		p.Expect(`!document.querySelector("#problem").textContent`)
	}

	cropped := tab{p.Page, serveViewer(p.t, "--crop", "192x192")}
	cropped.visit("")
	p.visit(linkOf(cropped))
	p.ExpectText("#problem", "another “camera.png”, of 192 × 192 pixels")
}
