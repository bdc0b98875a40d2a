package safefile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// folderWithOld returns the path of a file that holds "old", alone in its folder.
func folderWithOld(t *testing.T) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "out")
	must(t, os.WriteFile(path, []byte("old"), 0o644))
	return path
}

// write replaces a file with no backup.
func write(path string, fill func(io.Writer) error) error {
	_, err := Replace(path, func(*io.SectionReader) bool { return true }, fill)
	return err
}

func writeBytes(path string, data []byte) error { return write(path, Bytes(data)) }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// wantAlone checks path's contents, and that nothing else is left in its folder.
func wantAlone(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); string(got) != want {
		t.Errorf("the file holds %q (%v), want %q", got, err, want)
	}
	if entries, _ := os.ReadDir(filepath.Dir(path)); len(entries) != 1 {
		t.Errorf("the folder holds %v", entries)
	}
}

func TestReplacesTheOldFile(t *testing.T) {
	path := folderWithOld(t)
	must(t, writeBytes(path, []byte("new")))
	wantAlone(t, path, "new")
}

func TestFailureLeavesTheOldFile(t *testing.T) {
	path, full := folderWithOld(t), errors.New("disk full")
	err := write(path, func(w io.Writer) error {
		io.WriteString(w, "half")
		return full
	})
	if !errors.Is(err, full) || !strings.HasPrefix(err.Error(), path) {
		t.Errorf("got %v", err)
	}
	wantAlone(t, path, "old")
}

func TestAbandonLeavesTheOldFile(t *testing.T) {
	path := folderWithOld(t)
	err := write(path, func(w io.Writer) error {
		io.WriteString(w, "half")
		Abandon()
		defer unfinished.Unlock() // in place of the program's exit
		wantAlone(t, path, "old")
		if unfinished.TryLock() {
			t.Error("later writes are not held up")
		}
		return nil
	})
	if err == nil {
		t.Error("the write succeeded after Abandon")
	}
	wantAlone(t, path, "old")
}

func TestErrorsNameTheCause(t *testing.T) {
	dir := t.TempDir()
	for path, cause := range map[string]string{
		dir:                             "is a directory",
		filepath.Join(dir, "no", "out"): "does not exist",
	} {
		if err := writeBytes(path, nil); err == nil || !strings.Contains(err.Error(), cause) || strings.Contains(err.Error(), ".tmp") {
			t.Errorf("%s: got %v, want %q", path, err, cause)
		}
	}
}

func TestLongestName(t *testing.T) {
	path := filepath.Join(t.TempDir(), strings.Repeat("n", 255))
	must(t, writeBytes(path, []byte("new")))
	wantAlone(t, path, "new")
}

func TestReserveDoesNotLengthenTheFile(t *testing.T) {
	path := folderWithOld(t)
	must(t, write(path, func(w io.Writer) error {
		Reserve(w, 1000)
		_, err := io.WriteString(w, "new")
		return err
	}))
	wantAlone(t, path, "new")
}
