package beacon

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestMain(m *testing.M) {
	settleTime, patience = 5*time.Millisecond, time.Hour
	m.Run()
}

// A flight runs a beacon whose pictures are text that ends in a full stop.
// Each has one frame in its round, its number and its text, and as many "+" to fill with as fillers says.
type flight struct {
	*testing.T
	folder  string
	fillers int
	notices chan string
	pull    func() ([]byte, bool)
	stop    func()
	written time.Time
}

func newFlight(t *testing.T) *flight {
	return &flight{T: t, folder: t.TempDir(), notices: make(chan string, 100), written: time.Now().Add(-time.Hour)}
}

func (f *flight) options(least int) Options {
	return Options{
		Folder: f.folder, LeastNumber: least,
		IsPicture: func(name string) bool { return filepath.Ext(name) == ".jpg" },
		Notify:    func(format string, args ...any) { f.notices <- fmt.Sprintf(format, args...) },
		Code: func(_ context.Context, path string, data []byte, number int) (Transmission, error) {
			if !strings.HasSuffix(string(data), ".") {
				return Transmission{}, errors.New(path + ": cut short")
			}
			round, filler := [][]byte{fmt.Appendf(nil, "%d %s", number, data)}, slices.Repeat([][]byte{{'+'}}, f.fillers)
			return Transmission{slices.Values(round), slices.Values(filler)}, nil
		},
	}
}

func (f *flight) start(least int) {
	ctx, cancel := context.WithTimeout(f.Context(), time.Minute)
	b, err := Start(ctx, f.options(least))
	if err != nil {
		f.Fatal(err)
	}
	pull, stop := iter.Pull(b.Frames(ctx))
	f.pull, f.stop = pull, func() { cancel(); stop() }
	f.Cleanup(f.stop)
}

func (f *flight) path(name string) string { return filepath.Join(f.folder, name) }

// shoot renames a picture into the folder, with a time that is later than all before.
func (f *flight) shoot(name, text string) {
	f.written = f.written.Add(2 * time.Second)
	temp := f.path(name + "~")
	if err := errors.Join(os.WriteFile(temp, []byte(text), 0o644), os.Chtimes(temp, f.written, f.written), os.Rename(temp, f.path(name))); err != nil {
		f.Fatal(err)
	}
}

func (f *flight) want(frames ...string) {
	f.Helper()
	for _, want := range frames {
		if got, _ := f.pull(); string(got) != want {
			f.Fatalf("the frame is %q, and not %q", got, want)
		}
	}
}

func (f *flight) wantNotice(text string) {
	f.Helper()
	if got := <-f.notices; !strings.Contains(got, text) {
		f.Errorf("the notice is %q, and not %q", got, text)
	}
}

func TestEachNewPictureIsSentOnce(t *testing.T) {
	f := newFlight(t)
	f.start(1)
	for _, name := range []string{"z.jpg", ".hidden.jpg", "a.jpg.part", "a.jpg"} {
		f.shoot(name, name+".")
	}
	os.Mkdir(f.path("folder.jpg"), 0o755)
	f.want("1 z.jpg.", "2 a.jpg.")

	os.Link(f.path("a.jpg"), f.path("latest.jpg"))
	os.Rename(f.path("a.jpg"), f.path("renamed.jpg"))
	f.shoot("z.jpg", "again.")
	f.want("3 again.")
	if len(f.notices) > 0 {
		t.Error(<-f.notices)
	}
}

func TestAPictureWaitsUntilItIsWhole(t *testing.T) {
	f := newFlight(t)
	f.start(0)
	f.shoot("slow.jpg", "half")
	f.shoot("quick.jpg", "quick.")
	f.want("0 quick.")
	f.wantNotice("slow.jpg: cut short")
	file, _ := os.OpenFile(f.path("slow.jpg"), os.O_WRONLY|os.O_APPEND, 0)
	defer file.Close()
	file.WriteString(" and half.")
	f.want("1 half and half.")
}

func TestFillerYieldsToTheNextPictureAndRunsOut(t *testing.T) {
	f := newFlight(t)
	f.fillers = 10_000
	f.start(1)
	f.shoot("a.jpg", "a.")
	f.want("1 a.", "+", "+")
	f.fillers = 1
	f.shoot("b.jpg", "b.")
	frame, fillers := []byte("+"), 0
	for ; string(frame) == "+"; frame, _ = f.pull() {
		fillers++
		time.Sleep(time.Millisecond)
	}
	if string(frame) != "2 b." || fillers > 9_000 {
		t.Fatalf("%q comes after %d fillers", frame, fillers)
	}
	f.want("+")
	f.shoot("c.jpg", "c.")
	f.want("3 c.")
}

func TestTheCountOutlivesRestarts(t *testing.T) {
	f := newFlight(t)
	f.shoot("old.jpg", "old.")
	f.shoot("new.jpg", "new.")
	f.shoot("power-cut.jpg", "")
	f.start(100)
	f.want("100 new.")
	f.wantNotice("power-cut.jpg")
	f.wantNotice("skipped 1 older picture")
	f.stop()

	os.Remove(f.path("power-cut.jpg"))
	f.start(100)
	f.shoot("b.jpg", "b.")
	f.want("101 b.")
	f.stop()

	f.shoot("while-down.jpg", "c.")
	f.start(500)
	f.want("500 c.")
	f.stop()

	os.WriteFile(f.path(countFile), nil, 0o644)
	f.start(1)
	f.wantNotice("damaged; the count starts anew")
	f.want("1 c.")
}

func TestTheFolderMayBeReplaced(t *testing.T) {
	f := newFlight(t)
	f.start(1)
	for i := range 2 {
		if i == 0 {
			os.RemoveAll(f.folder)
		} else {
			os.Rename(f.folder, filepath.Join(t.TempDir(), "moved"))
		}
		f.wantNotice("has gone")
		os.Mkdir(f.folder, 0o755)
		f.shoot("a.jpg", "a.")
		f.wantNotice("is back")
		f.want(fmt.Sprint(1+i, " a."))
	}
}

func TestStartRefusesWhatIsNoFolder(t *testing.T) {
	f := newFlight(t)
	f.shoot("a.jpg", "a.")
	for _, name := range []string{"a.jpg", "none"} {
		o := f.options(1)
		o.Folder = f.path(name)
		if _, err := Start(t.Context(), o); err == nil || !strings.HasPrefix(err.Error(), o.Folder+": ") {
			t.Error(err)
		}
	}
}

func TestTheQueueSkipsAheadAndStaysSmall(t *testing.T) {
	var q queue
	start := time.Now()
	for i := range 3 * maxQueue {
		q.add(fmt.Sprint(i), start, false)
	}
	if _, ok := q.take(start); ok || len(q.entries) != maxQueue {
		t.Errorf("of %d files, one is taken before it has settled: %v", len(q.entries), ok)
	}

	late := start.Add(patience)
	q.add("being written", late, false)
	bad, _ := q.take(late)
	good, _ := q.take(late)
	if skipped := q.skipTo(good); bad.name != "2999" || good.name != "2998" || skipped != 2998 || len(q.entries) != 1 {
		t.Errorf("%s and %s are taken, %d skipped and %d left", bad.name, good.name, skipped, len(q.entries))
	}
}
