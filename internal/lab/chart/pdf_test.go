package chart

import (
	"bytes"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
)

func TestPDFIsFitForPrint(t *testing.T) {
	c := Chart{
		Title: "not (drawn) 😀", Caveats: []string{"but for a.png"}, X: Axis{Label: "Eb/N0 (dB)"}, Y: Axis{Label: "PSNR"},
		Series: []Series{
			{Name: `a) \ 2×3 Ωж`, Points: []Point{{X: -2, Y: 20}, {X: 6, Y: 30, Low: 28, High: 32}}},
			{Name: "😀 " + strings.Repeat("long ", 30) + "end"},
		},
	}
	pdf, err := c.PDF()
	if again, _ := c.PDF(); err != nil || !bytes.Equal(pdf, again) || len(pdf) > 40_000 {
		t.Fatalf("%d bytes, and then %d; %v", len(pdf), len(again), err)
	}
	// Poppler reads it as a publisher's checks would.
	for tool, wants := range map[string][]string{
		"pdfinfo -":         {`Pages: +1\n`, `Page size: +252 x `, `Title: +not \(drawn\)`},
		"pdffonts -":        {`-\n\S+ +CID TrueType +Identity-H +yes [^\n]*\n$`},
		"pdftotext - -":     {`Eb/N0 \(dB\)`, `a\) \\ 2×3 Ωж`, `−2`, `PSNR`, `long end`, `but for a.png`},
		"pdfimages -list -": {`-\n$`},
	} {
		words := strings.Fields(tool)
		if _, err := exec.LookPath(words[0]); err != nil && os.Getenv("IMGMUX_REQUIRE_POPPLER") != "1" {
			t.Skip(err)
		}
		cmd := exec.Command(words[0], words[1:]...)
		cmd.Stdin = bytes.NewReader(pdf)
		output, err := cmd.CombinedOutput()
		for _, want := range wants {
			if err != nil || !regexp.MustCompile(want).Match(output) || bytes.Contains(output, []byte("Error")) {
				t.Errorf("%s: %v; want %s in\n%s", tool, err, want, output)
			}
		}
	}
}
