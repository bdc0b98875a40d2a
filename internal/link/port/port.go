// Package port opens what stands between a program and a radio: a serial port,
// or a TNC's TCP port, named tcp:HOST:PORT. Both are called links here. An
// [Input] may also be a file or a pipe.
package port

import (
	"cmp"
	"context"
	"errors"
	"io"
	"net"
	"os"
	"regexp"
	"runtime"
	"strings"
	"time"

	"go.bug.st/serial"
	"golang.org/x/term"
)

// DefaultBaud is the speed of most TNCs' serial ports. It is not the speed on the air.
const DefaultBaud = 9600

const (
	tcpPrefix   = "tcp:"
	dialTimeout = 10 * time.Second
)

var (
	windowsPort = regexp.MustCompile(`(?i)^(\\\\\.\\)?COM[0-9]+$`)
	unixPort    = regexp.MustCompile(`^/dev/([^/]+$|pts/|serial/)`)
)

// IsLink reports whether name is a TCP address or a serial port.
func IsLink(name string) bool { return IsTCP(name) || isSerial(name) }

// IsTCP reports whether name starts as tcp:HOST:PORT does.
func IsTCP(name string) bool { return strings.HasPrefix(name, tcpPrefix) }

// isSerial reports whether name is a serial port or a pseudo-terminal.
func isSerial(name string) bool {
	if runtime.GOOS == "windows" {
		return windowsPort.MatchString(name)
	}
	info, err := os.Stat(name)
	if err != nil {
		return unixPort.MatchString(name) // unplugged; writing must not create a file in its place
	}
	if info.Mode()&os.ModeCharDevice == 0 || isOwnTerminal(name, info) {
		return false
	}
	f, err := os.OpenFile(name, probeFlags, 0)
	if err != nil {
		return true // busy or forbidden, which dial will explain
	}
	defer f.Close()
	return term.IsTerminal(int(f.Fd()))
}

// isOwnTerminal spares the user's terminal, where a port's raw mode would turn off Ctrl-C.
func isOwnTerminal(name string, info os.FileInfo) bool {
	for _, stream := range []*os.File{os.Stdin, os.Stdout, os.Stderr} {
		if own, err := stream.Stat(); err == nil && os.SameFile(own, info) {
			return true
		}
	}
	return name == "/dev/tty"
}

// dial opens a link. Its errors do not repeat the name.
func dial(ctx context.Context, name string, baud int) (io.ReadWriteCloser, error) {
	if address, ok := strings.CutPrefix(name, tcpPrefix); ok {
		return dialTCP(ctx, address)
	}
	link, err := serial.Open(name, &serial.Mode{BaudRate: cmp.Or(baud, DefaultBaud)})
	if refused, ok := errors.AsType[*serial.PortError](err); ok && refused.Code() == serial.PermissionDenied {
		return nil, errors.New("permission denied; on Linux, serial ports are usually for the group dialout")
	}
	return link, err
}

func dialTCP(ctx context.Context, address string) (io.ReadWriteCloser, error) {
	if host, number, err := net.SplitHostPort(address); err != nil || host == "" || number == "" {
		return nil, errors.New("the address must be like tcp:localhost:8001")
	}
	// The dialer's keep-alive probes, which are on by default, notice a TNC that has lost its power.
	link, err := (&net.Dialer{Timeout: dialTimeout}).DialContext(ctx, "tcp", address)
	return link, cause(err)
}

// cause strips the operation and the address from an error, since the caller names the link.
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
