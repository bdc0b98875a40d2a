package report

import (
	"fmt"
	"net/url"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp/kb"
	"github.com/imgmux/imgmux/internal/lab/browsertest"
)

// allLoaded is true if every picture and the plots could be read, the lazy ones too.
const allLoaded = `Promise.all([...document.querySelectorAll("img[src]")].map((img) => {
	img.loading = "eager";
	return img.decode();
})).then(() => true)`

func TestPageInABrowser(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "a report #1")
	names := []string{awkwardNames[0], "写真.png"}
	r := start(t, dir, smallPlan(), names...)
	r.AddProblem(names[0] + ": not a picture")
	r.Command = "imgmux compare " + names[0]
	check(r.Finish())
	page := browsertest.Open(t, (&url.URL{Scheme: "file", Path: filepath.ToSlash(r.PagePath())}).String())
	wantText := func(selector, want string) {
		t.Helper()
		if got := page.Text(selector); !strings.Contains(got, want) {
			t.Errorf("%s says %q, want %q", selector, got, want)
		}
	}
	wantTrue := func(expression string) {
		t.Helper()
		if !browsertest.Eval[bool](page, expression) {
			t.Errorf("false: %s", expression)
		}
	}

	// Everything is there and comes from the folder, and names are text.
	wantTrue(allLoaded)
	wantTrue(`[...document.querySelectorAll("[src], [href]")].every((e) => /^(file|data):/.test(e.src ?? e.href))`)
	if cells, plots, bars := page.Count("a.cell"), page.Count(".plot"), page.Count(".bar"); cells != 12 || plots != 3 || bars != 4 {
		t.Errorf("%d reconstructions, %d plots and %d bars", cells, plots, bars)
	}
	wantTrue(`document.getElementById("injected") === null`)
	for _, selector := range []string{".picture h2", ".problems li", "#command"} {
		wantText(selector, names[0])
	}
	wantText("main > :last-child", "imgmux v9.9, seed 5")
	mean, _ := r.mean()
	wantText("#mean tbody td:last-child .psnr", fmt.Sprintf("%.2f", mean[0].Cells[1].PSNR().Mean))

	// A click opens the wipe, at full size.
	p := r.pictures[0]
	wantWipe := func(row, cell int) {
		t.Helper()
		median := p.Rows[row].Cells[cell].Median()
		wantText("#wipe-scores", fmt.Sprintf("%.2f dB, SSIM %.3f", median.PSNR, median.SSIM))
		wantTrue(fmt.Sprintf(`document.getElementById("received").src.endsWith(%q)`, p.cellFile(p.Rows[row], p.Rows[row].Cells[cell])))
	}
	page.Click(fmt.Sprintf(`a[href=%q]`, p.cellFile(p.Rows[0], p.Rows[0].Cells[1])))
	page.Wait(`document.querySelector("dialog").open`)
	wantWipe(0, 1)
	wantTrue(allLoaded)
	wantTrue(`document.getElementById("original").src.endsWith("original.png") && document.getElementById("received").width === 64`)
	const hidden = `getComputedStyle(document.getElementById("original")).clipPath`
	wantTrue(hidden + `.includes("50%")`)
	page.Press("#position", kb.ArrowRight)
	wantTrue(hidden + `.includes("49%")`)
	page.Set("#zoom", "4")
	wantTrue(`document.getElementById("received").width === 256`)
	page.Click("#stage") // in its middle
	wantTrue(`document.getElementById("position").value === "50"`)
	page.Press("#position", kb.PageDown)
	wantWipe(1, 0)
	page.Press("#position", kb.Escape)
	page.Wait(`!document.querySelector("dialog").open && document.activeElement.matches("a.cell")`)

	page.Click(`input[value="repaired"]`)
	wantTrue(`[...document.querySelector(".reconstructions").querySelectorAll(".row")].map((row) => row.checkVisibility()).join() === "false,true,true"`)

	page.Resize(340, 700)
	wantTrue(`document.documentElement.scrollWidth <= document.documentElement.clientWidth`)
}
