package browsertest

import (
	"fmt"
	"net/url"
	"runtime"
	"strings"
	"testing"
)

// A spy records what a test would have been told.
type spy struct {
	testing.TB
	told []string
}

func (s *spy) Errorf(format string, args ...any) {
	s.told = append(s.told, fmt.Sprintf(format, args...))
}

func (s *spy) Fatalf(string, ...any) { s.stop("failed") }
func (s *spy) Skipf(string, ...any)  { s.stop("skipped") }

func (s *spy) stop(how string) {
	s.told = append(s.told, how)
	runtime.Goexit()
}

func TestScriptErrorsFailTheTest(t *testing.T) {
	const page = `<button onclick="this.textContent = 'done'; console.error('logged'); undefinedName()">go</button>`
	watched := &spy{TB: t}
	findBrowser(t)
	// Cleanups run in reverse order, so this one follows the page's report.
	t.Cleanup(func() {
		told := strings.Join(watched.told, "\n")
		if len(watched.told) != 2 || !strings.Contains(told, "logged") || !strings.Contains(told, "undefinedName") {
			t.Errorf("the test was told %q, want the logged error and the exception", told)
		}
	})
	p := Open(watched, "data:text/html,"+url.PathEscape(page))
	p.Click("button")
	p.Wait(`document.querySelector("button").textContent === "done"`)
}

func TestIllegibleTextFailsTheTest(t *testing.T) {
	const page = `<p style="width: 20px; overflow: hidden">clipped</p>
		<p>covered<button id="lid" style="margin-left: -20px">go</button></p>
		<select style="width: 50px"><option>shortened</option></select>
		<p>fine</p>`
	watched := &spy{TB: t}
	findBrowser(t)
	Open(watched, "data:text/html,"+url.PathEscape(page)).ExpectLegible()
	told := strings.Join(watched.told, "\n")
	for fault, want := range map[string]int{"clipped leaves": 4, "covered overlaps lid": 4, "shortened is cut off": 4, "fine": 0} {
		if strings.Count(told, fault) != want {
			t.Errorf("the test was told %q, want %q %d times", told, fault, want)
		}
	}
}

func TestMissingBrowser(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	for required, want := range map[string]string{"": "skipped", "1": "failed"} {
		t.Setenv("IMGMUX_REQUIRE_BROWSER", required)
		watched := &spy{TB: t}
		done := make(chan struct{})
		go func() {
			defer close(done)
			Open(watched, "about:blank")
		}()
		<-done
		if got := strings.Join(watched.told, ","); got != want {
			t.Errorf("IMGMUX_REQUIRE_BROWSER=%q: %q, want %q", required, got, want)
		}
	}
}
