package port

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

// noticing returns options that wait, and a function that wants the next notice.
func noticing(t *testing.T) (Options, func(want string)) {
	notices := make(chan string, 10)
	return Options{Notify: func(f string, a ...any) { notices <- fmt.Sprintf(f, a...) }}, func(want string) {
		t.Helper()
		if got := <-notices; !strings.Contains(got, want) {
			t.Fatalf("the notice is %q, and not %q", got, want)
		}
	}
}

func TestInputWaitsForATNCThatIsNotUpYet(t *testing.T) {
	tnc, name := listen(t, "127.0.0.1:0")
	tnc.Close()
	if _, err := Open(t.Context(), name, Options{Once: true}); err == nil {
		t.Error("Once waits")
	}
	o, wantNotice := noticing(t)
	in := mustOpen(t, name, o)
	if wantNotice("waiting for the TNC"); !in.Down() {
		t.Error("the link is not down")
	}
	heard, stop := reading(t, in)
	tnc, _ = listen(t, tnc.Addr().String())
	sayAndHangUp(t, tnc, "late")
	wantNotice("is up")
	wantNext(t, heard, "late")
	if err := stop(); err != nil {
		t.Error(err)
	}
}

func TestOutputOutlivesItsTNC(t *testing.T) {
	tnc, name := listen(t, "127.0.0.1:0")
	tnc.Close()
	o, wantNotice := noticing(t)
	ctx, stop := context.WithCancel(t.Context())
	done := make(chan error)
	go func() {
		out, err := Await(ctx, name, o)
		if err == nil {
			defer out.Close()
			err = out.Send(ctx, func(yield func([]byte) bool) {
				for yield([]byte("frame")) {
				}
			}, 45000)
		}
		done <- err
	}()
	wantNotice("waiting for the TNC")
	for _, state := range []string{"is up", "is back"} {
		tnc, _ = listen(t, tnc.Addr().String())
		client, err := tnc.Accept()
		if err != nil {
			t.Fatal(err)
		}
		wantNotice(state)
		wantNext(t, client, "frameframe")
		tnc.Close()
		client.Close()
		wantNotice("waiting for it to come back")
	}
	stop()
	if err := <-done; !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}

func TestOnlyAPortsNameIsWaitedFor(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("its ports are no files")
	}
	folder := t.TempDir()
	os.Symlink("/dev/pts/99999", filepath.Join(folder, "radio"))
	os.Symlink("moved.packets", filepath.Join(folder, "latest"))
	for name, want := range map[string]bool{
		"kisstnc": true, "TNC-1": true, "ttyV0": true, "radio": true,
		"latest": false, "kisslog": false, "tnc.kiss": false, "modem_capture": false, "ttylog": false, "none/kisstnc": false,
	} {
		in, err := Open(t.Context(), filepath.Join(folder, name), Options{Notify: func(string, ...any) {}})
		if waits := err == nil && in.Down(); waits != want {
			t.Errorf("%s: %v", name, err)
		}
	}
	for name, want := range map[string]bool{"/dev/ttyUSB0": true, "/dev/serial/by-id/x": true, "/dev/stdn": false, "/dev/pts/3": false} {
		if namesTNC(name) != want {
			t.Errorf("%s is not %v", name, want)
		}
	}
}
