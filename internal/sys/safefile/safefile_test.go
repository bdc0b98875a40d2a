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
	must(t, WriteBytes(path, []byte("new")))
	wantAlone(t, path, "new")
}

func TestFailureLeavesTheOldFile(t *testing.T) {
	path, full := folderWithOld(t), errors.New("disk full")
	err := Write(path, func(w io.Writer) error {
		io.WriteString(w, "half")
		return full
	})
	if !errors.Is(err, full) || !strings.HasPrefix(err.Error(), path) {
		t.Errorf("got %v", err)
	}
	wantAlone(t, path, "old")
}

func TestAbandonLeavesTheOldFile(t *testing.T) {
	t.Cleanup(func() { unfinished.abandoned = false })
	path := folderWithOld(t)
	err := Write(path, func(w io.Writer) error {
		io.WriteString(w, "half")
		Abandon()
		wantAlone(t, path, "old")
		return nil
	})
	if err == nil || WriteBytes(path, []byte("later")) == nil {
		t.Error("a write succeeded after Abandon")
	}
	wantAlone(t, path, "old")
}

func TestErrorsNameTheCause(t *testing.T) {
	dir := t.TempDir()
	for path, cause := range map[string]string{
		dir:                             "is a directory",
		filepath.Join(dir, "no", "out"): "does not exist",
	} {
		if err := WriteBytes(path, nil); err == nil || !strings.Contains(err.Error(), cause) || strings.Contains(err.Error(), ".tmp") {
			t.Errorf("%s: got %v, want %q", path, err, cause)
		}
	}
}

func TestLongestName(t *testing.T) {
	path := filepath.Join(t.TempDir(), strings.Repeat("n", 255))
	must(t, WriteBytes(path, []byte("new")))
	wantAlone(t, path, "new")
}

func TestReserveDoesNotLengthenTheFile(t *testing.T) {
	path := folderWithOld(t)
	must(t, Write(path, func(w io.Writer) error {
		Reserve(w, 1000)
		_, err := io.WriteString(w, "new")
		return err
	}))
	wantAlone(t, path, "new")
}
