package sound

import (
	"io"
	"math"

	"github.com/imgmux/imgmux/internal/link/audio"
	"github.com/imgmux/imgmux/internal/link/modem"
	"github.com/imgmux/imgmux/internal/link/modem/ofdm"
	"github.com/imgmux/imgmux/internal/link/signal"
)

// A Listener finds the transmissions in one input. It is not safe for concurrent use.
type Listener struct{ receiver *ofdm.Receiver }

// NewListener takes the sound's samples a second.
func NewListener(rate int) *Listener { return &Listener{ofdm.NewReceiver(rate, readHeader)} }

func readHeader(cells []modem.Estimate) ([]byte, int) {
	message := headerCode.Demodulate(cells)
	if h, _ := parseHeader(message); h.hasValidLength() {
		return message, h.symbols
	}
	return nil, 0
}

// Write takes more sound.
func (l *Listener) Write(samples []float32) { l.receiver.Write(samples) }

// Close is for the input's end.
func (l *Listener) Close() { l.receiver.Close() }

// Ended returns the receptions that have ended since the last call. They wait in memory until then.
func (l *Listener) Ended() (captures []*Capture) {
	for _, f := range l.receiver.Ended() {
		captures = append(captures, newCapture(f))
	}
	return captures
}

// Current returns what has arrived of the transmission that is on the air, or nil. It equalises all of that anew.
func (l *Listener) Current() *Capture {
	if f := l.receiver.Current(); f != nil {
		return newCapture(f)
	}
	return nil
}

// IsTransmission recognises the sound that a sender writes, which can be made again.
// A recording off the air does not start and end with its transmission, to the sample.
func IsTransmission(file *io.SectionReader) bool {
	r, err := audio.NewReader(file)
	if err != nil || r.Rate() != ofdm.Rate {
		return false
	}
	const seconds = 20 // in which the header of any has been heard
	l, samples := NewListener(ofdm.Rate), make([]float32, 1<<12)
	for heard := 0; err == nil && heard < seconds*ofdm.Rate; {
		var n int
		n, err = r.Read(samples)
		l.Write(samples[:n])
		heard += n
	}
	l.Close()
	captures := l.Ended()
	return len(captures) == 1 && math.Abs(captures[0].Measured.Start) < 0.005 &&
		file.Size() == int64(signal.WAVHeaderBytes+2*ofdm.Samples(len(captures[0].data)/ofdm.DataCells))
}
