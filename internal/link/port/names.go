package port

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
)

const tcpPrefix = "tcp:"

var (
	windowsPort    = regexp.MustCompile(`(?i)^(\\\\\.\\)?COM[0-9]+$`)
	unixPort       = regexp.MustCompile(`^/dev/([^/]+$|pts/|serial/)`)
	plainDevice    = regexp.MustCompile(`^/dev/(null|zero|full|u?random|tty)$`)
	pseudoTerminal = regexp.MustCompile(`^/dev/(pts/|ttys)[0-9]+$`)
	// tncName matches what software TNCs and socat's users call the link to a pseudo-terminal.
	tncName = regexp.MustCompile(`(?i)^[^.]*(tnc|kiss|modem)[^.]*$|^v?[tp]ty[^.]*$`)
	// portName is narrower: a file is hardly called so, even by mistake.
	portName = regexp.MustCompile(`^((?i:(kiss)?tnc|kiss|(sound)?modem)[-_]?[0-9]*|(v?[tp]ty|rfcomm)[A-Z]*[0-9]*)$`)
	// mistypedAddress matches an address that lacks tcpPrefix, or has it in capitals as socat does.
	mistypedAddress = regexp.MustCompile(`^(TCP:.+|localhost|[0-9]+(\.[0-9]+){3}):[0-9]+$`)
)

// IsLink reports whether name is a TCP address or a serial port.
func IsLink(name string) bool { return IsTCP(name) || isSerial(name) }

// IsTCP reports whether name starts as tcp:HOST:PORT does.
func IsTCP(name string) bool { return strings.HasPrefix(name, tcpPrefix) }

// isSerial reports whether name is a serial port or a pseudo-terminal.
// It does not open the device to find out, because each opening pulses DTR and RTS.
func isSerial(name string) bool {
	if runtime.GOOS == "windows" {
		return windowsPort.MatchString(name)
	}
	info, err := os.Stat(name)
	if err != nil {
		return unixPort.MatchString(name) // unplugged; writing must not create a file in its place
	}
	return info.Mode()&os.ModeCharDevice != 0 && !leadsTo(name, plainDevice) && !isOwnTerminal(info)
}

func leadsTo(name string, device *regexp.Regexp) bool {
	target, err := filepath.EvalSymlinks(name)
	return err == nil && device.MatchString(target)
}

// isOwnTerminal spares the user's terminal, where a port's raw mode would turn off Ctrl-C.
func isOwnTerminal(info os.FileInfo) bool {
	for _, stream := range []*os.File{os.Stdin, os.Stdout, os.Stderr} {
		if own, err := stream.Stat(); err == nil && os.SameFile(own, info) {
			return true
		}
	}
	return false
}

// IsAbsentTNC reports whether name does not exist, and stands for a TNC's port all the same.
func IsAbsentTNC(name string) bool {
	_, err := os.Stat(name)
	return errors.Is(err, fs.ErrNotExist) && namesTNC(name)
}

// namesTNC reports whether a name that may not exist is clearly a port's, and so worth waiting for.
// A bare pseudo-terminal is not, since its number goes to whoever asks next.
func namesTNC(name string) bool {
	if runtime.GOOS == "windows" {
		return windowsPort.MatchString(name)
	}
	target, _ := os.Readlink(name)
	if strings.HasPrefix(target, "/dev/") || strings.HasPrefix(name, "/dev/serial/") || strings.HasPrefix(name, "/dev/cu.") {
		return true
	}
	_, err := os.Stat(filepath.Dir(name))
	return err == nil && portName.MatchString(filepath.Base(name)) && !pseudoTerminal.MatchString(name)
}

// CheckNotDown returns an error if name, which is no link, stands for a TNC that is down:
// it is a dangling symbolic link, a mistyped address, or is named like a TNC and is no pipe.
// Writing a file there would look like success.
func CheckNotDown(name string) error {
	if mistypedAddress.MatchString(name) {
		return fmt.Errorf("%s: a TNC's address is written like tcp:localhost:8001", name)
	}
	info, err := os.Stat(name)
	if target, linkErr := os.Readlink(name); err != nil && linkErr == nil {
		return fmt.Errorf("%s: it links to %s, which does not exist; is the TNC running?", name, target)
	}
	isPipe := err == nil && info.Mode()&os.ModeNamedPipe != 0
	if tncName.MatchString(filepath.Base(name)) && !isPipe {
		return fmt.Errorf("%s: no such port; is the TNC running? A file of that name needs an extension", name)
	}
	return nil
}

// watchName is called while a link is open, or before its TNC is up. Once the link is down, mayReopen
// reports whether the name can be trusted again. It is nil if it never can.
//
// When a program like Dire Wolf ends, the number of its pseudo-terminal goes to
// whoever asks next, such as a new terminal window. Opening it again would steal
// that window's keys. Only a symbolic link that has been made anew leads to the TNC.
func watchName(name string) (mayReopen func() bool) {
	if target, _ := os.Readlink(name); !leadsTo(name, pseudoTerminal) && !pseudoTerminal.MatchString(target) {
		return func() bool { return true }
	}
	old, err := os.Lstat(name)
	if err != nil || old.Mode()&os.ModeSymlink == 0 {
		return nil
	}
	return func() bool {
		now, err := os.Lstat(name)
		return err == nil && !now.ModTime().Equal(old.ModTime())
	}
}
