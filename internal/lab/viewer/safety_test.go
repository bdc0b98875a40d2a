package viewer

import (
	"bytes"
	"context"
	"errors"
	"image"
	"io"
	"mime"
	"net/http"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/imgmux/imgmux/samples"
)

func TestListensOnLoopbackOnly(t *testing.T) {
	if address := startSmallSite(t).url; !strings.HasPrefix(address, "http://127.0.0.1:") {
		t.Errorf("listening at %s", address)
	}
}

func TestForeignSendersAreRefused(t *testing.T) {
	s := startSmallSite(t)
	for _, c := range []struct{ header, value, cause string }{
		{"Host", "example.test", "foreign Host"},
		{"Host", "127.0.0.1.example.test:80", "foreign Host"},
		{"Host", "localhost.example.test", "foreign Host"},
		{"Origin", "http://example.test", "foreign Origin"},
		{"Origin", "null", "foreign Origin"},
		{"Origin", "http://127.0.0.1:1", "foreign Origin"},
		{"Sec-Fetch-Site", "cross-site", "foreign site"},
		{"Sec-Fetch-Site", "same-site", "foreign site"},
	} {
		s.do("GET", "/api/start", nil, c.header, c.value).want(t, http.StatusForbidden, c.cause)
		s.do("POST", "/api/source", strings.NewReader("P1 1 1 0"), c.header, c.value).want(t, http.StatusForbidden, c.cause)
	}
	s.do("GET", "/", nil, "Host", "example.test").want(t, http.StatusForbidden, "foreign Host")
}

func TestOwnPageIsLetIn(t *testing.T) {
	s := startSmallSite(t)
	for _, headers := range [][]string{
		{"Origin", s.url, "Sec-Fetch-Site", "same-origin"},
		{"Host", "localhost:9000", "Origin", "http://localhost:9000"}, // through a tunnel
		{"Host", "[::1]:9000"},
	} {
		s.do("GET", "/api/start", nil, headers...).want(t, http.StatusOK, "camera.png")
	}
	page := s.do("GET", "/", nil, "Sec-Fetch-Site", "cross-site").want(t, http.StatusOK, "<title>imgmux")
	if policy := page.header.Get("Content-Security-Policy"); !strings.Contains(policy, "default-src 'self'") {
		t.Errorf("the page's policy is %q", policy)
	}
}

func TestNoFileIsServedByPath(t *testing.T) {
	s := startSmallSite(t)
	for _, path := range []string{"/viewer.go", "/page/", "/page/main.js", "/../viewer.go", "/%2e%2e/viewer.go", "/main.js/..%2fviewer.go"} {
		s.do("GET", path, nil).want(t, http.StatusNotFound, "")
	}
	s.ask("picture", "scheme=original&source=../../samples/camera.png").want(t, http.StatusNotFound, "no longer holds")
}

func TestBadUploadsNameTheirCause(t *testing.T) {
	const maxUpload = 200_000
	s := startSite(t, "dot.png", pngOf(t, image.NewGray(image.Rect(0, 0, 1, 1))), Limits{maxUpload: maxUpload, Options: imagefile.Options{MaxPixels: 100 * 100}})
	small := pngOf(t, image.NewGray(image.Rect(0, 0, 90, 90)))
	for _, c := range []struct {
		name  string
		data  []byte
		cause string
	}{
		{"empty.png", nil, "empty"},
		{"notes.png", []byte("these are my notes"), "not a picture"},
		{"notes.imx", []byte("these are my notes"), ".imx"},
		{"cut.png", small[:len(small)/2], "PNG"},
		{"large.png", samples.Camera(), "too large"},
		{"large.imx", sampleIMX(t), "too large"},
	} {
		s.post(c.name, c.data).want(t, http.StatusUnprocessableEntity, c.cause)
	}
	long := make([]byte, maxUpload+1)
	s.post("long.png", long).want(t, http.StatusRequestEntityTooLarge, "200000 bytes")
	unknownLength := io.MultiReader(bytes.NewReader(long))
	s.do("POST", "/api/source", unknownLength).want(t, http.StatusRequestEntityTooLarge, "200000 bytes")

	if opened := s.upload("small.png", small); opened.Width != 90 {
		t.Errorf("a good file after the bad ones: %+v", opened)
	}
}

func TestFilesOfOneNameStayApart(t *testing.T) {
	s := startSmallSite(t)
	ids := map[int]string{}
	for _, width := range []int{10, 20} {
		ids[width] = s.upload("same.png", pngOf(t, image.NewGray(image.Rect(0, 0, width, 10)))).ID
	}
	for width, id := range ids {
		if _, m := s.frame("scheme=mux&source=" + id); m.Bounds().Dx() != width {
			t.Errorf("the picture %d wide came back %d wide", width, m.Bounds().Dx())
		}
	}
}

func TestOldUploadsAreDroppedButNotTheFirstFile(t *testing.T) {
	s := startSmallSite(t)
	dot := pngOf(t, image.NewGray(image.Rect(0, 0, 1, 1)))
	oldest, used := s.upload("a.png", dot), s.upload("b.png", dot)
	for range 2 * keptUploads {
		s.upload("c.png", dot)
		s.frame("scheme=original&source=" + used.ID)
	}
	s.ask("frame", "scheme=original&source="+oldest.ID).want(t, http.StatusNotFound, "open it again")
	s.frame("scheme=original")
}

func TestOddNamesStayNames(t *testing.T) {
	s := startSmallSite(t)
	dot := pngOf(t, image.NewGray(image.Rect(0, 0, 1, 1)))
	for name, want := range map[string]string{
		`../..\up.png`:      "up-original.png",
		"a\r\nb: \"c\".png": `ab: "c"-original.png`,
		"été.png":           "été-original.png",
		"":                  "picture-original.png",
	} {
		saved := s.ask("picture", "scheme=original&source="+s.upload(name, dot).ID)
		_, parameters, err := mime.ParseMediaType(saved.header.Get("Content-Disposition"))
		if err != nil || parameters["filename"] != want {
			t.Errorf("%q is saved as %q (%v), want %q", name, parameters["filename"], err, want)
		}
	}
}

func TestGateBoundsWorkAndDropsStaleRequests(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g := newGate(1, 1)
		release := make(chan struct{})
		go g.pass(t.Context(), func() error { <-release; return nil })
		synctest.Wait()

		forbidden := func() error { return errors.New("worked out of turn") }
		stale, cancel := context.WithCancel(t.Context())
		waited := make(chan error)
		go func() { waited <- g.pass(stale, forbidden) }()
		synctest.Wait()
		if err := g.pass(t.Context(), forbidden); err != errBusy {
			t.Errorf("with the queue full: %v", err)
		}
		cancel()
		if err := <-waited; err != context.Canceled {
			t.Errorf("cancelled in the queue: %v", err)
		}

		close(release)
		if err := g.pass(t.Context(), func() error { return io.EOF }); err != io.EOF {
			t.Errorf("with the gate free again: %v", err)
		}
	})
}

func TestBusyViewerSaysSo(t *testing.T) {
	s := startSmallSite(t)
	for _, g := range []*gate{s.uploading, s.encoding, s.drafting, s.decoding} {
		for range cap(g.admitted) {
			g.admitted <- struct{}{}
		}
	}
	s.ask("frame", "scheme=mux").want(t, http.StatusServiceUnavailable, "busy")
	s.ask("frame", "scheme=original").want(t, http.StatusServiceUnavailable, "busy")
	s.post("a.png", nil).want(t, http.StatusServiceUnavailable, "busy")
	s.do("GET", "/", nil).want(t, http.StatusOK, "<title>")
}
