package station

import (
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/imgmux/imgmux/internal/link/port"
)

// pieceBytes is fed at a time, so that a large file does not keep a live input waiting.
const pieceBytes = 16 << 10

var errStopped = errors.New("the station has stopped")

type input struct {
	Input
	source *port.Input
	index  int
	tap    *tap // nil before the input is read, and after
}

// listen reads the live inputs side by side and the files in turn.
func (s *Station) listen(ctx context.Context) {
	var readers sync.WaitGroup
	var files []*input
	for _, in := range s.inputs {
		if in.source.Live {
			readers.Go(func() { s.read(ctx, in) })
		} else {
			files = append(files, in)
		}
	}
	readers.Go(func() {
		for _, in := range files {
			s.read(ctx, in)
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
			s.end(in, nil)
		}
	}
}

func (s *Station) read(ctx context.Context, in *input) {
	s.end(in, in.source.CopyTo(ctx, writerFunc(func(p []byte) error {
		for piece := range slices.Chunk(p, pieceBytes) {
			if err := s.feed(in, piece); err != nil {
				return err
			}
		}
		return nil
	})))
}

type writerFunc func(p []byte) error

func (f writerFunc) Write(p []byte) (int, error) { return len(p), f(p) }

func (s *Station) feed(in *input, p []byte) (err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if in.Ended {
		return errStopped
	}
	if in.tap == nil {
		if in.tap, err = newTap(s.receiver, in.index, s.options.Form); err != nil {
			return err
		}
	}
	in.Bytes += int64(len(p))
	in.tap.feed(p)
	s.storeArrivals(in.source.Live)
	return nil
}

// end finishes an input, once.
func (s *Station) end(in *input, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if in.Ended {
		return
	}
	if err != nil {
		s.fail(err)
	} else if in.tap != nil {
		in.tap.close()
		s.storeArrivals(false)
	}
	in.Ended, in.tap = true, nil
	s.wakePainter()
}

// readingFiles reports whether a regular file is still to be read. The lock must be held.
func (s *Station) readingFiles() bool {
	return slices.ContainsFunc(s.inputs, func(in *input) bool { return !in.source.Live && !in.Ended })
}
