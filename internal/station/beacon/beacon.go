// Package beacon is the sending side of a flight: it turns the pictures that a camera writes
// into a folder into an endless row of frames for a link, and needs nobody to attend it.
package beacon

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"iter"
	"os"
	"path/filepath"
	"time"

	"github.com/imgmux/imgmux/internal/format/label"
	"github.com/imgmux/imgmux/internal/sys/english"
	"github.com/imgmux/imgmux/internal/sys/safefile"
)

// maxFileBytes is more than any camera writes.
const maxFileBytes = 512 << 20

// A Transmission is the frames of one picture.
type Transmission struct {
	// Round is always sent whole.
	Round iter.Seq[[]byte]
	// Filler, which may be nil, is sent until the next picture is ready.
	Filler iter.Seq[[]byte]
}

// Options say what a beacon sends.
type Options struct {
	Folder string
	// IsPicture tells by a file's name whether to look at it.
	IsPicture func(name string) bool
	// LeastNumber is the first picture's, unless the folder's count is further.
	LeastNumber int
	// Code must fail for a file that is not a whole picture. That is tried again if it changes.
	Code   func(ctx context.Context, path string, data []byte, number int) (Transmission, error)
	Notify func(format string, args ...any)
}

// A Beacon follows a folder.
type Beacon struct {
	Options
	watcher *watcher
	count   count
	last    fs.FileInfo // of the picture sent last
	refusal string      // the latest notice of a bad file
}

// Start begins to watch the folder, until ctx ends. Of the pictures that are already
// there, it will send the newest, unless an earlier run has sent that.
func Start(ctx context.Context, o Options) (*Beacon, error) {
	if info, err := os.Stat(o.Folder); err != nil {
		return nil, fmt.Errorf("%s: %w", o.Folder, safefile.Cause(err))
	} else if !info.IsDir() {
		return nil, fmt.Errorf("%s: is no folder", o.Folder)
	}
	b := &Beacon{Options: o}
	var err error
	if b.count, err = loadCount(o.Folder); err != nil {
		o.Notify("%v; the count starts anew", err)
	}
	b.count.Next = max(b.count.Next, o.LeastNumber)
	if err := b.count.save(o.Folder); err != nil {
		return nil, err
	}
	if b.watcher, err = watch(ctx, o, b.count.Modified); err != nil {
		return nil, fmt.Errorf("%s: it cannot be watched: %w", o.Folder, err)
	}
	return b, nil
}

// Frames yields frames until ctx ends. A picture is chosen only when its first
// frame is wanted, so a slow link gets the newest.
func (b *Beacon) Frames(ctx context.Context) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for t, ok := b.await(ctx); ok; {
			for frame := range t.Round {
				if !yield(frame) {
					return
				}
			}
			filler := t.Filler
			if t, ok = b.next(ctx); !ok && filler != nil {
				for frame := range filler {
					if !yield(frame) {
						return
					}
					if t, ok = b.next(ctx); ok {
						break
					}
				}
			}
			if !ok {
				t, ok = b.await(ctx)
			}
		}
	}
}

// await fails only when ctx ends.
func (b *Beacon) await(ctx context.Context) (Transmission, bool) {
	for ticks := time.Tick(settleTime / 5); ; {
		if t, ok := b.next(ctx); ok {
			return t, true
		}
		select {
		case <-ticks:
		case <-ctx.Done():
			return Transmission{}, false
		}
	}
}

// next codes the picture whose turn it is, if there is one.
func (b *Beacon) next(ctx context.Context) (Transmission, bool) {
	for ctx.Err() == nil {
		file, ok := b.watcher.take(time.Now())
		if !ok {
			break
		}
		path := filepath.Join(b.Folder, file.name)
		data, info, err := b.read(path)
		if data == nil && err == nil {
			continue
		}
		var t Transmission
		if err == nil {
			t, err = b.Code(ctx, path, data, b.count.Next)
		}
		if err == nil {
			b.commit(file, info)
			return t, true
		}
		if ctx.Err() == nil && err.Error() != b.refusal {
			b.refusal = err.Error()
			b.Notify("%v; it is left out unless it changes", err)
		}
	}
	return Transmission{}, false
}

// read returns no data and no error for a file that has gone, that changes
// meanwhile, or that is the last picture under another name.
func (b *Beacon) read(path string) ([]byte, fs.FileInfo, error) {
	before, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) || err == nil && (!before.Mode().IsRegular() || isSame(before, b.last)) {
		return nil, nil, nil
	}
	var data []byte
	if err == nil && before.Size() > maxFileBytes {
		err = fmt.Errorf("it has more than %d bytes", maxFileBytes)
	} else if err == nil {
		data, err = os.ReadFile(path)
	}
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", path, safefile.Cause(err))
	}
	if after, err := os.Stat(path); err == nil && !isSame(before, after) {
		return nil, nil, nil
	}
	return data, before, nil
}

func isSame(a, b fs.FileInfo) bool {
	return os.SameFile(a, b) && a.Size() == b.Size() && a.ModTime().Equal(b.ModTime())
}

// commit counts a picture before its first frame goes out, so that no crash can give its number to another.
func (b *Beacon) commit(file entry, info fs.FileInfo) {
	b.last, b.count = info, count{Next: (b.count.Next + 1) % (label.MaxNumber + 1), Modified: info.ModTime()}
	if err := b.count.save(b.Folder); err != nil {
		b.Notify("%v", err)
	}
	if skipped := b.watcher.sent(file, info.ModTime()); skipped > 0 {
		b.Notify("skipped %s to keep up", english.Count(skipped, "older picture"))
	}
}
