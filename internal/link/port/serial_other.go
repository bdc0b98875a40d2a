//go:build !((linux && !ppc64 && !ppc64le) || darwin)

package port

import (
	"cmp"
	"errors"
	"io"
	"io/fs"

	"go.bug.st/serial"
)

// A serialPort is held by one program at a time, as Windows demands.
type serialPort struct {
	serial.Port
	baud int
}

func openSerial(name string, o Options, reader bool) (*serialPort, error) {
	mode := &serial.Mode{BaudRate: cmp.Or(o.Baud, DefaultBaud)}
	if !leadsTo(name, pseudoTerminal) { // which has no modem lines
		mode.InitialStatusBits = &serial.ModemOutputBits{DTR: o.DTR, RTS: o.RTS}
	}
	port, err := serial.Open(name, mode)
	if failure, ok := errors.AsType[*serial.PortError](err); ok && failure.Code() == serial.PortNotFound {
		return nil, fs.ErrNotExist
	} else if err != nil {
		return nil, err
	}
	if !reader { // a TNC passes on what it hears, and may stall if nobody reads that
		go io.Copy(io.Discard, port)
	}
	return &serialPort{port, mode.BaudRate}, nil
}

// Write goes on after a short write, which the library reports as a success.
func (p *serialPort) Write(data []byte) (written int, err error) {
	for written < len(data) {
		n, err := p.Port.Write(data[written:])
		if written += n; err != nil || n == 0 {
			return written, cmp.Or(err, errNotReading)
		}
	}
	return written, nil
}

func (p *serialPort) drain() error { return p.Drain() }
