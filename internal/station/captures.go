package station

import (
	"cmp"
	"io"
	"maps"
	"os"
	"time"

	"github.com/imgmux/imgmux/internal/format/sound"
)

const (
	// saveInterval is the least time between two writings of a capture that is on the air. It spares an SD card.
	saveInterval = 10 * time.Second
	// maxWaitingSeconds of transmissions take 64 MB. So many may wait for room in the folder.
	maxWaitingSeconds = 2700
)

// captures is what a record holds of a transmission of sound. It holds symbols only
// while that is on the air or cannot be written: otherwise they are in its file.
type captures struct {
	finished *sound.Capture            // the receptions that have ended and the files, combined
	onAir    map[*input]*sound.Capture // each input's latest snapshot, which its next replaces
	saved    time.Time

	// The information in all of them: now, and when a PNG was last asked for.
	information, asked float64
}

// readCapture also returns the length of the file.
func readCapture(r io.Reader) (*sound.Capture, int, error) {
	file, err := io.ReadAll(io.LimitReader(r, sound.MaxCaptureBytes))
	if err != nil {
		return nil, len(file), err
	}
	capture, err := sound.ParseCapture(file)
	return capture, len(file), err
}

// combine takes nil for no capture.
func combine(a, b *sound.Capture) *sound.Capture {
	if a == nil || b == nil {
		return cmp.Or(a, b)
	}
	return sound.Combine(a, b)
}

// isSound reports whether an ID is taken by a sound. An ID belongs to the medium that
// brought it first, so that forged packets cannot replace a sound's PNG, nor the reverse.
func (s *Station) isSound(id uint64) bool {
	if r := s.records[id]; r != nil {
		return r.captures != nil
	}
	return s.folder.has(id, captureSuffix)
}

// receiveCapture takes a reception that has ended, or a snapshot of one that is on the air.
func (s *Station) receiveCapture(in *input, capture *sound.Capture, onAir bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	id := capture.ID
	if !s.isSound(id) && (s.records[id] != nil || s.folder.has(id, packetsSuffix)) {
		s.warn("%s: a sound has the id of a picture of packets, and is ignored", in.Name)
		return
	}
	r := s.recordOf(id)
	if r.captures == nil {
		r.captures = &captures{onAir: map[*input]*sound.Capture{}}
	}
	s.hear(r, in)
	r.news, r.unreported = time.Now(), true
	if c := r.captures; onAir {
		c.onAir[in] = capture
	} else {
		delete(c.onAir, in)
		c.finished, c.saved = combine(c.finished, capture), time.Time{}
	}
	s.storeCapture(r)
	if r.storeErr != nil && len(r.captures.onAir) == 0 && s.waitingSeconds() > s.maxWaiting {
		s.dropCapture(r)
	}
}

// storeCapture brings a picture's capture files up to date, and marks its PNG if that is
// behind. It returns all that has been heard of it, which is nil if its files are gone.
func (s *Station) storeCapture(r *record) *sound.Capture {
	c := r.captures
	defer s.noteFailure(r)
	r.storeErr = nil
	for _, callsign := range s.callsigns(r) {
		for _, name := range s.filesOf(r, callsign, captureSuffix) {
			r.storeErr = cmp.Or(r.storeErr, s.loadCapture(r, name))
		}
	}
	all := c.finished
	for _, snapshot := range c.onAir {
		all = combine(all, snapshot)
	}
	if all == nil {
		return nil
	}
	c.information = all.Information()
	r.describeCapture(all, len(c.onAir) > 0)
	if r.storeErr == nil { // a file that cannot be read is not replaced
		r.storeErr = s.saveCapture(r, all)
	}
	for _, callsign := range s.callsigns(r) {
		if s.folder.files[r.id] != nil && (c.information != c.asked || !s.pngIsAsLeft(r, callsign)) {
			s.markStale(r)
		}
	}
	if r.storeErr == nil && len(c.onAir) == 0 {
		r.releaseCapture()
	}
	return all
}

// storeOnAir saves the last snapshots of inputs that have stalled, as a pipe does behind a squelch.
func (s *Station) storeOnAir() {
	for _, in := range s.inputs {
		if c := in.monitor.onAir; c != nil && s.records[c.ID] != nil && s.isSound(c.ID) {
			s.storeCapture(s.records[c.ID])
		}
	}
}

// releaseCapture frees the symbols, so that the files are read again when they are next needed.
func (r *record) releaseCapture() {
	r.captures.finished = nil
	maps.DeleteFunc(r.files, func(name fileName, _ fileState) bool { return name.suffix == captureSuffix })
}

// loadCapture adds a file to the finished receptions, unless it is as the station left it.
func (s *Station) loadCapture(r *record, name fileName) error {
	state := s.statCapture(name)
	if state.size == 0 {
		delete(r.files, name)
		return nil
	}
	if left := r.files[name]; state.size == left.size && state.modified.Equal(left.modified) {
		return nil
	}
	data, err := s.folder.read(name, sound.MaxCaptureBytes)
	if err != nil {
		return err
	}
	if capture, err := sound.ParseCapture(data); err == nil && capture.ID == r.id {
		r.captures.finished, state.information = combine(r.captures.finished, capture), capture.Information()
	} else {
		state.foreign = true
	}
	r.files[name] = state
	return nil
}

func (s *Station) statCapture(name fileName) fileState {
	state := fileState{size: s.folder.stat(name)}
	if info, err := os.Stat(s.folder.path(name)); err == nil {
		state.modified = info.ModTime()
	}
	return state
}

func (s *Station) saveCapture(r *record, all *sound.Capture) error {
	c := r.captures
	due := len(c.onAir) == 0 || time.Since(c.saved) >= saveInterval
	for _, callsign := range s.callsigns(r) {
		name := r.name(callsign, captureSuffix)
		old, exists := r.files[name]
		if exists && !old.foreign && (old.information == c.information || !due) {
			continue
		}
		isOwn := func(*io.SectionReader) bool { return exists && !old.foreign }
		if err := s.replace(name, all.Marshal(), isOwn); err != nil {
			return err
		}
		state := s.statCapture(name)
		state.information = c.information
		r.files[name], c.saved = state, time.Now()
	}
	return nil
}

func (s *Station) waitingSeconds() (seconds float64) {
	for r := range s.failed {
		if r.captures != nil && r.captures.finished != nil {
			seconds += r.captures.finished.Seconds
		}
	}
	return seconds
}

// dropCapture gives up what could not be written.
func (s *Station) dropCapture(r *record) {
	s.dropped.Captures++
	r.releaseCapture()
	r.storeErr = nil
	if s.noteFailure(r); s.folder.files[r.id] == nil {
		s.forget(r)
	}
}
