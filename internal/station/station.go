// Package station is the receiver of "imgmux receive": it listens to several
// inputs at once, and keeps a folder with a PNG of each picture, and its packets or its capture.
//
//	input → deframer → reassembly cache ─┬→ store → folder
//	  └───→ backlog → listener → captures ┴→ render → PNG
//
// What is heard goes to disk as it comes, so the folder is the station's whole state:
// what a crash or the bound on memory takes away is read back from there.
// A [Gallery] shows that folder.
package station

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/packet1/reassembly"
	"github.com/imgmux/imgmux/internal/link/port"
)

const (
	// DefaultMaxDisk is the bytes that a folder's pictures, packets and captures may take.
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
	options   Options
	wake      chan struct{} // for the renderer
	rendering sync.Mutex    // is held from a job's choice to its PNG, and taken before mu

	// Tests change these.
	newListener func(rate int) listener
	maxUndrawn  int
	maxWaiting  float64

	mu      sync.Mutex // guards the rest; an unexported method that does not take it expects it held
	cache   *reassembly.Cache
	folder  *folder
	inputs  []*input
	records map[uint64]*record // the pictures heard in this run, while the cache or the folder has them
	heard   []*record          // since the last flush
	stale   map[*record]bool   // whose PNG may be behind what was heard
	failed  map[*record]bool   // whose packets, capture or PNG could not be written
	drawing *record            // whose PNG is being made
	opened  int                // the number of records made so far

	unlogged    map[*record]bool // whose times on disk may be behind
	logs        heardLogs
	nextHistory time.Time

	microphones int  // opened so far
	stopped     bool // Run's context has ended, so no more can be opened

	dropped            Dropped
	inputErr, writeErr error // the latest
	warned             map[string]time.Time
	formsFound         map[string]bool
}

// New opens the folder, and creates it if need be.
func New(o Options, sources ...*port.Input) (_ *Station, err error) {
	if o.Notify == nil {
		o.Notify = func(string, ...any) {}
	}
	s := &Station{
		options:     o,
		wake:        make(chan struct{}, 1),
		cache:       reassembly.NewCache(reassembly.DefaultMaxBytes, o.MaxPixels),
		records:     map[uint64]*record{},
		stale:       map[*record]bool{},
		failed:      map[*record]bool{},
		warned:      map[string]time.Time{},
		unlogged:    map[*record]bool{},
		logs:        heardLogs{},
		formsFound:  map[string]bool{},
		newListener: newListener,
		maxUndrawn:  maxUndrawn,
		maxWaiting:  maxWaitingSeconds,
	}
	for _, source := range sources {
		s.inputs = append(s.inputs, newInput(s, source))
	}
	if s.folder, err = openFolder(o.Folder, cmp.Or(o.MaxDisk, DefaultMaxDisk), s.dropFragment); err != nil {
		return nil, err
	}
	return s, nil
}

// Run listens until the sources end or ctx does, and then writes the PNGs that
// are behind. An input or a file that fails does not stop the rest:
// it is told to Notify, and kept for [Station.Failure].
func (s *Station) Run(ctx context.Context) { s.run(ctx, s.readSources(ctx)) }

// Stay follows Run, and keeps the station open to microphones until ctx ends.
func (s *Station) Stay(ctx context.Context) { s.run(ctx, nil) }

func (s *Station) run(ctx context.Context, done <-chan struct{}) {
	rendering := context.WithoutCancel(ctx)
	ended := make(chan struct{})
	var background sync.WaitGroup
	background.Go(func() { s.tickUntil(ended) })
	background.Go(func() { s.renderUntil(rendering, ended) })
	select {
	case <-done:
	case <-ctx.Done():
	}
	if ctx.Err() != nil {
		s.endInputs()
	}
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
	s.mu.Lock()
	defer s.mu.Unlock()
	s.saveHistories()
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
		s.storeOnAir()
		if time.Now().After(s.nextHistory) {
			s.saveHistories()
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

// readSources reads the live ones side by side and the files in turn. Its channel closes when all have ended.
func (s *Station) readSources(ctx context.Context) <-chan struct{} {
	s.mu.Lock()
	defer s.mu.Unlock()
	var readers sync.WaitGroup
	var files []*input
	for _, in := range s.inputs {
		switch {
		case in.microphone:
		case in.source.Live:
			readers.Go(func() { in.end(in.source.CopyTo(ctx, in)) })
		default:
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
	return done
}

// endInputs does not wait for their readers, since one may be waiting on a silent pipe.
func (s *Station) endInputs() {
	s.mu.Lock()
	s.stopped = true
	inputs := slices.Clone(s.inputs)
	s.mu.Unlock()
	for _, in := range inputs {
		in.stop()
	}
	for _, in := range inputs {
		in.end(nil)
	}
}
