package live

import (
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/internal/station"
	"github.com/imgmux/imgmux/internal/sys/localpage"
)

func TestRoutesAndGuards(t *testing.T) {
	s, err := station.New(station.Options{Folder: t.TempDir()})
	if err != nil {
		t.Fatal(err)
	}
	listener, err := localpage.Listen(0)
	if err != nil {
		t.Fatal(err)
	}
	go Serve(t.Context(), listener, s)

	for _, c := range []struct {
		path, header, value string
		status              int
		mention             string
	}{
		{"/", "", "", http.StatusOK, "imgmux receiver"},
		{"/dom.js", "", "", http.StatusOK, "export function find"},
		{"/api/state", "", "", http.StatusOK, `"pictures":[]`},
		{"/api/picture?id=0000000000ab", "", "", http.StatusNotFound, "no such picture"},
		{"/api/picture?id=../live.go", "", "", http.StatusNotFound, "no such picture"},
		{"/api/state", "Host", "other.example", http.StatusForbidden, "foreign Host"},
		{"/api/state", "Origin", "http://other.example", http.StatusForbidden, "foreign Origin"},
		{"/api/picture", "Sec-Fetch-Site", "cross-site", http.StatusForbidden, "foreign site"},
	} {
		request, _ := http.NewRequest("GET", "http://"+listener.Addr().String()+c.path, nil)
		if c.header == "Host" {
			request.Host = c.value
		} else if c.header != "" {
			request.Header.Set(c.header, c.value)
		}
		response, err := http.DefaultClient.Do(request)
		if err != nil {
			t.Fatal(err)
		}
		body, _ := io.ReadAll(response.Body)
		response.Body.Close()
		if response.StatusCode != c.status || !strings.Contains(string(body), c.mention) {
			t.Errorf("%s with %s %s: %s: %.80s", c.path, c.header, c.value, response.Status, body)
		}
	}
}
