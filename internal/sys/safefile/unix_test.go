//go:build unix

package safefile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

func modeOf(t *testing.T, path string) fs.FileMode {
	t.Helper()
	info, err := os.Lstat(path)
	must(t, err)
	return info.Mode()
}

func TestPermissions(t *testing.T) {
	defer syscall.Umask(syscall.Umask(0o027))
	path := filepath.Join(t.TempDir(), "out")
	must(t, writeBytes(path, nil))
	if got := modeOf(t, path); got != 0o640 {
		t.Errorf("a new file has mode %v, which is not the umask's", got)
	}
	must(t, os.Chmod(path, 0o604))
	must(t, writeBytes(path, nil))
	if got := modeOf(t, path); got != 0o604 {
		t.Errorf("a replaced file has mode %v", got)
	}
}

func TestLinksAreFollowed(t *testing.T) {
	for _, dangling := range []bool{false, true} {
		target, link := folderWithOld(t), filepath.Join(t.TempDir(), "link")
		if dangling {
			must(t, os.Remove(target))
		}
		relative, err := filepath.Rel(filepath.Dir(link), target)
		must(t, err)
		must(t, os.Symlink(relative, link))
		must(t, writeBytes(link, []byte("new")))
		wantAlone(t, target, "new")
		if modeOf(t, link).Type() != fs.ModeSymlink {
			t.Error("the link was replaced")
		}
	}
}

func TestPipeIsWrittenDirectly(t *testing.T) {
	path := filepath.Join(t.TempDir(), "pipe")
	must(t, syscall.Mkfifo(path, 0o600))
	received := make(chan []byte)
	go func() {
		data, _ := os.ReadFile(path)
		received <- data
	}()
	must(t, writeBytes(path, []byte("new")))
	if modeOf(t, path).Type() != fs.ModeNamedPipe {
		t.Fatal("the pipe was replaced")
	}
	if got := <-received; string(got) != "new" {
		t.Errorf("got %q", got)
	}
}

func TestDescriptorOfTheShellIsAppendedTo(t *testing.T) {
	path := folderWithOld(t)
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	must(t, err)
	defer f.Close()
	must(t, writeBytes(fmt.Sprintf("/dev/fd/%d", f.Fd()), []byte(" and new")))
	wantAlone(t, path, "old and new")
}

// A limit on file size makes the system refuse a write half-way, as a full disk does.
func TestRefusedWriteLeavesTheOldFile(t *testing.T) {
	path := folderWithOld(t)
	var usual syscall.Rlimit
	must(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &usual))
	tight := usual
	tight.Cur = 1 << 20
	must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &tight))
	err := writeBytes(path, make([]byte, 2<<20))
	must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &usual))
	if !errors.Is(err, syscall.EFBIG) {
		t.Errorf("got %v", err)
	}
	wantAlone(t, path, "old")
}
