package browsertest

import (
	"encoding/json"
	"math"
	"path/filepath"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

// holdFullFrames keeps each request for a full frame in window.held,
// where it stays until it is cancelled or a test calls it.
const holdFullFrames = `{
	const realFetch = fetch;
	window.held = new Set();
	window.fetch = (url, init) => url.includes("draft=") ? realFetch(url, init) :
		new Promise((resolve, reject) => {
			const release = () => resolve(realFetch(url, init));
			held.add(release);
			init.signal.addEventListener("abort", () => reject(held.delete(release)));
		});
}`

const (
	draftVisible  = `document.querySelector(".draft-mark").checkVisibility()`
	releaseFrames = `held.forEach((release) => release())`
)

// promisedPSNR is what encode says that the receiver of the viewer's picture gets.
func promisedPSNR(t *testing.T, flags ...string) float64 {
	args := []string{"encode", Sample("camera.png"), filepath.Join(t.TempDir(), "sent.imx"), "--resize", "192x", "--bpp", "1", "--json"}
	var printed struct{ PSNR float64 }
	check(t, json.Unmarshal(Imgmux(t, append(args, flags...)...), &printed))
	return printed.PSNR
}

func TestViewerShowsADraftAndThenTheFullPicture(t *testing.T) {
	draft, restored := promisedPSNR(t, "--effort", "1"), promisedPSNR(t)
	if restored < draft+0.2 {
		t.Fatalf("%g and %g dB cannot be told apart on the page", draft, restored)
	}
	p := openViewer(t, "--fit", "192")
	expectPSNR := func(want float64) {
		t.Helper()
		if got := p.psnr("mux-fec"); math.Abs(got-want) > 0.051 {
			t.Errorf("the page shows %g dB, want %g", got, want)
		}
	}
	p.visit("schemes=mux-fec")
	p.rest()
	Eval[chromedp.Void](p.Page, holdFullFrames)
	p.Click("[name=repair]")

	// However long the full frame takes, each move gets its draft and cancels that frame.
	for range 2 {
		p.Wait(`held.size === 1`)
		Eval[chromedp.Void](p.Page, `[window.stale] = held; undefined`)
		p.Press("#level", kb.ArrowLeft)
		p.Expect(`!held.has(stale)`)
		p.settle()
		p.Expect(draftVisible)
		expectPSNR(draft)
	}
	p.Expect(`!document.querySelector("[data-scheme=mux-fec] .save-sent").href.includes("draft")`)

	p.Wait(`held.size === 1`)
	Eval[chromedp.Void](p.Page, releaseFrames)
	p.rest()
	p.Expect("!" + draftVisible)
	expectPSNR(restored)
	// The full frame stands above a level line of drafts, and puts no bump in it.
	p.Expect(`[...document.querySelectorAll("[data-series] line")].filter((line) => line.getAttribute("y1") === line.getAttribute("y2")).length === 2`)

	// The paper's schemes have a draft only where there is damage to repair.
	p.visit("schemes=mux&repair&ber=0")
	p.Expect("!" + draftVisible)
	Eval[chromedp.Void](p.Page, holdFullFrames)
	p.Set("#level", "17")
	p.Wait(`held.size === 1`)
	p.ExpectText(".draft-mark", "quick repair")
	p.Expect(draftVisible + ` && document.querySelectorAll("#curve .hollow").length === 1`)
	Eval[chromedp.Void](p.Page, releaseFrames)
	p.rest()
	p.Expect(`!document.querySelector("#curve .hollow")`)
}
