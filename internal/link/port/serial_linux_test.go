package port

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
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
	err := send(t, name, 0, []byte(controlBytes))
	if err != nil {
		t.Fatal(err)
	}
	wantNext(t, tnc, controlBytes)
}

func TestFullBufferLosesNoBytes(t *testing.T) {
	name := filepath.Join(t.TempDir(), "tnc")
	tnc := plugIn(t, name)
	bulk := strings.Repeat(controlBytes, 50000)
	sent := make(chan error, 1)
	go func() { sent <- send(t, name, 0, []byte(bulk)) }()
	wantNext(t, tnc, bulk)
	if err := <-sent; err != nil {
		t.Error(err)
	}

	setWait(t, &patience, 50*time.Millisecond)
	if err := send(t, name, 0, []byte(bulk)); !errors.Is(err, errNotReading) {
		t.Errorf("with nobody reading: %v", err)
	}
}

func TestSendBesideReceive(t *testing.T) {
	name := filepath.Join(t.TempDir(), "tnc")
	tnc := plugIn(t, name)
	in := mustOpen(t, name, Options{Baud: 57600})
	if _, err := Open(t.Context(), name, Options{}); err == nil {
		t.Error("a second reader would take half of the bytes")
	}
	if _, err := Dial(t.Context(), name, Options{Baud: 1200}); err == nil {
		t.Error("a writer changed the reader's speed")
	}
	out, err := Dial(t.Context(), name, Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer out.Close()
	io.WriteString(tnc, "heard")
	if err := out.Send(t.Context(), slices.Values([][]byte{[]byte("sent")}), 0); err != nil {
		t.Fatal(err)
	}
	wantNext(t, tnc, "sent")
	heard, stop := reading(t, in)
	defer stop()
	io.WriteString(tnc, " in full")
	wantNext(t, heard, "heard")
	wantNext(t, heard, " in full")

	fd := out.sink.(*serialPort).fd
	if settings, err := unix.IoctlGetTermios(fd, unix.TCGETS2); err != nil || settings.Ospeed != 57600 {
		t.Errorf("the port's settings are %+v: %v", settings, err)
	}
	// Root is let in regardless, so ask for the mode itself.
	if exclusive, err := unix.IoctlGetUint32(fd, unix.TIOCGEXCL); err != nil || exclusive != 0 {
		t.Errorf("the port is in exclusive mode, which would outlive a killed process: %v", err)
	}
}

func TestPortIsOpenedOnce(t *testing.T) {
	name := filepath.Join(t.TempDir(), "tnc")
	plugIn(t, name)
	watch, err := unix.InotifyInit1(unix.IN_NONBLOCK)
	if err != nil {
		t.Skip(err)
	}
	defer unix.Close(watch)
	unix.InotifyAddWatch(watch, name, unix.IN_OPEN|unix.IN_CLOSE) // like events in a row would merge
	mustOpen(t, name, Options{})
	if n, err := unix.Read(watch, make([]byte, 1000)); n != unix.SizeofInotifyEvent {
		t.Errorf("%d openings and closings: %v", n/unix.SizeofInotifyEvent, err)
	}
}

func TestFirstFrameWaitsForTheTNCToStart(t *testing.T) {
	name := filepath.Join(t.TempDir(), "tnc")
	plugIn(t, name)
	setWait(t, &settleTime, time.Hour)
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	if _, err := Dial(ctx, name, Options{}); err != context.DeadlineExceeded {
		t.Errorf("Dial did not wait: %v", err)
	}
}

func TestDanglingLinkIsATNCThatIsDown(t *testing.T) {
	name := filepath.Join(t.TempDir(), "radio.link")
	os.Symlink(name+".gone", name)
	if err := CheckNotDown(name); err == nil || !strings.Contains(err.Error(), ".gone") {
		t.Error(err)
	}
}

func TestLocalTNCNeedNotHangUp(t *testing.T) {
	tnc, name := listen(t, "127.0.0.1:0")
	go func() {
		client, _ := tnc.Accept()
		io.Copy(io.Discard, client)
		<-t.Context().Done()
		client.Close()
	}()
	if err := send(t, name, 0, []byte("frame")); err != nil {
		t.Error(err)
	}
}

// The frames would take a day.
func TestLocalTNCThatDoesNotReadIsFoundEarly(t *testing.T) {
	setWait(t, &patience, 200*time.Millisecond)
	_, name := listen(t, "127.0.0.1:0")
	if err := send(t, name, 90, slices.Repeat([][]byte{{1}}, 864000)...); !errors.Is(err, errNotReading) {
		t.Error(err)
	}
}

func TestStaleLinkSparesAnotherProgramsTerminal(t *testing.T) {
	name := filepath.Join(t.TempDir(), "tnc")
	plugIn(t, name)
	yesterday := unix.NsecToTimeval(time.Now().Add(-24 * time.Hour).UnixNano())
	unix.Lutimes(name, []unix.Timeval{yesterday, yesterday})
	if err := send(t, name, 0, []byte("frame")); err == nil || !strings.Contains(err.Error(), "stale") {
		t.Error(err)
	}
}

func TestPortThatAppearsLateIsRead(t *testing.T) {
	name := filepath.Join(t.TempDir(), "kisstnc")
	o, wantNotice := noticing(t)
	heard, stop := reading(t, mustOpen(t, name, o))
	wantNotice("waiting for the TNC")
	tnc := plugIn(t, name)
	wantNotice("is up")
	io.WriteString(tnc, controlBytes)
	wantNext(t, heard, controlBytes)
	if err := stop(); err != nil {
		t.Error(err)
	}
}
