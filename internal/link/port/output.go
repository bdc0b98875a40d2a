package port

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"syscall"
	"time"
)

// DefaultPace is the speed of packet radio on VHF, in bits a second.
const DefaultPace = 1200

const (
	// A byte on the air counts as 9 bits, which leaves room for a TNC's flags,
	// checksum and stuffed bits, and for keying the transmitter.
	airBitsPerByte = 9
	// A byte on a serial cable has a start bit and a stop bit.
	cableBitsPerByte = 10
)

// Tests shorten these.
var (
	// settleTime lets a TNC start: opening its port resets one that is built on an Arduino.
	settleTime = 2 * time.Second
	// patience is how long a TNC may leave its input unread.
	patience = 10 * time.Second
)

var (
	errNotReading = errors.New("the TNC is not reading; has it stopped, or does it have too many clients?")
	errStale      = errors.New("the link is stale, and its terminal is now another program's; is the TNC running?")
	errHungUp     = errors.New("the TNC hung up before it had read everything")
)

// Airtime is how long a frame of so many bytes holds a link of so many bits a
// second; no time if that is 0.
func Airtime(bytes, bitsPerSecond int) time.Duration {
	if bitsPerSecond == 0 {
		return 0
	}
	return time.Duration(bytes) * airBitsPerByte * time.Second / time.Duration(bitsPerSecond)
}

// Pace writes the frames, each in one piece, and waits after each for its [Airtime].
// A TNC has no way to say that its queue is full: it just drops frames.
func Pace(ctx context.Context, w io.Writer, frames iter.Seq[[]byte], bitsPerSecond int) error {
	for frame := range frames {
		if _, err := w.Write(frame); err != nil {
			return err
		}
		if err := sleep(ctx, Airtime(len(frame), bitsPerSecond)); err != nil {
			return err
		}
	}
	return nil
}

// A sink is the writing end of a link. Its Write takes all the bytes or fails.
type sink interface {
	io.WriteCloser
	// drain waits until the TNC has all that was written.
	drain() error
}

// An Output is a link that is open for writing. Its errors start with its name.
type Output struct {
	name string
	sink sink
	baud int // 0 if no cable limits the speed
}

// Dial opens a link, and waits until its TNC is ready. An [Input] may be reading the same link.
func Dial(ctx context.Context, name string, o Options) (*Output, error) {
	out := &Output{name: name}
	var err error
	if out.sink, out.baud, err = openSink(ctx, name, o); err != nil {
		return nil, cmp.Or(ctx.Err(), out.explain(err))
	}
	return out, nil
}

// openSink also returns the speed of the link's cable, or 0.
func openSink(ctx context.Context, name string, o Options) (_ sink, baud int, _ error) {
	if IsTCP(name) {
		conn, err := dialTCP(ctx, name)
		if err != nil {
			return nil, 0, err
		}
		return newTCPSink(conn), 0, nil
	}
	serial, err := openSerial(name, o, false)
	if err != nil {
		return nil, 0, err
	}
	if !leadsTo(name, pseudoTerminal) {
		baud = serial.baud
	}
	if err := sleep(ctx, settleTime); err != nil {
		serial.Close()
		return nil, 0, err
	}
	return serial, baud, nil
}

// LimitPace lowers a pace, of which 0 is the fastest, to what the link's cable carries.
func (o *Output) LimitPace(bitsPerSecond int) int {
	most := o.baud * airBitsPerByte / cableBitsPerByte
	if most > 0 && (bitsPerSecond == 0 || bitsPerSecond > most) {
		return most
	}
	return bitsPerSecond
}

// Send writes the frames with [Pace], and waits until the TNC has them all. It can be called once.
func (o *Output) Send(ctx context.Context, frames iter.Seq[[]byte], bitsPerSecond int) error {
	if err := Pace(ctx, o.sink, frames, bitsPerSecond); err != nil {
		return o.explain(err)
	}
	return o.explain(o.sink.drain())
}

// Close closes the link.
func (o *Output) Close() error { return o.sink.Close() }

func (o *Output) explain(err error) error { return named(o.name, explain(err)) }

func explain(err error) error {
	switch {
	case errors.Is(err, os.ErrDeadlineExceeded):
		return errNotReading
	case errors.Is(err, syscall.EIO), errors.Is(err, syscall.EPIPE), errors.Is(err, syscall.ECONNRESET):
		return fmt.Errorf("%w (%v)", errHungUp, cause(err))
	}
	return err
}
