package browsertest

import (
	"encoding/json"
	"math"
	"path/filepath"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

const (
	noDraft      = `!document.querySelector(".draft")`
	draftVisible = `document.querySelector("[data-scheme=mux-fec] .draft-mark").checkVisibility()`
)

// holdFinalFrames keeps each request for a full frame of mux-fec in window.held,
// where it stays until it is cancelled or a test calls it.
const holdFinalFrames = `{
	const realFetch = fetch;
	window.held = new Set();
	window.fetch = (url, init) => !url.includes("scheme=mux-fec") || url.includes("effort=1") ? realFetch(url, init) :
		new Promise((resolve, reject) => {
			const release = () => resolve(realFetch(url, init));
			held.add(release);
			init.signal.addEventListener("abort", () => reject(held.delete(release)));
		});
}`

// promisedPSNR is what encode says that the receiver of the viewer's picture gets.
func promisedPSNR(t *testing.T, flags ...string) float64 {
	args := []string{"encode", Sample("camera.png"), filepath.Join(t.TempDir(), "sent.imx"), "--resize", "192x", "--bpp", "1", "--json"}
	var printed struct{ PSNR float64 }
	check(t, json.Unmarshal(Imgmux(t, append(args, flags...)...), &printed))
	return printed.PSNR
}

func TestViewerShowsADraftAndThenTheRestoredPicture(t *testing.T) {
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
	p.Wait(noDraft)
	Eval[chromedp.Void](p.Page, holdFinalFrames)
	p.Click("[name=repair]")

	// However long the full frame takes, each move gets its draft and cancels that frame.
	for range 2 {
		p.Wait(`held.size === 1`)
		Eval[chromedp.Void](p.Page, `[window.stale] = held; undefined`)
		p.Press("#ber", kb.ArrowLeft)
		p.Expect(`!held.has(stale)`)
		p.settle()
		p.Expect(draftVisible)
		expectPSNR(draft)
	}
	p.Expect(`!document.querySelector("[data-scheme=mux-fec] .save-sent").href.includes("effort")`)

	p.Wait(`held.size === 1`)
	Eval[chromedp.Void](p.Page, `held.forEach((release) => release())`)
	p.Wait(noDraft)
	p.Expect("!" + draftVisible)
	expectPSNR(restored)
}
