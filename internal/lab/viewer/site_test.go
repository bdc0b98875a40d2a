package viewer

import (
	"bytes"
	"context"
	"encoding/json"
	"image"
	"image/png"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/imgmux/imgmux/internal/sys/localpage"
	"github.com/imgmux/imgmux/samples"
)

// A site is a viewer that serves on loopback until its test ends.
type site struct {
	*Viewer
	t   testing.TB
	url string
}

func startSite(t testing.TB, name string, data []byte, limits Limits) *site {
	t.Helper()
	v, err := New(name, data, limits)
	check(t, err)
	listener, err := localpage.Listen(0)
	check(t, err)
	ctx, stop := context.WithCancel(context.Background())
	stopped := make(chan error)
	go func() { stopped <- v.Serve(ctx, listener) }()
	t.Cleanup(func() {
		stop()
		check(t, <-stopped)
	})
	return &site{v, t, "http://" + listener.Addr().String()}
}

// startSmallSite shows the sample at 128×128.
func startSmallSite(t testing.TB) *site {
	t.Helper()
	small := func(m image.Image, _ func(string, ...any)) (image.Image, error) { return shrink(m, 128) }
	return startSite(t, "camera.png", samples.Camera(), Limits{Frame: small})
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

type response struct {
	status int
	header http.Header
	body   []byte
}

// do sends a request with the given pairs of header name and value.
func (s *site) do(method, path string, body io.Reader, headers ...string) response {
	s.t.Helper()
	request, err := http.NewRequest(method, s.url+path, body)
	check(s.t, err)
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	request.Host = request.Header.Get("Host")
	got, err := http.DefaultClient.Do(request)
	check(s.t, err)
	defer got.Body.Close()
	data, err := io.ReadAll(got.Body)
	check(s.t, err)
	return response{got.StatusCode, got.Header, data}
}

func (r response) want(t testing.TB, status int, text string) response {
	t.Helper()
	if r.status != status || !bytes.Contains(r.body, []byte(text)) {
		t.Fatalf("got %d %.200q, want %d with %q", r.status, r.body, status, text)
	}
	return r
}

// ask calls a panel's endpoint. The source is the first, unless the query names one.
func (s *site) ask(endpoint, query string) response {
	s.t.Helper()
	if !strings.Contains(query, "source=") {
		query += "&source=" + s.first.ID
	}
	return s.do("GET", "/api/"+endpoint+"?"+query, nil)
}

func (s *site) post(name string, data []byte) response {
	s.t.Helper()
	return s.do("POST", "/api/source?name="+url.QueryEscape(name), bytes.NewReader(data))
}

func (s *site) upload(name string, data []byte) (opened source) {
	s.t.Helper()
	check(s.t, json.Unmarshal(s.post(name, data).want(s.t, http.StatusOK, "").body, &opened))
	return opened
}

func (s *site) frame(query string) (r report, picture image.Image) {
	s.t.Helper()
	got := s.ask("frame", query).want(s.t, http.StatusOK, "")
	_, parameters, err := mime.ParseMediaType(got.header.Get("Content-Type"))
	check(s.t, err)
	form, err := multipart.NewReader(bytes.NewReader(got.body), parameters["boundary"]).ReadForm(1 << 30)
	check(s.t, err)
	check(s.t, json.Unmarshal([]byte(form.Value["report"][0]), &r))
	for _, part := range form.File["picture"] {
		file, err := part.Open()
		check(s.t, err)
		picture, err = png.Decode(file)
		check(s.t, err)
	}
	return r, picture
}

func pngOf(t testing.TB, m image.Image) []byte {
	t.Helper()
	var data bytes.Buffer
	check(t, png.Encode(&data, m))
	return data.Bytes()
}

// sampleIMX is the sample at 128×128 in the default scheme.
func sampleIMX(t testing.TB) []byte {
	t.Helper()
	picture, err := imagefile.Decode(samples.Camera(), 0)
	check(t, err)
	small, err := shrink(picture.Image, 128)
	check(t, err)
	encoded, err := codec.EncodeBytes(context.Background(), small, nil)
	check(t, err)
	return encoded.Data
}
