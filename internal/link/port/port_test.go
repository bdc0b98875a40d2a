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

func TestMain(m *testing.M) {
	settleTime, retryInterval = 0, 10*time.Millisecond
	m.Run()
}

// setWait changes one of the package's waiting times for a test.
func setWait(t *testing.T, wait *time.Duration, to time.Duration) {
	old := *wait
	*wait = to
	t.Cleanup(func() { *wait = old })
}

func send(t *testing.T, name string, pace int, frames ...[]byte) error {
	out, err := Dial(t.Context(), name, Options{})
	if err != nil {
		return err
	}
	defer out.Close()
	return out.Send(t.Context(), slices.Values(frames), pace)
}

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
	for name, cause := range map[string]string{"tcp:8001": "like tcp:", "tcp::8001": "like tcp:", "tcp:127.0.0.1:99999": "invalid port", folder: "directory", filepath.Join(folder, "none"): ""} {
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
	err := send(t, name, 0, bulk)
	if n := <-got; err != nil || n != int64(len(bulk)) {
		t.Errorf("%d bytes arrived: %v", n, err)
	}
}

func TestSendFailsUnlessTheTNCReads(t *testing.T) {
	setWait(t, &patience, 500*time.Millisecond)
	for what, serve := range map[string]func(net.Listener){
		"never accepts": func(net.Listener) {},
		"never reads": func(tnc net.Listener) {
			client, _ := tnc.Accept()
			<-t.Context().Done()
			client.Close()
		},
		"reads a byte and hangs up": func(tnc net.Listener) {
			client, _ := tnc.Accept()
			client.Read(make([]byte, 1))
			client.Close()
		},
	} {
		tnc, name := listen(t, "127.0.0.1:0")
		go serve(tnc)
		if err := send(t, name, 0, []byte("frame")); err == nil || !strings.HasPrefix(err.Error(), name+": ") {
			t.Errorf("to a TNC that %s: %v", what, err)
		}
	}
}

func TestSendFailsIfTheTNCHasHungUp(t *testing.T) {
	tnc, name := listen(t, "127.0.0.1:0")
	out, err := Dial(t.Context(), name, Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer out.Close()
	sayAndHangUp(t, tnc, "")
	if err := out.Send(t.Context(), slices.Values([][]byte{{1}}), 0); err == nil {
		t.Error("the frame counts as sent")
	}
}

func TestCableLimitsThePace(t *testing.T) {
	for _, c := range []struct{ baud, pace, want int }{
		{9600, 1200, 1200}, {9600, 9600, 8640}, {9600, 0, 8640}, {19200, 9600, 9600}, {0, 9600, 9600}, {0, 0, 0},
	} {
		if got := (&Output{baud: c.baud}).LimitPace(c.pace); got != c.want {
			t.Errorf("%+v: got %d", c, got)
		}
	}
}

func TestNamesOfATNCThatIsDown(t *testing.T) {
	t.Chdir(t.TempDir())
	os.WriteFile("kisstnc", nil, 0o644)
	for _, name := range []string{"kisstnc", "a.b/kisstnc", "TNC-1", "ttyV0", "vtty", "pty1", "soundmodem0", "localhost:8001", "127.0.0.1:8001", "TCP:pi:8001"} {
		if CheckNotDown(name) == nil {
			t.Errorf("%s would be written as a file", name)
		}
	}
	for _, name := range []string{"out", "-", "empty", "kitty", "tnc.kiss", "tnc/out", "photo.kiss", "12:30", os.DevNull} {
		if err := CheckNotDown(name); err != nil {
			t.Error(err)
		}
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
