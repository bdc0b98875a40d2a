package beacon

import (
	"context"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/fsnotify/fsnotify"
)

// Tests shorten these.
var (
	// settleTime is how long a file must have gone unwritten before it is read.
	settleTime = 500 * time.Millisecond
	// patience is how long a picture may wait for the link before a newer one takes its turn.
	patience = 10 * time.Second
)

// maxQueue bounds the memory while the link is down.
const maxQueue = 1000

// An entry is a file that waits to be sent.
type entry struct {
	name    string
	order   int64
	written time.Time // by our monotonic clock: the system's may jump when GPS first sets it
	stale   bool      // it was there before it was watched for
}

// A queue holds the files in the order in which they were last written.
type queue struct {
	entries    []entry
	added      int64
	overflowed int // entries dropped for room since the last picture
}

func (q *queue) add(name string, now time.Time, stale bool) {
	q.remove(name)
	q.added++
	if q.entries = append(q.entries, entry{name, q.added, now, stale}); len(q.entries) > maxQueue {
		q.entries = slices.Delete(q.entries, 0, 1)
		q.overflowed++
	}
}

func (q *queue) has(name string) bool {
	return slices.ContainsFunc(q.entries, func(e entry) bool { return e.name == name })
}

func (q *queue) remove(name string) {
	q.entries = slices.DeleteFunc(q.entries, func(e entry) bool { return e.name == name })
}

// take removes the oldest file that has settled and has not waited too long, or else the newest
// that has settled. The older ones stay until skipTo, since this one may prove to be bad.
func (q *queue) take(now time.Time) (chosen entry, ok bool) {
	for _, e := range q.entries {
		age := now.Sub(e.written)
		if age < settleTime {
			break
		}
		if chosen, ok = e, true; age < patience && !e.stale {
			break
		}
	}
	q.remove(chosen.name)
	return chosen, ok
}

// skipTo drops the files that are older than one that was taken, and returns their number.
func (q *queue) skipTo(taken entry) int {
	skipped := len(q.entries) + q.overflowed
	q.entries, q.overflowed = slices.DeleteFunc(q.entries, func(e entry) bool { return e.order < taken.order }), 0
	return skipped - len(q.entries)
}

// A watcher fills a queue from the system's events.
type watcher struct {
	Options
	events *fsnotify.Watcher
	folder fs.FileInfo // nil while it is missing

	mutex sync.Mutex
	queue queue
	since time.Time // a scan takes only files that were modified later
}

func watch(ctx context.Context, o Options, since time.Time) (*watcher, error) {
	events, err := fsnotify.NewWatcher()
	if err != nil {
		return nil, err
	}
	w := &watcher{Options: o, events: events, since: since}
	if err := w.attach(); err != nil {
		events.Close()
		return nil, err
	}
	go w.run(ctx, time.Tick(settleTime))
	return w, nil
}

// attach watches before it scans, so that no file falls between the two.
func (w *watcher) attach() error {
	folder, err := os.Stat(w.Folder)
	if err == nil {
		err = w.events.Add(w.Folder)
	}
	if err == nil {
		w.folder = folder
		w.scan()
	}
	return err
}

func (w *watcher) run(ctx context.Context, ticks <-chan time.Time) {
	defer w.events.Close()
	for {
		select {
		case event := <-w.events.Events:
			w.handle(event)
		case <-w.events.Errors: // events were lost
			w.scan()
		case <-ticks:
			w.checkFolder()
		case <-ctx.Done():
			return
		}
	}
}

// wants leaves out hidden files, under which many programs write before they rename.
func (w *watcher) wants(name string) bool { return !strings.HasPrefix(name, ".") && w.IsPicture(name) }

func (w *watcher) handle(event fsnotify.Event) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	switch name := filepath.Base(event.Name); {
	case !w.wants(name):
	case event.Has(fsnotify.Remove | fsnotify.Rename):
		w.queue.remove(name)
	// A camera that keeps renaming pictures to one name does not keep that from settling.
	case event.Has(fsnotify.Write), event.Has(fsnotify.Create) && !w.queue.has(name):
		w.queue.add(name, time.Now(), false)
	}
}

func (w *watcher) scan() {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	listed, _ := os.ReadDir(w.Folder) // checkFolder reports one that has gone
	var files []fs.FileInfo
	for _, file := range listed {
		if !w.wants(file.Name()) {
			continue
		}
		if info, err := file.Info(); err == nil && info.ModTime().After(w.since) {
			files = append(files, info)
		}
	}
	slices.SortStableFunc(files, func(a, b fs.FileInfo) int { return a.ModTime().Compare(b.ModTime()) })
	excess := max(0, len(files)-maxQueue)
	w.queue.overflowed += excess
	for _, file := range files[excess:] {
		w.queue.add(file.Name(), time.Now(), true)
	}
}

// checkFolder follows the folder's name when that is deleted, moved away or mounted over.
func (w *watcher) checkFolder() {
	now, _ := os.Stat(w.Folder)
	if w.folder != nil && os.SameFile(now, w.folder) && len(w.events.WatchList()) > 0 {
		return
	}
	wasThere := w.folder != nil
	w.folder = nil
	w.events.Remove(w.Folder)
	if err := w.attach(); err != nil && wasThere {
		w.Notify("%s: the folder has gone; waiting for it to come back", w.Folder)
	} else if err == nil && !wasThere {
		w.Notify("%s: the folder is back", w.Folder)
	}
}

func (w *watcher) take(now time.Time) (entry, bool) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	return w.queue.take(now)
}

// sent returns the number of pictures that this one has overtaken.
func (w *watcher) sent(file entry, modified time.Time) int {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.since = modified
	return w.queue.skipTo(file)
}
