package port

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

// listen plays a TNC on loopback.
func listen(t *testing.T, address string) (net.Listener, string) {
	t.Helper()
	tnc, err := net.Listen("tcp4", address)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { tnc.Close() })
	return tnc, tcpPrefix + tnc.Addr().String()
}

func sayAndHangUp(t *testing.T, tnc net.Listener, text string) {
	t.Helper()
	client, err := tnc.Accept()
	if err != nil {
		t.Fatal(err)
	}
	io.WriteString(client, text)
	client.Close()
}

func mustOpen(t *testing.T, name string, o Options) *Input {
	t.Helper()
	in, err := Open(t.Context(), name, o)
	if err != nil {
		t.Fatal(err)
	}
	return in
}

// reading copies an input in the background. stop ends that, and returns its error.
func reading(t *testing.T, in *Input) (heard io.Reader, stop func() error) {
	ctx, cancel := context.WithCancel(t.Context())
	r, w := io.Pipe()
	done := make(chan error, 1)
	go func() { done <- in.CopyTo(ctx, w) }()
	return r, func() error { cancel(); return <-done }
}

func wantNext(t *testing.T, r io.Reader, want string) {
	t.Helper()
	got := make([]byte, len(want))
	if _, err := io.ReadFull(r, got); err != nil || string(got) != want {
		t.Fatalf("read %q, %v; want %q", got, err, want)
	}
}

func TestInputOutlivesItsTNC(t *testing.T) {
	tnc, name := listen(t, "127.0.0.1:0")
	notices := make(chan string, 10)
	heard, stop := reading(t, mustOpen(t, name, Options{Notify: func(f string, a ...any) { notices <- fmt.Sprintf(f, a...) }}))
	for _, pass := range []string{"first", "second"} {
		sayAndHangUp(t, tnc, pass)
		wantNext(t, heard, pass)
	}
	if lost, back := <-notices, <-notices; !strings.Contains(lost, "closed") || !strings.Contains(back, "is back") {
		t.Errorf("the notices are %q and %q", lost, back)
	}
	if err := stop(); err != nil {
		t.Error(err)
	}
}

func TestOnceEndsWithTheLink(t *testing.T) {
	tnc, name := listen(t, "127.0.0.1:0")
	in := mustOpen(t, name, Options{Once: true})
	sayAndHangUp(t, tnc, "all")
	var heard bytes.Buffer
	if err := in.CopyTo(t.Context(), &heard); err != nil || heard.String() != "all" || !in.Live {
		t.Errorf("heard %q, %v", &heard, err)
	}
}

func TestFileIsNeitherLiveNorALink(t *testing.T) {
	name := filepath.Join(t.TempDir(), "pass")
	os.WriteFile(name, []byte("bytes"), 0o644)
	in := mustOpen(t, name, Options{})
	var heard bytes.Buffer
	if err := in.CopyTo(t.Context(), &heard); err != nil || heard.String() != "bytes" || in.Live {
		t.Errorf("heard %q, %v; live: %v", &heard, err, in.Live)
	}
	if IsLink(name) || IsLink(os.DevNull) {
		t.Error("a file is taken for a link")
	}
}

func TestBadNamesAreRefusedAtOnce(t *testing.T) {
	folder := t.TempDir()
	for name, cause := range map[string]string{"tcp:8001": "like tcp:", "tcp::8001": "like tcp:", folder: "directory", filepath.Join(folder, "none"): ""} {
		if _, err := Open(t.Context(), name, Options{}); err == nil || !strings.HasPrefix(err.Error(), name+": ") || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

// The TNC says more than the buffers hold before it reads anything.
func TestWriteReachesATalkativeTNC(t *testing.T) {
	tnc, name := listen(t, "127.0.0.1:0")
	bulk := make([]byte, 16<<20)
	got := make(chan int64, 1)
	go func() {
		defer close(got)
		if client, err := tnc.Accept(); err == nil {
			defer client.Close()
			client.Write(bulk)
			n, _ := io.Copy(io.Discard, client)
			got <- n
		}
	}()
	err := Write(t.Context(), name, 0, func(w io.Writer) error { _, err := w.Write(bulk); return err })
	if n := <-got; err != nil || n != int64(len(bulk)) {
		t.Errorf("%d bytes arrived: %v", n, err)
	}
}

type stopwatch struct {
	start  time.Time
	writes []time.Duration
}

func (s *stopwatch) Write(p []byte) (int, error) {
	s.writes = append(s.writes, time.Since(s.start))
	return len(p), nil
}

func TestPace(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		frames := slices.Values([][]byte{make([]byte, 400), make([]byte, 200), make([]byte, 400)})
		w := &stopwatch{start: time.Now()}
		err := Pace(t.Context(), w, frames, 1200)
		if want := []time.Duration{0, 3 * time.Second, 4500 * time.Millisecond}; err != nil || !slices.Equal(w.writes, want) {
			t.Errorf("written at %v: %v", w.writes, err)
		}

		ctx, cancel := context.WithTimeout(t.Context(), 4*time.Second)
		defer cancel()
		w = &stopwatch{start: time.Now()}
		if err := Pace(ctx, w, frames, 1200); err == nil || len(w.writes) != 2 {
			t.Errorf("cut short after 4 s, written at %v: %v", w.writes, err)
		}
	})
}
