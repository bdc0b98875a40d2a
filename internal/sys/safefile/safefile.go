// Package safefile writes files so that a failure leaves no partial output and
// an old file whole, and so that success destroys nobody's file.
package safefile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"sync"
)

// unfinished holds the open temporary files, for Abandon.
var unfinished = struct {
	sync.Mutex
	files     map[*os.File]bool
	abandoned bool
}{files: map[*os.File]bool{}}

var errAbandoned = errors.New("interrupted")

// WriteBytes is Write for contents that are already in memory.
func WriteBytes(path string, data []byte) error { return Write(path, Bytes(data)) }

// Bytes returns a fill function that writes data.
func Bytes(data []byte) func(io.Writer) error {
	return func(w io.Writer) error {
		Reserve(w, int64(len(data)))
		_, err := w.Write(data)
		return err
	}
}

// Write gives fill an unbuffered temporary file beside path, and renames it to
// path if all goes well. An old file's permissions are kept, and a symbolic link
// is followed, not replaced. Devices and pipes are written directly.
// Errors start with path.
//
// The data is not forced to disk: a power cut is not among the failures covered.
func Write(path string, fill func(io.Writer) error) error {
	w := writing{fill: fill}
	return w.to(path)
}

// Reserve tells the file system the length of the file that Write gave to fill,
// which makes writing it faster. For any other writer it does nothing.
func Reserve(w io.Writer, length int64) {
	unfinished.Lock()
	defer unfinished.Unlock()
	if f, ok := w.(*os.File); ok && unfinished.files[f] {
		preallocate(f, length)
	}
}

// Abandon removes the temporary files of all writes in progress, and makes these
// and all later writes fail. A program calls it before it exits on a signal.
func Abandon() {
	unfinished.Lock()
	defer unfinished.Unlock()
	unfinished.abandoned = true
	for f := range unfinished.files {
		discard(f)
	}
}

// Cause strips the operation and the file name from an error of package os, for
// messages that name the file as the user did.
func Cause(err error) error {
	switch e := err.(type) {
	case *fs.PathError:
		return e.Err
	case *os.LinkError:
		return e.Err
	}
	return err
}

// A writing is one call of Write or Replace.
type writing struct {
	fill   func(io.Writer) error
	backUp bool
	isOwn  Recognizer
	backup string // where the old file went
}

func (w *writing) to(path string) error {
	if err := w.write(path); err != nil {
		return fmt.Errorf("%s: %w", path, Cause(err))
	}
	return nil
}

func (w *writing) write(path string) error {
	old, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return w.replace(followLinks(path), nil)
	case err != nil:
		return err
	case old.IsDir():
		return errors.New("is a directory")
	case !old.Mode().IsRegular() || isDescriptor(path):
		return writeDirectly(path, w.fill)
	}
	// Renaming would get past a file's write protection, so ask for it.
	probe, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	probe.Close()
	return w.replace(followLinks(path), old)
}

// isDescriptor reports whether path names a file that the shell has opened for
// us, which a rename would take away from under it.
func isDescriptor(path string) bool {
	dir := filepath.Dir(path)
	return path == "/dev/stdout" || path == "/dev/stderr" || dir == "/dev/fd" || dir == "/proc/self/fd"
}

func writeDirectly(path string, fill func(io.Writer) error) error {
	flags := os.O_WRONLY
	if isDescriptor(path) {
		flags |= os.O_APPEND
	}
	f, err := os.OpenFile(path, flags, 0)
	if err != nil {
		return err
	}
	if err := fill(f); err != nil {
		f.Close()
		return err
	}
	return f.Close()
}

// followLinks returns the name at the end of a chain of symbolic links, which
// need not exist. os.Stat has already refused loops.
func followLinks(path string) string {
	const maxLinks = 255
	for range maxLinks {
		target, err := os.Readlink(path)
		if err != nil {
			break
		}
		if !filepath.IsAbs(target) {
			// Not filepath.Join, which would cancel ".." against a linked directory.
			dir, _ := filepath.Split(path)
			target = dir + target
		}
		path = target
	}
	return path
}

func (w *writing) replace(path string, old fs.FileInfo) error {
	temp, err := createBeside(path)
	if err != nil {
		return err
	}
	defer forget(temp)
	if old != nil {
		_ = temp.Chmod(old.Mode().Perm()) // some file systems have no permissions
	}
	if err := w.fill(temp); err != nil {
		return err
	}
	w.backup, err = commit(temp, path, w.backUp && wouldBeMissed(path, temp.Name(), w.isOwn))
	return err
}

func createBeside(path string) (*os.File, error) {
	unfinished.Lock()
	defer unfinished.Unlock()
	if unfinished.abandoned {
		return nil, errAbandoned
	}
	// Not os.CreateTemp, whose mode 0600 ignores the umask.
	dir, _ := filepath.Split(path)
	name := fmt.Sprintf("%s.imgmux-%016x.tmp", dir, rand.Uint64())
	f, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("the folder %s does not exist", filepath.Dir(path))
	}
	if err != nil {
		return nil, err
	}
	unfinished.files[f] = true
	return f, nil
}

// commit holds the lock throughout, so that a signal cannot come between its two renames.
func commit(temp *os.File, path string, keepOld bool) (backup string, err error) {
	unfinished.Lock()
	defer unfinished.Unlock()
	if !unfinished.files[temp] {
		return "", errAbandoned
	}
	if err := temp.Close(); err != nil {
		return "", err
	}
	if keepOld {
		if backup, err = moveAside(path); err != nil {
			return "", fmt.Errorf("cannot keep a backup of it: %w", Cause(err))
		}
	}
	if err := os.Rename(temp.Name(), path); err != nil {
		if keepOld && os.Rename(backup, path) == nil {
			backup = ""
		}
		return backup, err
	}
	delete(unfinished.files, temp)
	return backup, nil
}

// forget removes temp unless it has been committed.
func forget(temp *os.File) {
	unfinished.Lock()
	defer unfinished.Unlock()
	if unfinished.files[temp] {
		discard(temp)
	}
}

// discard needs the lock to be held.
func discard(temp *os.File) {
	temp.Close()
	os.Remove(temp.Name())
	delete(unfinished.files, temp)
}
