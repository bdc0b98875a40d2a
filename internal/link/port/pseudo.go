package port

import (
	"os"
	"path/filepath"
	"regexp"
)

// When a program like Dire Wolf ends, the number of its pseudo-terminal goes to
// whoever asks next, such as a new terminal window. Opening it again would steal
// that window's keys. Only a symbolic link that has been made anew leads to the TNC.

var pseudoTerminal = regexp.MustCompile(`^/dev/(pts/|ttys)[0-9]+$`)

// watchName is called while a link is open. Once that has closed, mayReopen
// reports whether the name can be trusted again. It is nil if it never can.
func watchName(name string) (mayReopen func() bool) {
	if target, err := filepath.EvalSymlinks(name); err != nil || !pseudoTerminal.MatchString(target) {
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
