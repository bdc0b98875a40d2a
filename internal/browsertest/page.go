package browsertest

import (
	"context"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/chromedp/chromedp"
)

// Run performs any chromedp action on the page.
func Run[T any](p *Page, what string, action chromedp.Action[T]) T {
	p.t.Helper()
	ctx, cancel := context.WithTimeout(p.ctx, patience)
	defer cancel()
	result, err := chromedp.Run(ctx, action)
	if err != nil {
		p.t.Fatalf("%s: %v", what, err)
	}
	return result
}

// Eval returns the value of a JavaScript expression, awaited if it is a promise.
func Eval[T any](p *Page, expression string) T {
	p.t.Helper()
	return Run(p, expression, chromedp.Evaluate[T](expression, chromedp.EvalAwaitPromise))
}

// Go loads url.
func (p *Page) Go(url string) {
	p.t.Helper()
	Run(p, "loading "+url, chromedp.Navigate(url))
}

// Wait returns once a JavaScript expression is truthy.
func (p *Page) Wait(expression string) {
	p.t.Helper()
	Run(p, "waiting for "+expression, chromedp.Poll[bool]("Boolean("+expression+")",
		chromedp.WithPollingInterval(20*time.Millisecond), chromedp.WithPollingTimeout(0)))
}

// Text returns the text of the first element that matches.
func (p *Page) Text(selector string) string {
	p.t.Helper()
	return Eval[string](p, fmt.Sprintf("document.querySelector(%q).textContent", selector))
}

// Count returns how many elements match.
func (p *Page) Count(selector string) int {
	p.t.Helper()
	return Eval[int](p, fmt.Sprintf("document.querySelectorAll(%q).length", selector))
}

// Click clicks an element with the mouse, once it is visible.
func (p *Page) Click(selector string) {
	p.t.Helper()
	Run(p, "clicking "+selector, chromedp.Click(chromedp.CSS(selector)))
}

// Press focuses an element and types keys; chromedp's package kb names the special ones.
func (p *Page) Press(selector, keys string) {
	p.t.Helper()
	Run(p, "typing in "+selector, chromedp.Steps(chromedp.Focus(chromedp.CSS(selector)), chromedp.KeyEvent(keys)))
}

// Set gives a form control a value and fires the events that a user's change would.
func (p *Page) Set(selector, value string) {
	p.t.Helper()
	Eval[chromedp.Void](p, fmt.Sprintf(`{
		const control = document.querySelector(%q);
		control.value = %q;
		control.dispatchEvent(new Event("input", {bubbles: true}));
		control.dispatchEvent(new Event("change", {bubbles: true}));
	}`, selector, value))
}

// Upload chooses the file at path in a file input.
func (p *Page) Upload(selector, path string) {
	p.t.Helper()
	Run(p, "uploading "+path, chromedp.SetUploadFiles(chromedp.CSS(selector), []string{path}))
}

// Resize sets the size of the window in CSS pixels.
func (p *Page) Resize(width, height int) {
	p.t.Helper()
	Run(p, "resizing", chromedp.EmulateViewport(int64(width), int64(height)))
}

// Screenshot writes a PNG of the whole page to path.
func (p *Page) Screenshot(path string) {
	p.t.Helper()
	// The page's size is known only once its latest changes are painted.
	Eval[chromedp.Void](p, "new Promise((painted) => requestAnimationFrame(() => requestAnimationFrame(painted)))")
	const lossless = 100
	if err := os.WriteFile(path, Run(p, "taking a screenshot", chromedp.FullScreenshot(lossless)), 0o666); err != nil {
		p.t.Fatal(err)
	}
}

// Expect fails unless a JavaScript expression is truthy now.
func (p *Page) Expect(expression string) {
	p.t.Helper()
	if !Eval[bool](p, "(async () => Boolean("+expression+"))()") {
		p.t.Errorf("not true: %s", expression)
	}
}

// ExpectText fails unless the first element that matches contains want.
func (p *Page) ExpectText(selector, want string) {
	p.t.Helper()
	if got := p.Text(selector); !strings.Contains(got, want) {
		p.t.Errorf("%s says %q, want %q", selector, got, want)
	}
}
