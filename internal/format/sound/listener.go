package sound

import (
	"github.com/imgmux/imgmux/internal/link/modem"
	"github.com/imgmux/imgmux/internal/link/modem/ofdm"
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
