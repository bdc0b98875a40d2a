package browsertest

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp/kb"
)

// allLoaded is true if every picture and the plots could be read, the lazy ones too.
const allLoaded = `Promise.all([...document.querySelectorAll("img[src]")].map((img) => {
	img.loading = "eager";
	return img.decode();
})).then(() => true)`

// awkwardName is a legal file name that means something to HTML.
const awkwardName = `<b id="injected">"a" & 'b'.png`

// writeReport compares two pictures and a file that is none. It returns the report's
// folder, and its tables as one map a line.
func writeReport(t *testing.T) (dir string, results, means []map[string]string) {
	inputs := t.TempDir()
	photo, err := os.ReadFile(Sample("camera.png"))
	check(t, err)
	for name, data := range map[string][]byte{awkwardName: photo, "写真.png": photo, awkwardName + ".png": []byte("text")} {
		check(t, os.WriteFile(filepath.Join(inputs, name), data, 0o600))
	}
	dir = filepath.Join(t.TempDir(), "a report #1")
	cmd := Command(t, "compare", filepath.Join(inputs, awkwardName), inputs, "--out", dir, "--resize", "64x48",
		"--schemes", "mux,jpeg-fec", "--bytes", "1500", "--ber", "0,0.005", "--trials", "3", "--seed", "5")
	if output, _ := cmd.CombinedOutput(); !strings.Contains(string(output), "the report is incomplete") {
		t.Fatalf("compare printed %s", output)
	}
	return dir, readTable(t, filepath.Join(dir, "results.csv")), readTable(t, filepath.Join(dir, "mean.csv"))
}

func readTable(t *testing.T, path string) (lines []map[string]string) {
	text, err := os.ReadFile(path)
	check(t, err)
	records, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
	check(t, err)
	for _, record := range records[1:] {
		line := map[string]string{}
		for i, column := range records[0] {
			line[column] = record[i]
		}
		lines = append(lines, line)
	}
	return lines
}

// expectFigure allows for the page's rounding of a figure that the table gives in full.
func expectFigure(page *Page, selector, want string) {
	page.t.Helper()
	page.Expect(fmt.Sprintf(`Math.abs(parseFloat(document.querySelector(%q).textContent.match(/[\d.]+(?= dB|$)/)) - %s) < 0.006`, selector, want))
}

func TestReport(t *testing.T) {
	dir, results, means := writeReport(t)
	page := Open(t, (&url.URL{Scheme: "file", Path: filepath.ToSlash(filepath.Join(dir, "index.html"))}).String())

	// Everything is there and comes from the folder, and names are text.
	page.Expect("await " + allLoaded)
	page.Expect(`[...document.querySelectorAll("[src], [href]")].every((e) => /^(file|data):/.test(e.src ?? e.href))`)
	if cells, plots, bars := page.Count("a.cell"), page.Count(".plot.wide"), page.Count(".bar"); cells != 12 || plots != 3 || bars != 4 {
		t.Errorf("%d reconstructions, %d plots and %d bars", cells, plots, bars)
	}
	page.Expect(`document.getElementById("injected") === null`)
	for _, selector := range []string{".picture h2", ".problems li", "#command"} {
		page.ExpectText(selector, awkwardName[:24])
	}
	page.ExpectText("main > :last-child", ", seed 5")
	expectFigure(page, "#mean tbody td:last-child .psnr", means[1]["psnr_mean"])

	// A click opens the wipe, at full size.
	wantWipe := func(line map[string]string) {
		t.Helper()
		expectFigure(page, "#wipe-scores", line["psnr_median"])
		page.Expect(fmt.Sprintf(`document.getElementById("received").src.endsWith(%q)`, line["median_file"]))
	}
	page.Click(fmt.Sprintf(`a[href=%q]`, results[1]["median_file"]))
	page.Wait(`document.querySelector("dialog").open`)
	wantWipe(results[1])
	page.Expect("await " + allLoaded)
	page.Expect(`document.getElementById("original").src.endsWith("original.png") && document.getElementById("received").width === 64`)
	const hidden = `getComputedStyle(document.getElementById("original")).clipPath`
	page.Expect(hidden + `.includes("50%")`)
	page.Press("#position", kb.ArrowRight)
	page.Expect(hidden + `.includes("49%")`)
	page.Set("#zoom", "4")
	page.Expect(`document.getElementById("received").width === 256`)
	page.Click("#stage") // in its middle
	page.Expect(`document.getElementById("position").value === "50"`)
	page.Press("#position", kb.PageDown)
	wantWipe(results[2])
	page.Press("#position", kb.Escape)
	page.Wait(`!document.querySelector("dialog").open && document.activeElement.matches("a.cell")`)

	page.Click(`input[value="repaired"]`)
	page.Expect(`[...document.querySelector(".reconstructions").querySelectorAll(".row")].map((row) => row.checkVisibility()).join() === "false,true,true"`)

	page.Resize(340, 700)
	page.Expect(`document.documentElement.scrollWidth <= document.documentElement.clientWidth`)
}
