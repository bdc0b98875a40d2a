//go:build (linux && !ppc64 && !ppc64le) || darwin

package port

import (
	"cmp"
	"errors"
	"os"
	"time"

	"golang.org/x/sys/unix"
	"golang.org/x/term"
)

// A serialPort is a terminal device in raw mode, with 8 data bits, no parity and no flow control.
//
// It does not take the terminal's exclusive mode (TIOCEXCL), as go.bug.st/serial does: that
// shuts out a writer beside a reader, and on a pseudo-terminal it outlives a killed process.
// The reader holds an flock instead, since two readers would get half of the bytes each.
type serialPort struct {
	*os.File
	fd   int // File.Fd may make reads block, so that Close could not end them
	baud int
}

func openSerial(name string, o Options, reader bool) (*serialPort, error) {
	fd, err := unix.Open(name, unix.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	switch {
	case errors.Is(err, unix.EACCES):
		return nil, errors.New("permission denied; on Linux, serial ports are usually for the group dialout")
	case errors.Is(err, unix.EBUSY):
		return nil, errors.New("another program has locked the port")
	case err != nil:
		return nil, err
	}
	p := &serialPort{File: os.NewFile(uintptr(fd), name), fd: fd}
	if err := p.configure(o, reader); err != nil {
		p.Close()
		return nil, err
	}
	return p, nil
}

func (p *serialPort) configure(o Options, reader bool) error {
	// The system has just raised both lines, so lowering them comes first.
	if !o.RTS {
		p.lower(unix.TIOCM_RTS)
	}
	if !o.DTR {
		p.lower(unix.TIOCM_DTR)
	}
	if p.passedToAnother() {
		return errStale
	}
	if reader && !p.lockForReading() {
		return errors.New("another program is reading the port")
	}
	if _, err := term.MakeRaw(p.fd); err != nil {
		return errors.New("the device is no serial port")
	}
	settings, err := unix.IoctlGetTermios(p.fd, getTermios)
	if err != nil {
		return err
	}
	p.baud = cmp.Or(o.Baud, DefaultBaud)
	if !reader && p.hasReader() {
		p.baud = int(settings.Ospeed)
		if o.Baud != 0 && o.Baud != p.baud {
			return errors.New("another program is reading the port at a different speed")
		}
		return nil
	}
	settings.Iflag &^= unix.IXOFF | unix.IXANY | unix.INPCK
	settings.Cflag &^= unix.CSTOPB | unix.CRTSCTS
	settings.Cflag |= unix.CREAD | unix.CLOCAL | unix.HUPCL
	return setTermios(p.fd, settings, p.baud)
}

// lower ignores errors, since a pseudo-terminal has no modem lines.
func (p *serialPort) lower(line int) { unix.IoctlSetPointerInt(p.fd, unix.TIOCMBIC, line) }

// passedToAnother detects a symbolic link that a dead TNC left behind, to a pseudo-terminal
// whose number was given out again: the terminal is younger than the link, and set up for text.
func (p *serialPort) passedToAnother() bool {
	link, err := os.Lstat(p.Name())
	if err != nil || link.Mode()&os.ModeSymlink == 0 || !leadsTo(p.Name(), pseudoTerminal) {
		return false
	}
	var terminal unix.Stat_t
	settings, err := unix.IoctlGetTermios(p.fd, getTermios)
	if err != nil || settings.Oflag&unix.OPOST == 0 || unix.Fstat(p.fd, &terminal) != nil {
		return false
	}
	return time.Unix(terminal.Ctim.Unix()).Sub(link.ModTime()) > time.Second
}

// lockForReading tries for longer than a writer holds the lock in hasReader.
func (p *serialPort) lockForReading() bool {
	for range 20 {
		if unix.Flock(p.fd, unix.LOCK_EX|unix.LOCK_NB) != unix.EWOULDBLOCK {
			return true
		}
		time.Sleep(10 * time.Millisecond)
	}
	return false
}

// hasReader tells a writer whether a reader holds the port.
func (p *serialPort) hasReader() bool {
	defer unix.Flock(p.fd, unix.LOCK_UN)
	return unix.Flock(p.fd, unix.LOCK_SH|unix.LOCK_NB) == unix.EWOULDBLOCK
}

// Write first discards what the TNC has heard, if nobody wants it: a TNC may stall on a full buffer.
func (p *serialPort) Write(data []byte) (int, error) {
	if !p.hasReader() {
		discardInput(p.fd)
	}
	p.SetWriteDeadline(time.Now().Add(patience))
	return p.File.Write(data)
}

func (p *serialPort) drain() error {
	for {
		if err := drainOutput(p.fd); err != unix.EINTR {
			return err
		}
	}
}
