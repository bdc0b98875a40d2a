package audio

import "math"

// Silence is the level in dBFS of no sound at all. It is finite, so that JSON can hold it.
const Silence = -200

// A Level tells an operator how loud a sound is. In dBFS, 0 is a square wave at full scale.
type Level struct {
	RMS, Peak float64 // in dBFS; the RMS leaves out DC
	Clipped   float64 // the share of samples at full scale
	Floor     float64 // the sample format's own noise in 3 kHz, with dither, in dBFS
}

// Advice says what to do about a level that harms reception, and is otherwise empty.
// Each limit is where the harm is some 30 dB below the signal, and so costs 0.4 dB at an SNR of 20.
func (l Level) Advice() string {
	const mostClipped, leastOverFloor = 0.005, 30
	switch {
	case l.Clipped > mostClipped:
		return "clips: turn it down"
	case l.RMS <= Silence:
		return "silent: check the input"
	case l.RMS < l.Floor+leastOverFloor:
		return "too low: turn it up"
	}
	return ""
}

// A tally sums up some samples of one channel.
type tally struct{ count, sum, squares, peak, clipped float64 }

func (t *tally) merge(other tally) {
	*t = tally{t.count + other.count, t.sum + other.sum, t.squares + other.squares, max(t.peak, other.peak), t.clipped + other.clipped}
}

// recentSpans of half a second are the recent past, beside the one that is being filled.
const recentSpans = 6

// A meter measures each channel.
type meter struct {
	layout
	past   []tally                  // of what has left spans
	spans  [recentSpans + 1][]tally // a ring
	newest int
}

func newMeter(l layout) *meter {
	m := &meter{layout: l, past: make([]tally, l.channels)}
	for i := range m.spans {
		m.spans[i] = make([]tally, l.channels)
	}
	return m
}

func (m *meter) add(frames []float32) {
	for len(frames) > 0 {
		span := m.spans[m.newest]
		room := m.rate/2 - int(span[0].count)
		n := min(len(frames), room*m.channels)
		for c := range span {
			span[c].merge(m.measure(frames[c:n]))
		}
		if frames = frames[n:]; n == room*m.channels {
			m.newest = (m.newest + 1) % len(m.spans)
			for c, oldest := range m.spans[m.newest] {
				m.past[c].merge(oldest)
			}
			clear(m.spans[m.newest])
		}
	}
}

// measure tallies the channel that frames starts with. A float beyond full scale is not clipped.
func (m *meter) measure(frames []float32) (t tally) {
	for i := 0; i < len(frames); i += m.channels {
		x := float64(frames[i])
		t.count, t.sum, t.squares = t.count+1, t.sum+x, t.squares+x*x
		size := math.Abs(x)
		if size > t.peak {
			t.peak = size
		}
		if size >= float64(m.ceiling) && size <= 1 {
			t.clipped++
		}
	}
	return t
}

func (m *meter) recentLevel(channel int) Level { return m.levelWith(tally{}, channel) }
func (m *meter) level(channel int) Level       { return m.levelWith(m.past[channel], channel) }

// levelWith returns the level of the recent spans together with t.
func (m *meter) levelWith(t tally, channel int) Level {
	const bandwidth = 3000
	for _, span := range m.spans {
		t.merge(span[channel])
	}
	count := max(1, t.count)
	mean := t.sum / count
	return Level{
		RMS:     decibels(t.squares/count - mean*mean),
		Peak:    decibels(t.peak * t.peak),
		Clipped: t.clipped / count,
		Floor:   decibels(m.step * m.step / 4 * bandwidth / (float64(m.rate) / 2)),
	}
}

func decibels(power float64) float64 { return max(Silence, 10*math.Log10(max(0, power))) }
