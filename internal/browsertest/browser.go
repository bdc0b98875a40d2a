// Package browsertest tests the program's pages in headless Chromium, as a user
// meets them: served or written by the imgmux command.
//
// It is a module of its own, so that users of imgmux do not depend on chromedp.
// The test cache cannot see the program's sources, so run it with -count=1.
//
// Where there is no browser the test is skipped, unless IMGMUX_REQUIRE_BROWSER
// is 1. Any error in the page's scripts fails the test.
package browsertest

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
)

// patience bounds each step. It is long because CI machines are busy.
const patience = 90 * time.Second

var browserNames = []string{"chromium", "chromium-browser", "google-chrome", "google-chrome-stable"}

// A Page is the one tab of a browser that closes when its test ends.
// Its methods stop the test when they fail, and its selectors are CSS.
type Page struct {
	t   testing.TB
	ctx context.Context

	mu     sync.Mutex
	faults []string
}

// Open starts a browser with a 1440×900 window and loads url, which may be a file: URL.
func Open(t testing.TB, url string, options ...chromedp.ExecAllocatorOption) *Page {
	t.Helper()
	p := &Page{t: t}
	allocator, stopBrowser := chromedp.NewExecAllocator(context.Background(), append(browserOptions(findBrowser(t)), options...)...)
	ctx, closeTab := chromedp.NewContext(allocator, chromedp.WithListener(p.noteFault))
	p.ctx = ctx
	t.Cleanup(func() {
		closeTab()
		stopBrowser()
		p.reportFaults()
	})
	// The browser lives as long as the context of the first action, so that one has no deadline.
	if err := chromedp.Do(ctx); err != nil {
		t.Fatalf("starting the browser: %v", err)
	}
	p.Resize(1440, 900)
	p.Go(url)
	return p
}

func findBrowser(t testing.TB) string {
	t.Helper()
	for _, name := range browserNames {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	if os.Getenv("IMGMUX_REQUIRE_BROWSER") == "1" {
		t.Fatalf("IMGMUX_REQUIRE_BROWSER is set, but none of %v is on PATH", browserNames)
	}
	t.Skipf("skipping the browser test: none of %v is on PATH", browserNames)
	return ""
}

// browserOptions adds to chromedp's defaults, which turn background networking off.
func browserOptions(path string) []chromedp.ExecAllocatorOption {
	return append(slices.Clone(chromedp.DefaultExecAllocatorOptions[:]),
		chromedp.ExecPath(path),
		chromedp.StartTimeout(patience),
		chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true),
		chromedp.Flag("disable-component-update", true),
		// The pages must work with no network, and Chromium has no business with it either.
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost"),
		// Chromium cannot use its sandbox as root.
		chromedp.Flag("no-sandbox", os.Geteuid() == 0),
	)
}

func (p *Page) noteFault(event any) {
	if fault := describeFault(event); fault != "" {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.faults = append(p.faults, fault)
	}
}

// describeFault returns "" for an event that is no fault of the page.
func describeFault(event any) string {
	switch e := event.(type) {
	case *runtime.EventExceptionThrown:
		return (&chromedp.ExceptionError{ExceptionDetails: e.ExceptionDetails}).Error()
	case *runtime.EventConsoleAPICalled:
		if e.Type == "error" && len(e.Args) > 0 {
			return fmt.Sprintf("console.error: %s%s", e.Args[0].Value, e.Args[0].Description)
		}
	case *log.EventEntryAdded:
		// A refused request is logged as an error too, and tests send bad files on purpose.
		if e.Entry.Level == "error" && e.Entry.Source != "network" {
			return e.Entry.Text
		}
	}
	return ""
}

func (p *Page) reportFaults() {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, fault := range p.faults {
		p.t.Errorf("error in the page: %s", fault)
	}
}
