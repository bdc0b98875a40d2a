package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"image/png"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"
)

// startView runs the command until the test ends, and returns the address that it printed.
func startView(t *testing.T, args ...string) string {
	t.Helper()
	ctx, interrupt := context.WithCancel(t.Context())
	printed, stdout := io.Pipe()
	exited := make(chan int, 1)
	go func() {
		defer stdout.Close()
		exited <- run(ctx, &console{stdout: stdout, stderr: io.Discard}, append([]string{"view"}, args...))
	}()
	t.Cleanup(func() {
		interrupt()
		if code := <-exited; code != exitOK {
			t.Errorf("view %q: exit %d", args, code)
		}
	})
	address, _ := bufio.NewReader(printed).ReadString('\n')
	if !strings.HasPrefix(address, "http://127.0.0.1:") {
		t.Fatalf("view %q printed %q, want a loopback address", args, address)
	}
	return strings.TrimSpace(address)
}

// fetch gets a URL, or posts an upload to it.
func fetch(t *testing.T, url string, upload []byte) []byte {
	t.Helper()
	method := http.MethodGet
	if upload != nil {
		method = http.MethodPost
	}
	request, _ := http.NewRequest(method, url, bytes.NewReader(upload))
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode != http.StatusOK {
		t.Fatalf("%s: %s, %q, %v", url, response.Status, body, err)
	}
	return body
}

func TestViewReadsEveryPictureAsItsFlagsSay(t *testing.T) {
	tagged := contentsOf(t, "../../internal/picture/imagefile/testdata/profiles/display-p3.tif")
	sensor := []byte("P2 3 1 65535 200 100 400")
	enterWorkspace(t)
	for _, c := range []struct {
		file []byte
		flag string
		red  uint32 // of the first pixel
	}{
		{tagged, "--range=auto", 215},
		{tagged, "--ignore-profile", 200},
		{sensor, "--range=auto", 85},
		{sensor, "--range=0:1000", 51},
		{sensor, "--range=full", 1},
	} {
		putFile(t, "picture", c.file)
		address := startView(t, "picture", c.flag, "--no-browser")
		var start struct{ Source struct{ ID string } }
		var uploaded struct{ ID string }
		json.Unmarshal(fetch(t, address+"api/start", nil), &start)
		json.Unmarshal(fetch(t, address+"api/source", c.file), &uploaded)
		for _, id := range []string{start.Source.ID, uploaded.ID} {
			shown, err := png.Decode(bytes.NewReader(fetch(t, address+"api/picture?scheme=original&source="+id, nil)))
			if err != nil {
				t.Fatal(err)
			}
			if red, _, _, _ := shown.At(0, 0).RGBA(); red>>8 != c.red {
				t.Errorf("with %s the first pixel has a red of %d, want %d", c.flag, red>>8, c.red)
			}
		}
	}
}

func TestViewServesTheSampleOrTheGivenFile(t *testing.T) {
	for want, args := range map[string][]string{
		`"name":"camera.png","imx":false,"width":512`: nil,
		`"name":"coffee.png","imx":false,"width":150`: {"../../samples/coffee.png", "--fit", "150"},
		`"width":60,"height":40`:                      {"../../samples/coffee.png", "--fit", "900x40"},
		`scaled down from 512 × 512`:                  {"--fit", "99"},
		`"width":30,"height":20`:                      {"--crop", "30x20", "--fit", "0"},
	} {
		body := fetch(t, startView(t, append(args, "--no-browser")...)+"api/start", nil)
		if !strings.Contains(string(body), want) {
			t.Errorf("view %q serves %s, want %s", args, body, want)
		}
	}
}

func TestViewOpensTheBrowser(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the stand-in browser is a shell script")
	}
	browser := filepath.Join(t.TempDir(), "browser")
	if err := os.WriteFile(browser, []byte("#!/bin/sh\nprintf %s \"$1\" >\"$0.opened\"\n"), 0o700); err != nil {
		t.Fatal(err)
	}
	t.Setenv("BROWSER", browser)
	address := startView(t)
	for start := time.Now(); time.Since(start) < time.Minute; time.Sleep(5 * time.Millisecond) {
		if opened, _ := os.ReadFile(browser + ".opened"); string(opened) == address {
			return
		}
	}
	t.Errorf("the browser was not given %s", address)
}

func TestViewOpensNoBrowserWithoutADesktop(t *testing.T) {
	t.Setenv("BROWSER", "")
	t.Setenv("WAYLAND_DISPLAY", "")
	for display, want := range map[string][]string{"": nil, ":0": {"xdg-open"}} {
		t.Setenv("DISPLAY", display)
		if got := browserOpener("linux"); !slices.Equal(got, want) {
			t.Errorf("DISPLAY=%q: %q, want %q", display, got, want)
		}
	}
}

func TestViewRefusesBadInput(t *testing.T) {
	taken := strings.Trim(strings.TrimPrefix(startView(t, "--no-browser"), "http://127.0.0.1"), ":/")
	mustFail(t, exitFailed, "--port chooses another", "view", "--no-browser", "--port", taken)
	mustFail(t, exitFailed, "absent.png", "view", "absent.png")
	mustFail(t, exitFailed, "view.go: not a picture", "view", "view.go")
	mustFail(t, exitFailed, "too large", "view", "--max-pixels", "1000")
	mustFail(t, exitUsage, "--port is 70000", "view", "--port", "70000")
	mustFail(t, exitUsage, "--fit", "view", "--fit", "-1")
	mustFail(t, exitUsage, "unexpected argument", "view", "a.png", "b.png")
}
