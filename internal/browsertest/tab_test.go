package browsertest

import (
	"bytes"
	"fmt"
	"image"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
)

// A tab is the viewer's page in a browser.
type tab struct {
	*Page
	url string
}

// openViewer runs "imgmux view" with args, and opens its page.
func openViewer(t testing.TB, args ...string) tab {
	t.Helper()
	url := serveViewer(t, args...)
	p := tab{Open(t, url), url}
	p.settle()
	return p
}

func serveViewer(t testing.TB, args ...string) string {
	t.Helper()
	return Serve(t, Command(t, append([]string{"view", "--no-browser"}, args...)...))
}

// run makes a subtest of each step. They share the browser, which is slow to start.
func (p tab) run(t *testing.T, steps ...func(tab)) {
	for _, step := range steps {
		name := runtime.FuncForPC(reflect.ValueOf(step).Pointer()).Name()
		t.Run(name[strings.LastIndex(name, ".")+1:], func(t *testing.T) {
			p.t = t
			p.visit("")
			step(p)
		})
	}
	p.t = t
}

// settle waits until every panel shows what the controls ask for.
func (p tab) settle() {
	p.t.Helper()
	p.Wait(`document.querySelector(".panel") && !document.querySelector("[aria-busy=true]")`)
}

// rest waits until the full frames have replaced the drafts.
func (p tab) rest() {
	p.t.Helper()
	p.settle()
	p.Wait(`!document.querySelector(".draft")`)
}

// visit loads the page anew, with a query.
func (p tab) visit(query string) {
	p.t.Helper()
	// A late change of the old address would be taken for the end of the loading.
	Eval[chromedp.Void](p.Page, "history.replaceState = () => {}; undefined")
	p.Go(p.url + "?" + query)
	p.settle()
	Eval[chromedp.Void](p.Page, "scrollTo(0, 0)")
}

// stepSlider lets the panels follow each press of a key.
func (p tab) stepSlider(key string, times int) {
	p.t.Helper()
	for range times {
		p.settle()
		p.Press("#level", key)
	}
	p.settle()
}

// expectPanels takes the schemes from left to right, joined by commas.
func (p tab) expectPanels(want string) {
	p.t.Helper()
	if got := Eval[string](p.Page, `[...document.querySelectorAll(".panel")].map((panel) => panel.dataset.scheme).join()`); got != want {
		p.t.Errorf("the panels are %s, want %s", got, want)
	}
}

func (p tab) psnr(scheme string) float64 {
	p.t.Helper()
	decibels, err := strconv.ParseFloat(strings.TrimSuffix(p.Text("[data-scheme="+scheme+"] .psnr"), " dB"), 64)
	check(p.t, err)
	return decibels
}

// pixels returns the red of a scheme's settled picture as the browser decoded it.
func (p tab) pixels(scheme string) *image.Gray {
	p.t.Helper()
	p.settle()
	got := Eval[struct {
		Width, Height int
		Red           []byte
	}](p.Page, `{
		const picture = document.querySelector("[data-scheme=`+scheme+`] img"), {naturalWidth: Width, naturalHeight: Height} = picture;
		const pen = new OffscreenCanvas(Width, Height).getContext("2d");
		pen.drawImage(picture, 0, 0);
		const red = pen.getImageData(0, 0, Width, Height).data.filter((_, i) => i % 4 === 0);
		({Width, Height, Red: btoa(Array.from(red, (x) => String.fromCharCode(x)).join(""))});
	}`)
	return &image.Gray{Pix: got.Red, Stride: got.Width, Rect: image.Rect(0, 0, got.Width, got.Height)}
}

func (p tab) expectNewPicture(cause string, act func()) {
	p.t.Helper()
	before := p.pixels("mux").Pix
	act()
	if bytes.Equal(p.pixels("mux").Pix, before) {
		p.t.Errorf("%s left the picture as it was", cause)
	}
}

func (p tab) choose(name string, data []byte) {
	p.t.Helper()
	path := filepath.Join(p.t.TempDir(), name)
	check(p.t, os.WriteFile(path, data, 0o600))
	p.chooseFile(path)
}

func (p tab) chooseFile(path string) {
	p.t.Helper()
	p.Upload("#file", path)
	p.Wait(fmt.Sprintf(`["#source-name", "#problem"].some((s) => document.querySelector(s).textContent.includes(%q))`, filepath.Base(path)))
	p.settle()
}
