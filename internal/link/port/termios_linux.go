//go:build !ppc64 && !ppc64le

package port

import (
	"cmp"

	"golang.org/x/sys/unix"
)

const getTermios = unix.TCGETS2

// usualSpeeds go by their POSIX codes, which are all that programs like stty can show.
var usualSpeeds = map[int]uint32{
	1200: unix.B1200, 2400: unix.B2400, 4800: unix.B4800, 9600: unix.B9600,
	19200: unix.B19200, 38400: unix.B38400, 57600: unix.B57600, 115200: unix.B115200,
}

func setTermios(fd int, settings *unix.Termios, baud int) error {
	settings.Cflag &^= unix.CBAUD | unix.CIBAUD
	settings.Cflag |= cmp.Or(usualSpeeds[baud], unix.BOTHER)
	settings.Ispeed, settings.Ospeed = uint32(baud), uint32(baud)
	return unix.IoctlSetTermios(fd, unix.TCSETS2, settings)
}

// discardInput is tcflush(fd, TCIFLUSH).
func discardInput(fd int) error { return unix.IoctlSetInt(fd, unix.TCFLSH, unix.TCIFLUSH) }

// drainOutput is tcdrain(fd).
func drainOutput(fd int) error { return unix.IoctlSetInt(fd, unix.TCSBRK, 1) }
