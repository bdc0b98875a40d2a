package browsertest

import (
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"

	"github.com/chromedp/chromedp/kb"
)

var svgWidth, svgFontSize = regexp.MustCompile(`viewBox="0 0 ([\d.]+)`), regexp.MustCompile(`font-size:([\d.]+)px`)

// smallestPlotText returns the size, in CSS pixels, of the smallest text in the first plot that shows.
func smallestPlotText(page *Page, dir string) float64 {
	const plot = `[...document.querySelectorAll(".plot")].find((img) => img.checkVisibility())`
	svg, err := os.ReadFile(filepath.Join(dir, Eval[string](page, plot+`.getAttribute("src")`)))
	check(page.t, err)
	width, _ := strconv.ParseFloat(string(svgWidth.FindSubmatch(svg)[1]), 64)
	smallest := width
	for _, found := range svgFontSize.FindAllSubmatch(svg, -1) {
		size, _ := strconv.ParseFloat(string(found[1]), 64)
		smallest = min(smallest, size)
	}
	return smallest * Eval[float64](page, plot+".width") / width
}

func TestReportOnAPhone(t *testing.T) {
	dir, curve := filepath.Join(t.TempDir(), "report"), filepath.Join(t.TempDir(), "curve.csv")
	check(t, os.WriteFile(curve, []byte("scheme,ber,psnr\n<i id=injected>,0.01,31.5\n"), 0o600))
	Imgmux(t, "compare", "--resize", "512x96", "--schemes", "flc", "--decoders", "plain", "--ber", "0,0.001,0.002,0.005,0.01,0.02",
		"--trials", "2", "--curve", curve, "--out", dir)
	page := Open(t, (&url.URL{Scheme: "file", Path: filepath.ToSlash(filepath.Join(dir, "index.html"))}).String())
	page.ExpectText(".decoder-imported", "<i id=injected> imported")
	page.ExpectText(".decoder-imported td:nth-last-child(2)", "31.50")
	for _, width := range []int{1440, 700, 600, 390} {
		page.Resize(width, 800)
		page.Expect(`[...document.querySelectorAll(".ssim span")].filter((interval) => interval.checkVisibility() && interval.textContent.includes("±")).length === 5`)
		page.Expect(`document.documentElement.scrollWidth <= document.documentElement.clientWidth`)
		if size := smallestPlotText(page, dir); size < 10 {
			t.Errorf("at %d pixels the plot has text of %.1f", width, size)
		}
	}

	page.Click("a.cell")
	page.Wait(`document.querySelector("dialog").open`)
	const originalShare = `100 - parseFloat(getComputedStyle(document.getElementById("original")).clipPath.split(" ")[1] ?? 0)`
	drag := func(from, to float64) {
		t.Helper()
		// A touch meets the page as it was last painted.
		Eval[bool](page, "new Promise((painted) => requestAnimationFrame(() => requestAnimationFrame(() => painted(true))))")
		tab{Page: page}.swipe(from, to, Eval[float64](page, `document.getElementById("stage").getBoundingClientRect().top + 20`))
	}
	for x, share := range map[float64]int{2: 0, 388: 100} {
		drag(150, x)
		page.Expect(fmt.Sprintf("%s === %d", originalShare, share))
	}

	// Each end of the slider shows what it is marked with.
	for key, end := range map[string]string{kb.Home: "firstChild", kb.End: "lastChild"} {
		page.Press("#position", key)
		page.Expect(fmt.Sprintf(`document.querySelector(".slider").%s.textContent.includes(%s === 100 ? "original" : "received")`, end, originalShare))
	}

	// In a picture wider than the window, only the line moves the wipe.
	page.Set("#position", "50")
	page.Set("#zoom", "2")
	drag(195, 95)
	page.Expect(`document.getElementById("position").value === "40"`)
	drag(300, 200)
	page.Expect(`document.getElementById("position").value === "40"`)
}
