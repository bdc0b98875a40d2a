package port

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

// plugIn makes name a link to a new pseudo-terminal, as Dire Wolf does, and returns the TNC's end.
func plugIn(t *testing.T, name string) *os.File {
	t.Helper()
	tnc, err := os.OpenFile("/dev/ptmx", os.O_RDWR|unix.O_NOCTTY, 0)
	if err != nil {
		t.Skip(err)
	}
	t.Cleanup(func() { tnc.Close() })
	number, err := unix.IoctlGetInt(int(tnc.Fd()), unix.TIOCGPTN)
	if err == nil {
		err = unix.IoctlSetPointerInt(int(tnc.Fd()), unix.TIOCSPTLCK, 0)
	}
	if err == nil {
		err = os.Symlink(fmt.Sprintf("/dev/pts/%d", number), name)
	}
	if err != nil {
		t.Fatal(err)
	}
	return tnc
}

// A terminal that is not in raw mode would change or swallow these.
const controlBytes = "\x03\x04\r\n\x11\x13\x7f\xc0\xff"

func TestSerialPortIsRawAndComesBack(t *testing.T) {
	name := filepath.Join(t.TempDir(), "tnc")
	tnc := plugIn(t, name)
	notices := make(chan string, 10)
	in := mustOpen(t, name, Options{Baud: 57600, Notify: func(f string, _ ...any) { notices <- f }})
	heard, stop := reading(t, in)
	if settings, err := unix.IoctlGetTermios(int(tnc.Fd()), unix.TCGETS); err != nil || settings.Cflag&unix.CBAUD != unix.B57600 {
		t.Errorf("the port's settings are %+v: %v", settings, err)
	}
	io.WriteString(tnc, controlBytes)
	wantNext(t, heard, controlBytes)

	os.Remove(name)
	tnc.Close()
	if <-notices; !in.Down() {
		t.Error("unplugged, the link is not down")
	}
	time.Sleep(20 * time.Millisecond) // a file's time is that coarse
	tnc = plugIn(t, name)
	if <-notices; in.Down() {
		t.Error("plugged in again, the link is down")
	}
	io.WriteString(tnc, controlBytes)
	wantNext(t, heard, controlBytes)
	if err := stop(); err != nil {
		t.Error(err)
	}
}

func TestPseudoTerminalIsNotTrustedAfterItsOwner(t *testing.T) {
	name := filepath.Join(t.TempDir(), "tnc")
	plugIn(t, name)
	if watchName(name)() {
		t.Error("a symbolic link that was left behind would be opened again")
	}
	if number, _ := os.Readlink(name); watchName(number) != nil {
		t.Errorf("%s would be opened again", number)
	}
}

func TestUnpluggedPortIsNoNewFile(t *testing.T) {
	if !IsLink("/dev/ttyUnplugged") || !IsLink("/dev/serial/by-id/unplugged") || IsLink("/dev/shm/new.packets") {
		t.Error("a missing name is taken for the wrong kind")
	}
}

func TestWriteToSerialPort(t *testing.T) {
	name := filepath.Join(t.TempDir(), "tnc")
	tnc := plugIn(t, name)
	err := Write(t.Context(), name, 0, func(w io.Writer) error { _, err := io.WriteString(w, controlBytes); return err })
	if err != nil {
		t.Fatal(err)
	}
	wantNext(t, tnc, controlBytes)
}
