package station

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"io"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/sound"
	"github.com/imgmux/imgmux/internal/format/stream"
	"github.com/imgmux/imgmux/internal/link/audio"
)

// A Sound describes an input that is sound.
type Sound struct {
	Format  string  `json:"format"`
	Rate    int     `json:"rate"`
	Seconds float64 `json:"seconds"`
	Live    bool    `json:"live"`
	Level           // of all of it
}

func (s Sound) String() string {
	return fmt.Sprintf("%.1f s of %s sound at %d Hz, %s", s.Seconds, s.Format, s.Rate, s.Level)
}

// A Level is how loud a sound is, in dB of full scale.
type Level struct {
	RMS    float64 `json:"level_db"`
	Peak   float64 `json:"peak_db"`
	Advice string  `json:"advice,omitempty"` // if it clips, or is too low
}

func (l Level) String() string {
	text := fmt.Sprintf("level %.0f dB", l.RMS)
	switch {
	case l.RMS <= audio.Silence:
		return l.Advice
	case l.Advice != "":
		return text + ", " + l.Advice
	}
	return text
}

func levelOf(l audio.Level) Level { return Level{l.RMS, l.Peak, l.Advice()} }

// A listener is a *sound.Listener, or a test's stand-in.
type listener interface {
	Write(samples []float32)
	Close()
	Ended() []*sound.Capture
	Current() *sound.Capture
}

func newListener(rate int) listener { return sound.NewListener(rate) }

// A demodulator turns the bytes of one sound into captures.
type demodulator struct {
	reader   *audio.Reader
	listener listener
	samples  []float32 // the latest
	count    int64     // of all
	clipped  string    // the advice on a transmission that clipped, which the level of a long recording hides
}

// read takes up to a tenth of a second.
func (d *demodulator) read() error {
	if d.samples == nil {
		d.samples = make([]float32, d.reader.Rate()/10)
	}
	n, err := d.reader.Read(d.samples[:cap(d.samples)])
	d.samples, d.count = d.samples[:n], d.count+int64(n)
	return err
}

// demodulate returns the receptions that have ended with the latest samples. Its error is a bug.
func (d *demodulator) demodulate(last bool) (ended []*sound.Capture, err error) {
	defer recoverBug(&err)
	if d.listener.Write(d.samples); last {
		d.listener.Close()
	}
	ended = d.listener.Ended()
	if level := d.reader.RecentLevel(); len(ended) > 0 && level.Clipped > 0 {
		d.clipped = cmp.Or(d.clipped, level.Advice())
	}
	return ended, nil
}

func (d *demodulator) snapshot() (_ *sound.Capture, err error) {
	defer recoverBug(&err)
	return d.listener.Current(), nil
}

func (d *demodulator) seconds() float64 { return float64(d.count) / float64(d.reader.Rate()) }

func (d *demodulator) describe() Sound {
	s := Sound{Format: d.reader.Format(), Rate: d.reader.Rate(), Seconds: d.seconds(), Level: levelOf(d.reader.Level())}
	s.Advice = cmp.Or(d.clipped, s.Advice)
	return s
}

// SurveySound lists the receptions in a sound, each by itself, or the one in a capture's file, for
// which the Sound is zero. It writes nothing. For other data it fails with [audio.ErrNotSound].
func SurveySound(ctx context.Context, r io.Reader, maxPixels int64) (Sound, []Transmission, error) {
	found := []Transmission{}
	add := func(c *sound.Capture) {
		var t Transmission
		t.describeCapture(c, false)
		job := renderJob{capture: c} // the callsign is in the picture
		_, err := job.decode(ctx, format.DecodeOptions{Plain: true, Effort: stream.Fastest, MaxPixels: maxPixels})
		t.noteProblem(err)
		t.Callsign, t.Labels = job.callsign, job.labels
		found = append(found, t)
	}

	buffered := bufio.NewReader(r)
	if start, _ := buffered.Peek(startBytes); sound.IsCapture(start) {
		capture, _, err := readCapture(buffered)
		if err != nil {
			return Sound{}, nil, err
		}
		add(capture)
		return Sound{}, found, ctx.Err()
	}

	reader, err := audio.NewReader(buffered)
	if err != nil {
		return Sound{}, nil, err
	}
	d := demodulator{reader: reader, listener: newListener(reader.Rate())}
	for err == nil {
		err = d.read()
		ended, bug := d.demodulate(err != nil)
		for _, capture := range ended {
			add(capture)
		}
		err = cmp.Or(ctx.Err(), bug, err)
	}
	if err != io.EOF {
		return Sound{}, nil, err
	}
	return d.describe(), found, nil
}
