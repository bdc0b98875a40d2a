package sync

import (
	"slices"

	"github.com/imgmux/imgmux/internal/link/signal"
)

// A Step places a transmission in a lane: its byte i starts at Bit + 8i.
type Step struct {
	Bit int64
	Turn
}

// A Track is the way of one transmission through a lane. It changes step at each slip.
type Track struct {
	lane   *signal.Hypothesis
	length int
	// legs stands in order. What lies between two of them is lost.
	legs []leg
}

type leg struct {
	signal.Span
	Step
}

// NewTrack returns a track of so many bytes that keeps one step.
func NewTrack(l *signal.Hypothesis, s Step, length int) *Track {
	return &Track{l, length, []leg{{signal.Span{To: length}, s}}}
}

// Turn ends the track at byte end, and resumes it in a step from byte from on. It returns t.
func (t *Track) Turn(end, from int, s Step) *Track {
	t.Stop(end)
	t.legs = append(t.legs, leg{signal.Span{From: min(max(end, from), t.length), To: t.length}, s})
	return t
}

// Stop gives up the bytes from end on, and returns t.
func (t *Track) Stop(end int) *Track {
	for len(t.legs) > 0 && t.legs[len(t.legs)-1].From >= end {
		t.legs = t.legs[:len(t.legs)-1]
	}
	if last := len(t.legs) - 1; last >= 0 {
		t.legs[last].To = min(t.legs[last].To, end)
	}
	return t
}

// Resized returns a copy of the track for a transmission of another length.
func (t *Track) Resized(length int) *Track {
	resized := &Track{t.lane, length, slices.Clone(t.legs)}
	if last := &resized.legs[len(t.legs)-1]; last.To == t.length {
		last.To = length
	}
	if length < t.length {
		resized.Stop(max(length, t.legs[0].From+1))
	}
	return resized
}

// Straight reports whether the track has every byte, in one step.
func (t *Track) Straight() bool { return t.legs[0].Len() == t.length }

// Surplus returns how many bytes the lane has after the transmission, or minus those that it lacks at its end.
func (t *Track) Surplus() int { return int((t.lane.End()-t.last().Bit)>>3) - t.length }

// LostAt returns the byte from which on the track was given up, or 0.
func (t *Track) LostAt() int {
	if t.last().To < t.arrived(t.last().Step) {
		return t.last().To
	}
	return 0
}

func (t *Track) last() leg { return t.legs[len(t.legs)-1] }

// Slips returns the bytes at which the step was lost before it changed.
func (t *Track) Slips() (places []int) {
	for i := 1; i < len(t.legs); i++ {
		if t.legs[i].Step != t.legs[i-1].Step {
			places = append(places, t.legs[i-1].To)
		}
	}
	return places
}

// First returns the step in which the track begins.
func (t *Track) First() Step { return t.legs[0].Step }

// ReadHard is Read without soft values.
func (t *Track) ReadHard() signal.Received {
	last := t.last()
	return signal.Received{Bytes: t.hard(nil, signal.Span{To: min(last.To, t.arrived(last.Step))})}
}

// Read returns the transmission as far as it arrived. What is lost on the way reads as a dropout.
func (t *Track) Read() (rx signal.Received, form Form) {
	longest, hard := -1, false
	for _, g := range t.legs {
		part, f := t.lane.Extract(g.Bit+8*int64(g.From), g.Len(), g.Turn)
		if len(part.Bytes) > longest {
			longest, form = len(part.Bytes), f
		}
		if g.From == 0 {
			rx = part
		} else if len(part.Bytes) > 0 {
			rx.Bytes = appendAt(rx.Bytes, g.From, part.Bytes)
			if part.Soft != nil {
				rx.Soft = appendAt(rx.Soft, 8*g.From, part.Soft)
			}
		}
		hard = hard || len(part.Soft) < len(part.Bytes)
	}
	if hard {
		rx.Soft = nil
	}
	return rx, form
}

func appendAt[T any](s []T, at int, more []T) []T {
	return append(append(s, make([]T, at-len(s))...), more...)
}

// hard returns the hard decisions on a span, in the memory of buffer. What the track lacks reads as a dropout.
func (t *Track) hard(buffer []byte, span signal.Span) []byte {
	buffer = append(buffer[:0], make([]byte, span.Len())...)
	for _, g := range t.legs {
		if from, to := max(g.From, span.From, int(max(0, t.lane.Start()-g.Bit)/8)), min(g.To, span.To, t.arrived(g.Step)); from < to {
			t.lane.Hard(buffer[from-span.From:to-span.From], g.Bit+8*int64(from), g.Turn)
		}
	}
	return buffer
}

// arrived returns how many bytes of the transmission the lane holds in a step.
func (t *Track) arrived(s Step) int {
	return int(max(0, min(int64(t.length), (t.lane.End()-s.Bit)/8)))
}

// Slipped lists the steps into which s may slip, the likeliest first: by a turn of polarity,
// by bytes as on a serial link, by bits as on a synchronous one, and by whatever makes the
// transmission end where the reception does. The polarity may turn with any of those too.
func (t *Track) Slipped(s Step) []Step {
	const mostBits, mostBytes = 16, 16
	shifts := []int64{0}
	add := func(shift int64) {
		if !slices.Contains(shifts, shift) {
			shifts = append(shifts, shift)
		}
	}
	for n := range int64(max(mostBits, mostBytes)) {
		for _, shift := range []int64{-8 * (n + 1), 8 * (n + 1), -n - 1, n + 1} {
			add(shift)
		}
	}
	// With most of it missing, a transmission was rather cut off.
	if t.arrived(s) > t.length/2 {
		for padding := range int64(8) {
			add(t.lane.End() - padding - 8*int64(t.length) - s.Bit)
		}
	}
	turned := Turn{!s.Inverted, s.Mirrored}
	steps := []Step{{s.Bit, turned}}
	for _, turn := range []Turn{s.Turn, turned} {
		for _, shift := range shifts[1:] {
			steps = append(steps, Step{s.Bit + shift, turn})
		}
	}
	return steps
}
