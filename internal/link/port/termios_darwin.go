package port

import "golang.org/x/sys/unix"

const getTermios = unix.TIOCGETA

func setTermios(fd int, settings *unix.Termios, baud int) error {
	settings.Ispeed, settings.Ospeed = uint64(baud), uint64(baud)
	return unix.IoctlSetTermios(fd, unix.TIOCSETA, settings)
}

// discardInput is tcflush(fd, TCIFLUSH).
func discardInput(fd int) error { return unix.IoctlSetPointerInt(fd, unix.TIOCFLUSH, unix.TCIFLUSH) }

// drainOutput is tcdrain(fd).
func drainOutput(fd int) error { return unix.IoctlSetInt(fd, unix.TIOCDRAIN, 0) }
