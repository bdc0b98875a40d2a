// Package safefile writes files so that a failure leaves no partial output and
// an old file whole, and so that success destroys nobody's file.
package safefile

import (
	"cmp"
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
	files map[*os.File]bool
}{files: map[*os.File]bool{}}

// Bytes returns a fill function that writes data.
func Bytes(data []byte) func(io.Writer) error {
	return func(w io.Writer) error {
		Reserve(w, int64(len(data)))
		_, err := w.Write(data)
		return err
	}
}

// Replace gives fill an unbuffered temporary file beside path, and renames it to path if all
// goes well. The old file stays beside the new one, under the name returned, unless it is
// empty, equal to the new one, or recognized by isOwn, which may be nil.
//
// An old file's permissions are kept, and a symbolic link is followed, not replaced.
// Devices and pipes are written directly. Errors start with path.
// The data is not forced to disk: a power cut is not among the failures covered.
func Replace(path string, isOwn Recognizer, fill func(io.Writer) error) (backup string, err error) {
	old, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		backup, err = writeAndRename(followLinks(path), nil, isOwn, fill)
	case err != nil:
	case old.IsDir():
		err = errors.New("is a directory")
	case !old.Mode().IsRegular() || isDescriptor(path):
		err = writeDirectly(path, fill)
	default:
		// Renaming would get past a file's write protection, so open it for writing first.
		if err = writeDirectly(path, func(io.Writer) error { return nil }); err == nil {
			backup, err = writeAndRename(followLinks(path), old, isOwn, fill)
		}
	}
	if err != nil {
		err = fmt.Errorf("%s: %w", path, Cause(err))
	}
	return backup, err
}

// Reserve tells the file system the length of the file that Replace gave to fill,
// which makes writing it faster. For any other writer it does nothing.
func Reserve(w io.Writer, length int64) {
	unfinished.Lock()
	defer unfinished.Unlock()
	if f, ok := w.(*os.File); ok && unfinished.files[f] {
		preallocate(f, length)
	}
}

// Abandon removes the temporary files of all writes in progress. A program calls it just
// before it exits on a signal: it keeps the lock, so these and all later writes block.
func Abandon() {
	unfinished.Lock()
	for f := range unfinished.files {
		f.Close()
		os.Remove(f.Name())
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
	return cmp.Or(fill(f), f.Close())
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

func writeAndRename(path string, old fs.FileInfo, isOwn Recognizer, fill func(io.Writer) error) (backup string, err error) {
	temp, err := createBeside(path)
	if err != nil {
		return "", err
	}
	defer discard(temp)
	if old != nil {
		_ = temp.Chmod(old.Mode().Perm()) // some file systems have no permissions
	}
	if err := fill(temp); err != nil {
		return "", err
	}
	return commit(temp, path, needsBackup(path, temp, isOwn))
}

func createBeside(path string) (*os.File, error) {
	unfinished.Lock()
	defer unfinished.Unlock()
	// Not os.CreateTemp, whose mode 0600 ignores the umask.
	dir, _ := filepath.Split(path)
	name := fmt.Sprintf("%s.imgmux-%016x.tmp", dir, rand.Uint64())
	f, err := os.OpenFile(name, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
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
	return backup, nil
}

// discard removes a temporary file, unless commit has renamed it.
func discard(temp *os.File) {
	unfinished.Lock()
	defer unfinished.Unlock()
	temp.Close()
	os.Remove(temp.Name())
	delete(unfinished.files, temp)
}
