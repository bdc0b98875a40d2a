package main

import (
	"bufio"
	"context"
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

func TestViewServesTheSampleOrTheGivenFile(t *testing.T) {
	for want, args := range map[string][]string{
		`"name":"camera.png","imx":false,"width":512`: nil,
		`"name":"coffee.png","imx":false,"width":150`: {"../../samples/coffee.png", "--fit", "150"},
	} {
		response, err := http.Get(startView(t, append(args, "--no-browser")...) + "api/start")
		if err != nil {
			t.Fatal(err)
		}
		body, _ := io.ReadAll(response.Body)
		response.Body.Close()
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
	mustFail(t, exitUsage, "--fit is -1", "view", "--fit", "-1")
	mustFail(t, exitUsage, "unexpected argument", "view", "a.png", "b.png")
}
