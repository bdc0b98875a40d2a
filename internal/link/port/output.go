package port

import (
	"context"
	"fmt"
	"io"
	"iter"
	"time"
)

// DefaultPace is the speed of packet radio on VHF, in bits a second.
const DefaultPace = 1200

// Airtime is how long a frame of so many bytes holds a link of so many bits a
// second; no time if that is 0. A byte counts as 9 bits, which leaves room for a
// TNC's flags, checksum and stuffed bits, and for keying the transmitter.
func Airtime(bytes, bitsPerSecond int) time.Duration {
	if bitsPerSecond == 0 {
		return 0
	}
	return time.Duration(bytes) * 9 * time.Second / time.Duration(bitsPerSecond)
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

// Write opens a link, lets fill write to it, and closes it once all has left.
// Errors start with the name.
func Write(ctx context.Context, name string, baud int, fill func(io.Writer) error) error {
	if err := write(ctx, name, baud, fill); err != nil {
		return fmt.Errorf("%s: %w", name, cause(err))
	}
	return nil
}

func write(ctx context.Context, name string, baud int, fill func(io.Writer) error) error {
	link, err := dial(ctx, name, baud)
	if err != nil {
		return err
	}
	defer link.Close()

	// A TNC passes on what it hears, and may stall if nobody reads that.
	hungUp := make(chan struct{})
	go func() {
		defer close(hungUp)
		io.Copy(io.Discard, link)
	}()
	if err := fill(link); err != nil {
		return err
	}
	switch link := link.(type) {
	case interface{ Drain() error }:
		return link.Drain()
	case interface{ CloseWrite() error }:
		// Closing with bytes unread resets the connection, and the TNC would lose the last frames.
		const patience = 2 * time.Second
		link.CloseWrite()
		select {
		case <-hungUp:
		case <-time.After(patience):
		}
	}
	return nil
}
