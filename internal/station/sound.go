package station

import (
	"io"
	"time"

	"github.com/imgmux/imgmux/internal/format/sound"
	"github.com/imgmux/imgmux/internal/link/audio"
)

const (
	// searchedBytes of a sound are searched for packets too, since a demodulator may write
	// its soft values into a WAV file. Searching all would cost more than listening does.
	searchedBytes = 512 << 10
	// snapshotSeconds of live sound pass between two snapshots, or ten times what the last one took.
	snapshotSeconds = 1.5
)

// readSound listens to a stream, of which so many bytes have been searched for packets already.
// One that proves unreadable at its start may only look like sound, and is searched to its end.
func (in *input) readSound(b *backlog, searched int) error {
	search := &packetSearch{in: in, skip: searched, left: searchedBytes}
	stream := io.TeeReader(b, search)
	reader, err := audio.NewReader(stream)
	if err == nil {
		err = in.listen(reader, b)
	}
	if err != nil && search.left > 0 {
		s := in.station
		s.mu.Lock()
		in.Unreadable = err.Error()
		if in.source.Live || len(s.inputs) > 1 { // or else the run's summary follows at once
			s.options.Notify("%s: %v", in.Name, err)
		}
		s.mu.Unlock()
		search.all, err = true, nil
	}
	if search.all {
		_, err = io.Copy(io.Discard, stream)
	}
	return err
}

// A packetSearch is given all of a sound's bytes. It searches the first, and all if those hold packets.
type packetSearch struct {
	in         *input
	skip, left int
	all        bool
}

func (p *packetSearch) Write(data []byte) (n int, err error) {
	fresh := data[min(p.skip, len(data)):]
	p.skip -= len(data) - len(fresh)
	if p.left > 0 || p.all {
		p.left = max(0, p.left-len(fresh))
		err, fresh = p.in.feed(fresh), nil
	}
	s := p.in.station
	s.mu.Lock()
	defer s.mu.Unlock()
	p.in.Bytes += int64(len(fresh))
	p.all = p.all || p.in.hasPackets
	return len(data), err
}

// A hearing passes on to the station what a demodulator finds in one input: captures, snapshots and levels.
type hearing struct {
	demodulator
	in           *input
	onAir        *sound.Capture // the latest snapshot
	nextSnapshot float64        // in seconds of the sound
	waterfall    *waterfall     // nil unless it is live
	heardAny     bool
	advised      map[string]bool // since the last transmission
}

// listen works through a sound to its end. It takes snapshots only when it has caught up with a live one.
func (in *input) listen(reader *audio.Reader, b *backlog) error {
	s := in.station
	h := &hearing{in: in, advised: map[string]bool{}}
	h.reader, h.listener = reader, s.newListener(reader.Rate())
	if in.source.Live {
		h.waterfall, b.onIdle = newWaterfall(reader.Rate()), h.takeSnapshot
	}
	var err error
	for err == nil {
		err = h.read()
		ended, bug := h.demodulate(err != nil)
		h.finish(ended...)
		h.survive(bug)
		h.publish(h.waterfall.add(h.samples))
		canWait := !in.source.Live || b.waiting() > b.limit/2 // as a pipe that is faster than its sound
		if len(ended) > 0 && canWait {
			s.catchUp()
		}
	}
	b.onIdle = nil
	h.keepSnapshot()
	if err == io.EOF {
		return nil
	}
	return err
}

// survive replaces a listener that has panicked.
func (h *hearing) survive(bug error) {
	if bug == nil {
		return
	}
	s := h.in.station
	h.keepSnapshot()
	h.listener = s.newListener(h.reader.Rate())
	s.mu.Lock()
	defer s.mu.Unlock()
	s.warn("%s: %v", h.in.Name, bug)
}

// finish hands over receptions that have ended. They take the place of their snapshots.
func (h *hearing) finish(ended ...*sound.Capture) {
	for _, capture := range ended {
		h.in.station.receiveCapture(h.in, capture, false)
		if h.onAir != nil && h.onAir.ID == capture.ID {
			h.onAir = nil
		}
		h.heardAny = true
		clear(h.advised)
	}
}

// keepSnapshot is for a reception that the listener has dropped without ending it.
func (h *hearing) keepSnapshot() {
	if h.onAir != nil {
		h.finish(h.onAir)
	}
}

func (h *hearing) takeSnapshot() {
	if h.seconds() < h.nextSnapshot {
		return
	}
	began := time.Now()
	current, bug := h.snapshot()
	if current == nil || h.onAir != nil && h.onAir.ID != current.ID {
		h.keepSnapshot()
	}
	h.nextSnapshot = h.seconds() + max(snapshotSeconds, 10*time.Since(began).Seconds())
	if h.onAir = current; current != nil {
		h.in.station.receiveCapture(h.in, current, true)
	}
	h.survive(bug)
	h.publish(nil)
}

// publish brings the input's figures up to date, and tells the operator what needs telling.
func (h *hearing) publish(rows [][]byte) {
	in, s := h.in, h.in.station
	s.mu.Lock()
	defer s.mu.Unlock()
	first := in.Sound.Rate == 0
	in.Sound = h.describe()
	if in.Sound.Live = in.source.Live; !in.source.Live || in.hasPackets {
		return
	}
	if first {
		s.options.Notify("%s: listening to %s sound at %d Hz", in.Name, in.Sound.Format, in.Sound.Rate)
	}
	level := levelOf(h.reader.RecentLevel())
	in.monitor.update(rows, level, h.onAir)
	// Between transmissions a squelch gives silence, so the level matters only before the first.
	const settlingSeconds = 3
	if advice := level.Advice; advice != "" && !h.advised[advice] && h.seconds() > settlingSeconds && (h.onAir != nil || !h.heardAny) {
		h.advised[advice] = true
		s.options.Notify("%s: %s", in.Name, level)
	}
}
