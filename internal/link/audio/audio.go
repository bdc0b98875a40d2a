// Package audio reads recordings and live sound: WAV, AU, FLAC and MP3, as one channel.
//
//	bytes → a decoder for the format → the level meter → the mixer → samples
//
// It never seeks, its memory is bounded, and it keeps what it can of a file that is cut
// short or damaged. Lost frames become silence, so that what follows stays in time.
package audio

import (
	"bufio"
	"errors"
	"fmt"
	"io"
)

// The limits of what is read. Rates are in samples a second.
const (
	MinRate     = 8000
	MaxRate     = 768000
	maxChannels = 64
)

// ErrNotSound is returned for data of no known [Format].
var ErrNotSound = errors.New("not a sound in WAV, AU, FLAC or MP3")

var errHeader = errors.New("its header is damaged or cut short")

// cannotRead returns the error for a kind of sound that has no decoder here.
func cannotRead(kind string) error {
	return fmt.Errorf(`%s cannot be read; convert it to WAV, as with "ffmpeg -i IN OUT.wav"`, kind)
}

// A layout describes the samples of a stream.
type layout struct {
	rate, channels int
	scale
}

func (l layout) check() error {
	switch {
	case l.rate < MinRate:
		return fmt.Errorf("it has %d samples a second, and the voice band needs %d or more", l.rate, MinRate)
	case l.rate > MaxRate:
		return fmt.Errorf("it has %d samples a second, and at most %d are read", l.rate, MaxRate)
	case l.channels < 1 || l.channels > maxChannels:
		return fmt.Errorf("it has %d channels, and from 1 to %d are read", l.channels, maxChannels)
	}
	return nil
}

// A decoder turns a stream into samples.
type decoder interface {
	// decode appends the next few samples of every channel, interleaved. It waits for no
	// more than one frame. At the stream's end, whatever the cause, it returns io.EOF.
	decode(samples []float32) ([]float32, error)
}

// A source keeps its first error, so that the decoders need not tell a failure from the end.
type source struct {
	io.Reader
	err error
}

func (s *source) Read(p []byte) (n int, err error) {
	if s.err == nil {
		n, s.err = s.Reader.Read(p)
	}
	return n, s.err
}

// A Reader reads a sound as one channel. It is for one goroutine at a time.
type Reader struct {
	format  string
	layout  layout
	source  *source
	decoder decoder
	decoded []float32 // interleaved
	unread  []float32 // the end of decoded
	err     error
	meter   *meter
	mixer   *mixer
}

// NewReader reads the header of a sound.
func NewReader(in io.Reader) (*Reader, error) {
	r := &Reader{source: &source{Reader: in}}
	if err := r.open(bufio.NewReaderSize(r.source, 1<<16)); err != nil {
		if r.source.err != nil && r.source.err != io.EOF {
			return nil, r.source.err
		}
		return nil, err
	}
	r.meter, r.mixer = newMeter(r.layout), newMixer(r.layout)
	return r, nil
}

func (r *Reader) open(in *bufio.Reader) (err error) {
	tagged := skipID3(in)
	if r.format = sniff(in); r.format == "" {
		start, _ := in.Peek(StartBytes)
		r.format = Format(start)
	}
	if r.format == "" && tagged {
		r.format = MP3
	}
	switch r.format {
	case "":
		return ErrNotSound
	case WAV:
		r.decoder, r.layout, err = openWAV(in)
	case AU:
		r.decoder, r.layout, err = openAU(in)
	case FLAC:
		r.decoder, r.layout, err = openFLAC(in)
	case MP3:
		r.decoder, r.layout, err = openMP3(in)
	default:
		return cannotRead("sound in " + r.format)
	}
	if err == nil {
		err = r.layout.check()
	}
	if err != nil {
		return fmt.Errorf("%s sound: %w", r.format, err)
	}
	return nil
}

// Format returns [WAV], [AU], [FLAC] or [MP3].
func (r *Reader) Format() string { return r.format }

// Rate returns the number of samples a second, from [MinRate] to [MaxRate].
func (r *Reader) Rate() int { return r.layout.rate }

// Read returns the samples that have arrived, and waits only if there are none. They are
// finite, and full scale is ±1, which a file of floats may pass. A sound that is cut
// short ends in io.EOF like any other. With an error, n is 0.
func (r *Reader) Read(samples []float32) (n int, err error) {
	for len(r.unread) == 0 {
		if r.err != nil {
			return 0, r.err
		}
		r.decoded, r.err = r.decoder.decode(r.decoded[:0])
		if r.err == io.EOF && r.source.err != nil {
			r.err = r.source.err
		}
		r.unread = r.decoded
	}
	n = min(len(samples), len(r.unread)/r.layout.channels)
	frames := r.unread[:n*r.layout.channels]
	r.unread = r.unread[len(frames):]
	r.meter.add(frames)
	r.mixer.mix(samples[:n], frames)
	return n, nil
}

// RecentLevel returns the level of the last three seconds that were read, in the channel that counts most in the mix.
func (r *Reader) RecentLevel() Level { return r.meter.recentLevel(r.mixer.mainChannel()) }

// Level is like RecentLevel, for all that was read.
func (r *Reader) Level() Level { return r.meter.level(r.mixer.mainChannel()) }
