// Package station is the receiver of "imgmux receive": it listens to several
// inputs at once, and keeps a folder with a PNG and the packets of each picture.
//
// A packet goes to disk before anything else is done with it, and a PNG is made
// from the packets on disk. So the folder is the station's whole state: what a
// crash or the limit on memory takes away comes back from there.
package station

import (
	"cmp"
	"context"
	"sync"
	"time"

	"github.com/imgmux/imgmux/internal/link/port"
	"github.com/imgmux/imgmux/packet"
)

// DefaultMaxDisk is the bytes that a folder's pictures and packets may take.
const DefaultMaxDisk = 1_000_000_000

// Options are a station's settings. Only Folder is required.
type Options struct {
	Folder    string
	Form      string // one of Forms; empty for any
	MaxDisk   int64
	MaxPixels int64
	Plain     bool
	Effort    int
	// Notify prints a line for the operator, and Progress is told of a live picture
	// that has moved on. Both may be nil. They are called one at a time, and must
	// not call the station.
	Notify   func(format string, args ...any)
	Progress func(Picture)
}

// A Station's methods may be called while [Station.Run] runs.
type Station struct {
	options Options
	toPaint chan struct{} // wakes the painter

	mu       sync.Mutex
	receiver *packet.Receiver
	folder   *folder
	inputs   []*input
	pictures map[packet.ID]*record // those heard in this run that are still in the folder
	arrivals []arrival             // not yet stored
	turn     int                   // counts arrivals, to order the pictures
	failure  error                 // the latest
	warned   time.Time
}

// New opens the folder, and creates it if need be.
func New(o Options, sources ...*port.Input) (*Station, error) {
	if o.Notify == nil {
		o.Notify = func(string, ...any) {}
	}
	folder, err := openFolder(o.Folder, cmp.Or(o.MaxDisk, DefaultMaxDisk))
	if err != nil {
		return nil, err
	}
	s := &Station{options: o, folder: folder, toPaint: make(chan struct{}, 1), pictures: map[packet.ID]*record{}}
	folder.onDrop = s.forget
	s.receiver = packet.NewReceiver(&packet.ReceiverOptions{MaxPixels: o.MaxPixels, OnPacket: s.notePacket, Recall: s.recall})
	for i, source := range sources {
		s.inputs = append(s.inputs, &input{Input: Input{Name: source.Name}, source: source, index: i})
	}
	return s, nil
}

// Run listens until all inputs end or ctx does, and then writes the pictures that
// are behind their packets. An input or a file that fails does not stop the rest:
// it is told to Notify, and kept for [Station.Failure].
func (s *Station) Run(ctx context.Context) {
	ended := make(chan struct{})
	var helpers sync.WaitGroup
	helpers.Go(func() { s.reportUntil(ended) })
	helpers.Go(func() { s.paintUntil(context.WithoutCancel(ctx), ended) })
	s.listen(ctx)
	close(ended)
	helpers.Wait()
}

// Failure returns the latest failure to read an input or to keep a picture, or nil.
func (s *Station) Failure() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.failure
}

// fail reports a failure. The lock must be held.
func (s *Station) fail(err error) {
	s.failure = err
	s.options.Notify("%v", err)
}

// failToKeep is fail for a folder that is full or broken, which would otherwise
// be reported for every packet.
func (s *Station) failToKeep(err error) {
	if time.Since(s.warned) > time.Minute {
		s.warned = time.Now()
		s.fail(err)
	}
}
