package station

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"slices"
	"sync"

	"github.com/imgmux/imgmux/internal/format/sound"
	"github.com/imgmux/imgmux/internal/link/audio"
	"github.com/imgmux/imgmux/internal/link/port"
)

const (
	// startBytes of an input are kept, to tell its kind.
	startBytes = 2048
	// A live input may be liveBacklog ahead of its listener: 87 s of 16 bits at 48 kHz.
	liveBacklog, fileBacklog = 8 << 20, 128 << 10
	// keptMicrophones that have ended stay in the list of inputs.
	keptMicrophones = 8
)

// An input is the writer that a source's bytes are copied to. They are searched for packets as
// they come. If their start turns out to be a sound or a capture, they are diverted to a goroutine.
type input struct {
	station    *Station
	source     *port.Input
	pooled     fileName // if it is a station's file, whose name alone holds a KISS callsign
	microphone bool

	// The station's lock guards these.
	Input
	deframer   *deframer // nil before the first bytes, and after the last
	hasPackets bool
	recorded   *Times // when it was heard, if it is a file
	monitor    monitor

	// These are the writer's own.
	sniffed []byte // the stream so far, until its kind is decided
	decided bool

	mu       sync.Mutex // guards the rest, so that writing sound needs no other lock
	diverted *backlog
	stopped  bool
	reader   sync.WaitGroup // of diverted
}

func newInput(s *Station, source *port.Input) *input {
	pooled, _ := parseName(filepath.Base(source.Name))
	return &input{Input: Input{Name: source.Name}, station: s, source: source, pooled: pooled}
}

// OpenMicrophone adds a live input, which lasts until it is closed or the station stops.
func (s *Station) OpenMicrophone() (io.WriteCloser, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.stopped {
		return nil, errors.New("the station has stopped")
	}
	name := "microphone"
	if s.microphones++; s.microphones > 1 {
		name = fmt.Sprint(name, " ", s.microphones)
	}
	in := newInput(s, port.Stream(name, nil))
	in.microphone = true
	if s.microphones > keptMicrophones {
		if i := slices.IndexFunc(s.inputs, func(old *input) bool { return old.microphone && old.Ended }); i >= 0 {
			s.inputs = slices.Delete(s.inputs, i, i+1)
		}
	}
	s.inputs = append(s.inputs, in)
	return in, nil
}

// ReadFrom is what io.Copy calls for each connection of a link, and each may start a sound of its own.
func (in *input) ReadFrom(r io.Reader) (int64, error) {
	n, err := io.Copy(struct{ io.Writer }{in}, r)
	in.finishDiverted()
	in.sniffed, in.decided = nil, false
	if errors.Is(err, fs.ErrClosed) {
		err = nil
	}
	return n, err
}

// Write fails with fs.ErrClosed once the rest is not wanted.
func (in *input) Write(p []byte) (int, error) {
	data := p
	if !in.decided && (in.station.options.Form == "" || in.microphone) {
		data = in.sniff(p)
	}
	in.mu.Lock()
	diverted := in.diverted
	in.mu.Unlock()
	for chunk := range slices.Chunk(data, chunkBytes) {
		var err error
		if diverted != nil {
			_, err = diverted.Write(chunk)
		} else {
			err = in.feed(chunk)
		}
		if err != nil {
			return 0, err
		}
	}
	return len(p), nil
}

// sniff returns the bytes to pass on: p, or the whole stream so far if it has just been diverted.
// It holds nothing back, so packets never wait for its decision.
func (in *input) sniff(p []byte) []byte {
	searched := in.sniffed
	in.sniffed = append(in.sniffed, p[:min(len(p), audio.StartBytes)]...)
	switch {
	case sound.IsCapture(in.sniffed):
		in.divert(func(b *backlog) error { return in.poolCapture(b, len(searched)) })
	case audio.Format(in.sniffed) != "":
		in.divert(func(b *backlog) error { return in.readSound(b, len(searched)) })
	default:
		in.decided = len(in.sniffed) >= audio.StartBytes
		return p
	}
	in.decided = true
	return slices.Concat(searched, p)
}

func (in *input) divert(read func(*backlog) error) {
	b := newBacklog(fileBacklog)
	if in.source.Live {
		b.limit = liveBacklog
	}
	in.mu.Lock()
	defer in.mu.Unlock()
	if in.diverted = b; in.stopped {
		b.Close()
		return
	}
	in.reader.Go(func() {
		err := read(b)
		b.Close()
		s := in.station
		s.mu.Lock()
		defer s.mu.Unlock()
		if err != nil && !s.stopped { // or else it was only cut short
			s.failInput(fmt.Errorf("%s: %w", in.Name, err))
		}
	})
}

// finishDiverted waits until what was diverted has been read.
func (in *input) finishDiverted() {
	in.mu.Lock()
	defer in.mu.Unlock()
	if in.diverted != nil {
		in.diverted.Close()
		in.reader.Wait()
	}
	if !in.stopped {
		in.diverted = nil
	}
}

// stop refuses more sound.
func (in *input) stop() {
	in.mu.Lock()
	defer in.mu.Unlock()
	if in.stopped = true; in.diverted != nil {
		in.diverted.Close()
	}
}

// poolCapture takes another station's file, of which so many bytes have been counted already.
func (in *input) poolCapture(b *backlog, counted int) error {
	capture, length, err := readCapture(b)
	s := in.station
	s.mu.Lock()
	in.Bytes += int64(length - counted)
	s.mu.Unlock()
	if err != nil {
		return err
	}
	s.receiveCapture(in, capture, false)
	if !in.source.Live {
		s.catchUp()
	}
	return nil
}

// feed searches a chunk for packets.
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
	in.Start = append(in.Start, chunk[:min(len(chunk), startBytes-len(in.Start))]...)
	in.deframer.feed(chunk)
	s.flush()
	return nil
}

func (in *input) Close() error {
	in.end(nil)
	return nil
}

// end finishes an input, once.
func (in *input) end(err error) {
	in.stop()
	in.finishDiverted()
	s := in.station
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case in.Ended:
	case errors.Is(err, fs.ErrNotExist) && s.records[in.pooled.id] != nil:
		// It was in the station's own folder, and has been read back and renamed since.
	case err != nil && !errors.Is(err, fs.ErrClosed):
		s.failInput(err)
	case in.deframer != nil:
		in.deframer.flush()
		s.flush()
	}
	in.Ended, in.deframer, in.monitor = true, nil, monitor{}
	s.wakeRenderer()
}

func (s *Station) failInput(err error) {
	s.inputErr = err
	s.options.Notify("%v", err)
}
