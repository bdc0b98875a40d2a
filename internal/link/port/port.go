// Package port opens what stands between a program and a radio: a serial port,
// or a TNC's TCP port, named tcp:HOST:PORT. Both are called links here. An
// [Input] may also be a file or a pipe.
package port

import (
	"context"
	"fmt"
	"net"
	"os"
	"time"
)

// DefaultBaud is the speed of most TNCs' serial ports. It is not the speed on the air.
const DefaultBaud = 9600

// Options say how a link is opened.
type Options struct {
	// Baud is the speed of a serial port. 0 is [DefaultBaud], or the speed at
	// which another program is already reading the port.
	Baud int
	// DTR and RTS hold those lines of a serial port high. They are low
	// otherwise, since many cables key a transmitter with them.
	DTR, RTS bool
	// Once makes an [Input] fail if its link is down, and end when that closes. Otherwise it waits for the link, for ever.
	Once bool
	// Notify is told when a link is waited for, and when it is up. [Open] and [Await] need it, unless Once is set.
	Notify func(format string, args ...any)
}

// named puts a link's or a file's name before an error's cause. It passes nil on.
func named(name string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", name, cause(err))
}

// cause strips the operation and the address from an error.
func cause(err error) error {
	switch e := err.(type) {
	case *net.OpError:
		return cause(e.Err)
	case *os.SyscallError:
		return e.Err
	case *os.PathError:
		return e.Err
	}
	return err
}

// sleep waits, unless ctx ends first.
func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
	return ctx.Err()
}
