package ofdm

import (
	"math"
	"slices"

	"github.com/imgmux/imgmux/internal/link/modem"
)

const (
	// historyBlocks are kept, so that a signal that takes long to find is followed back to its start.
	historyBlocks = 24
	// A segment of fewer than youngBlocks was found in a short window, and is sought again in a longer one.
	youngBlocks = 3
	// A segment whose counter cannot be read in mostUnplacedBlocks is given up.
	mostUnplacedBlocks = 40
)

// A HeaderReader returns the message in the header's cells, and the number of symbols that it gives its frame.
// The message is nil until enough has arrived.
type HeaderReader func([]modem.Estimate) (message []byte, symbols int)

// A Receiver finds frames in sound. It is told nothing about them, and its memory is bounded.
type Receiver struct {
	readHeader HeaderReader
	converter  *downconverter
	exciser    *exciser
	history    history
	now        float64 // the sample up to which it has worked

	segment *segment // nil unless it has a lock
	floor   float64  // the sample at which the last segment ended
	frame   *assembly
	ended   []*Frame
}

// A segment is a run of symbols under one lock.
type segment struct {
	symbols []heard
	*tracker
	// Once it is placed, its symbols have their true numbers, and it belongs to the receiver's frame.
	placed  bool
	nextTry int // the length at which to try the counter and the header again
}

// NewReceiver takes the sound's samples a second.
func NewReceiver(rate int, readHeader HeaderReader) *Receiver {
	const start = -excisionFrame / 2
	return &Receiver{
		readHeader: readHeader, converter: newDownconverter(rate), exciser: newExciser(),
		history: history{start: start}, floor: start,
	}
}

// Write takes more sound. The result does not depend on how that is cut into pieces.
func (r *Receiver) Write(sound []float32) {
	const piece, margin = 1 << 13, 2 * symbolSamples
	h := &r.history
	for part := range slices.Chunk(sound, piece) {
		r.exciser.waiting = r.converter.convert(r.exciser.waiting, part)
		h.samples = r.exciser.filter(h.samples)
		for r.now+blockSamples+margin <= h.end() {
			r.step()
			if old := int(r.now-h.start) - historyBlocks*blockSamples; old > 0 {
				h.samples, h.start = h.samples[old:], h.start+float64(old)
			}
		}
	}
}

// Close takes the end of the sound for the end of any frame.
func (r *Receiver) Close() {
	r.Write(make([]float32, r.converter.rate*3*blockSamples/2/basebandRate))
	r.endSegment()
	r.endFrame()
}

// Ended returns the frames that have ended since the last call.
func (r *Receiver) Ended() (frames []*Frame) {
	frames, r.ended = r.ended, nil
	return frames
}

// Current returns what has arrived of the frame that is on the air, or nil if no header has been read.
func (r *Receiver) Current() *Frame {
	if r.frame == nil || r.frame.message == nil {
		return nil
	}
	a := r.frame.clone()
	if s := r.segment; s != nil && s.placed {
		a.add(s.trimmed())
	}
	return a.frame()
}

// step works through a block.
func (r *Receiver) step() {
	r.now += blockSamples
	searched := windows
	if s := r.segment; s != nil {
		s.symbols = append(s.symbols, s.step(&r.history)...)
		if r.now = s.next.at; s.lost() {
			r.endSegment()
		} else if !s.young() {
			searched = windows[:2]
		}
	}
	if c, ok := r.history.search(r.floor, r.now, searched); ok {
		r.consider(c)
	}
	if s := r.segment; s != nil && !s.young() {
		r.identify(s)
	}
	if a := r.frame; a != nil && (r.segment == nil || !r.segment.placed) && r.now > a.latest.at+historyBlocks*blockSamples {
		r.endFrame()
	}
}

func (s *segment) young() bool { return !s.placed && len(s.symbols) < youngBlocks*block }

// trimmed leaves out the symbols before the signal came, and after it went.
func (s *segment) trimmed() []heard {
	start, end := strongestRun(s.symbols)
	return s.symbols[start:end]
}

// agrees reports whether a lock is the segment's own, as far as a search can tell.
func (s *segment) agrees(l lock) bool {
	const mostLate, mostHz = prefix * 3 / 4, 2.5
	own := s.next.advanced(int(math.Round((l.at - s.next.at) / (symbolSamples * s.next.clock))))
	return mod(own.symbol-l.symbol, block) == 0 && math.Abs(own.at-l.at) < mostLate && math.Abs(own.frequency-l.frequency) < mostHz
}

// consider starts a segment. If there is one, the new lock takes over from where it explains
// the pilots better: after lost samples, a step in tuning, or the start of another frame.
func (r *Receiver) consider(c candidate) {
	const leastGain = 5
	old := r.segment
	if old != nil && old.agrees(c.lock) {
		if !old.young() {
			return
		}
		old = nil
	}
	symbols, tracker := r.history.follow(c, r.floor)
	if old != nil {
		end, start, gain := handOver(old.symbols, symbols)
		if gain < leastGain {
			return
		}
		old.symbols, symbols = old.symbols[:end], symbols[start:]
		r.endSegment()
	}
	r.segment, r.now = &segment{symbols: symbols, tracker: tracker}, max(tracker.next.at, r.now-blockSamples/2)
}

// identify reads a segment's counter and its frame's header, and ends both where the header says.
func (r *Receiver) identify(s *segment) {
	if (!s.placed || r.frame.message == nil) && len(s.symbols) >= s.nextTry {
		s.nextTry = len(s.symbols) * 5 / 4
		if s.placed = s.placed || r.place(s.symbols, s.trimmed()); s.placed {
			s.next.symbol = s.symbols[len(s.symbols)-1].symbol + 1
			a := r.frame.clone()
			a.add(s.trimmed())
			r.frame.setHeader(r.readHeader(a.header))
		}
	}
	if s.placed && s.next.symbol >= r.frame.symbols {
		frame := r.frame
		if r.endSegment(); r.frame == frame {
			r.endFrame()
		}
	} else if !s.placed && len(s.symbols) > mostUnplacedBlocks*block {
		r.endSegment()
	}
}

// place numbers a run of symbols by the counter of a part of it, if that can be read.
// It starts a frame unless they go on with the present one.
func (r *Receiver) place(all, part []heard) bool {
	if len(part) == 0 {
		return false
	}
	first, goesOn, ok := readCounter(part, r.frame)
	if !ok {
		return false
	}
	for i, offset := 0, first-part[0].symbol; i < len(all); i++ {
		all[i].symbol += offset
	}
	if !goesOn {
		r.endFrame()
		r.frame = newAssembly(part[0].lock)
	}
	return true
}

// endSegment adds the segment to its frame. What does not belong there is placed anew.
func (r *Receiver) endSegment() {
	if r.segment == nil {
		return
	}
	symbols, placed := r.segment.trimmed(), r.segment.placed
	for r.segment = nil; len(symbols) > 0; placed = false {
		if !placed && !r.place(symbols, symbols) {
			break
		}
		rest := r.frame.add(symbols)
		if r.frame.message == nil {
			r.frame.setHeader(r.readHeader(r.frame.header))
		}
		if len(rest) == len(symbols) {
			break
		}
		r.floor, symbols = r.frame.latest.advanced(1).at, rest
	}
	// A few symbols that are left may be the start of the next frame, and are searched again.
	if len(symbols) > youngBlocks*block {
		r.floor = symbols[len(symbols)-1].advanced(1).at
	}
}

func (r *Receiver) endFrame() {
	if r.frame != nil && r.frame.message != nil {
		r.ended = append(r.ended, r.frame.frame())
	}
	r.frame = nil
}
