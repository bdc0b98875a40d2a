package station

import (
	"bytes"
	"io/fs"
	"sync"
)

// A backlog is a pipe that holds many bytes. A sound card does not wait, and
// the system's own pipe holds less than a second of its sound.
type backlog struct {
	limit int // at which Write waits
	// onIdle, if set, is called by a Read that finds nothing to read.
	onIdle func()

	mu      sync.Mutex
	changed sync.Cond
	data    bytes.Buffer
	closed  bool
}

func newBacklog(limit int) *backlog {
	b := &backlog{limit: limit}
	b.changed.L = &b.mu
	return b
}

func (b *backlog) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for b.data.Len() >= b.limit && !b.closed {
		b.changed.Wait()
	}
	if b.closed {
		return 0, fs.ErrClosed
	}
	b.changed.Broadcast()
	return b.data.Write(p)
}

// Read gives what was written before Close, and then io.EOF.
func (b *backlog) Read(p []byte) (int, error) {
	if b.onIdle != nil && b.waiting() == 0 {
		b.onIdle()
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	for b.data.Len() == 0 && !b.closed {
		b.changed.Wait()
	}
	b.changed.Broadcast()
	return b.data.Read(p)
}

func (b *backlog) Close() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.closed = true
	b.changed.Broadcast()
}

// waiting returns the number of bytes that have yet to be read.
func (b *backlog) waiting() int {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.data.Len()
}
