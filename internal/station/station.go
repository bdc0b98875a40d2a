// Package station is the receiver of "imgmux receive": it listens to several
// inputs at once, and keeps a folder with a PNG and the packets of each picture.
//
//	input → deframer → reassembly cache → store → folder
//	                          └─────────→ render → PNG
//
// Packets go to disk as they come, so the folder is the station's whole state:
// what a crash or the bound on memory takes away is read back from there.
package station

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/packet1/reassembly"
	"github.com/imgmux/imgmux/internal/link/port"
)

const (
	// DefaultMaxDisk is the bytes that a folder's pictures and packets may take.
	DefaultMaxDisk = 1_000_000_000
	// chunkBytes are searched at a time, so that a large file does not keep a live input waiting.
	chunkBytes = 16 << 10
	// tick is how often progress is reported, and failed writes are tried again.
	tick = 5 * time.Second
)

// Options are a station's settings. Only Folder is required.
type Options struct {
	Folder  string
	Form    string // one of Forms; empty for any
	MaxDisk int64
	format.DecodeOptions
	// Notify prints a line for the operator, and Progress is told of a live picture
	// that has moved on. Both may be nil. They are called one at a time, and must
	// not call the station.
	Notify   func(format string, args ...any)
	Progress func(Picture)
}

// A Station's methods may be called while [Station.Run] runs.
type Station struct {
	options Options
	wake    chan struct{} // for the renderer

	mu      sync.Mutex // guards the rest, and is held by unexported methods that do not take it
	cache   *reassembly.Cache
	folder  *folder
	inputs  []*input
	records map[uint64]*record // the pictures heard in this run, while the cache or the folder has them
	heard   []*record          // since the last flush
	stale   map[*record]bool   // whose PNG may be behind the packets
	failed  map[*record]bool   // whose packets or PNG could not be written
	opened  int                // records so far

	dropped            Dropped
	inputErr, writeErr error // the latest
	warned             map[string]time.Time
}

// New opens the folder, and creates it if need be.
func New(o Options, sources ...*port.Input) (_ *Station, err error) {
	if o.Notify == nil {
		o.Notify = func(string, ...any) {}
	}
	s := &Station{
		options: o,
		wake:    make(chan struct{}, 1),
		cache:   reassembly.NewCache(reassembly.DefaultMaxBytes, o.MaxPixels),
		records: map[uint64]*record{},
		stale:   map[*record]bool{},
		failed:  map[*record]bool{},
		warned:  map[string]time.Time{},
	}
	for _, source := range sources {
		pooled, _ := parseName(filepath.Base(source.Name))
		s.inputs = append(s.inputs, &input{Input: Input{Name: source.Name}, station: s, source: source, pooled: pooled})
	}
	if s.folder, err = openFolder(o.Folder, cmp.Or(o.MaxDisk, DefaultMaxDisk), s.dropFragment); err != nil {
		return nil, err
	}
	return s, nil
}

// Run listens until all inputs end or ctx does, and then writes the pictures that
// are behind their packets. An input or a file that fails does not stop the rest:
// it is told to Notify, and kept for [Station.Failure].
func (s *Station) Run(ctx context.Context) {
	rendering := context.WithoutCancel(ctx)
	ended := make(chan struct{})
	var background sync.WaitGroup
	background.Go(func() { s.tickUntil(ended) })
	background.Go(func() { s.renderUntil(rendering, ended) })
	s.listen(ctx)
	close(ended)
	background.Wait()

	s.mu.Lock()
	s.folder.nextScan = time.Time{}
	for r := range s.failed {
		s.retry(r)
	}
	s.mu.Unlock()
	for s.renderNext(rendering) {
	}
}

func (s *Station) tickUntil(ended <-chan struct{}) {
	for ticks := time.Tick(tick); ; {
		select {
		case <-ticks:
		case <-ended:
			return
		}
		s.mu.Lock()
		for r := range s.failed {
			if s.retry(r); r.storeErr != nil {
				break // the others would fail as well
			}
		}
		s.reportProgress()
		s.mu.Unlock()
	}
}

// warn is Notify for what would otherwise be said of every packet.
func (s *Station) warn(format string, args ...any) {
	if time.Since(s.warned[format]) > time.Minute {
		s.warned[format] = time.Now()
		s.options.Notify(format, args...)
	}
}

// listen reads the live inputs side by side and the files in turn.
func (s *Station) listen(ctx context.Context) {
	var readers sync.WaitGroup
	var files []*input
	for _, in := range s.inputs {
		if in.source.Live {
			readers.Go(func() { in.end(in.source.CopyTo(ctx, in)) })
		} else {
			files = append(files, in)
		}
	}
	readers.Go(func() {
		for _, in := range files {
			in.end(in.source.CopyTo(ctx, in))
		}
	})
	done := make(chan struct{})
	go func() {
		readers.Wait()
		close(done)
	}()
	select {
	case <-done:
	case <-ctx.Done(): // a reader may be waiting on a silent pipe
		for _, in := range s.inputs {
			in.end(nil)
		}
	}
}

// An input is the writer that a source's bytes are copied to.
type input struct {
	Input
	station  *Station
	source   *port.Input
	pooled   fileName  // if it is a station's file, whose name alone holds a KISS callsign
	deframer *deframer // nil before the first bytes, and after the last
}

func (in *input) Write(p []byte) (int, error) {
	for chunk := range slices.Chunk(p, chunkBytes) {
		if err := in.feed(chunk); err != nil {
			return 0, err
		}
	}
	return len(p), nil
}

func (in *input) feed(chunk []byte) (err error) {
	s := in.station
	s.mu.Lock()
	defer s.mu.Unlock()
	if in.Ended {
		return fs.ErrClosed
	}
	if in.deframer == nil {
		if in.deframer, err = newDeframer(in, s.options.Form, s.receive); err != nil {
			return err
		}
	}
	in.Bytes += int64(len(chunk))
	in.deframer.feed(chunk)
	s.flush()
	return nil
}

// end finishes an input, once.
func (in *input) end(err error) {
	s := in.station
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case in.Ended:
	case errors.Is(err, fs.ErrNotExist) && s.records[in.pooled.id] != nil:
		// It was in the station's own folder, and has been read back and renamed since.
	case err != nil:
		s.inputErr = err
		s.options.Notify("%v", err)
	case in.deframer != nil:
		in.deframer.flush()
		s.flush()
	}
	in.Ended, in.deframer = true, nil
	s.wakeRenderer()
}
