package safefile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// A Recognizer reports whether its program could have written the file old.
// It should say no when in doubt: that costs a backup, and yes can cost the file.
type Recognizer func(old *io.SectionReader) bool

// Start returns the first bytes of a file, which are enough to tell its kind.
func Start(file *io.SectionReader) []byte {
	start := make([]byte, 512)
	n, _ := file.ReadAt(start, 0)
	return start[:n]
}

// Replace is [Write] for a path that a user named, and that may hold anything.
// The old file stays beside the new one, under the name returned, unless it is
// empty, equal to the new one, or recognized by isOwn, which may be nil.
func Replace(path string, isOwn Recognizer, fill func(io.Writer) error) (backup string, err error) {
	w := writing{fill: fill, backUp: true, isOwn: isOwn}
	err = w.to(path)
	return w.backup, err
}

// wouldBeMissed reports whether putting the file at fresh in the place of path loses anything.
func wouldBeMissed(path, fresh string, isOwn Recognizer) bool {
	old, closeOld, err := openSection(path)
	if err != nil {
		return !errors.Is(err, fs.ErrNotExist)
	}
	defer closeOld()
	if old.Size() == 0 || isOwn != nil && isOwn(io.NewSectionReader(old, 0, old.Size())) {
		return false
	}
	replacement, closeReplacement, err := openSection(fresh)
	if err != nil {
		return true
	}
	defer closeReplacement()
	return !equal(old, replacement)
}

func openSection(path string) (whole *io.SectionReader, done func() error, err error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, nil, err
	}
	info, err := f.Stat()
	if err != nil {
		f.Close()
		return nil, nil, err
	}
	return io.NewSectionReader(f, 0, info.Size()), f.Close, nil
}

func equal(a, b *io.SectionReader) bool {
	if a.Size() != b.Size() {
		return false
	}
	const piece = 1 << 16
	p, q := make([]byte, piece), make([]byte, piece)
	for left := a.Size(); left > 0; left -= piece {
		n := min(left, piece)
		_, errA := io.ReadFull(a, p[:n])
		_, errB := io.ReadFull(b, q[:n])
		if errA != nil || errB != nil || !bytes.Equal(p[:n], q[:n]) {
			return false
		}
	}
	return true
}

// moveAside renames path to the first free name of path.bak, path.2.bak and so on.
// The ending keeps it out of the pattern, such as *.png, that caught the original.
func moveAside(path string) (backup string, err error) {
	const longestStem = 240 // file systems allow 255 bytes
	dir, stem := filepath.Split(path)
	if len(stem) > longestStem {
		stem = strings.ToValidUTF8(stem[:longestStem], "")
	}
	backup = dir + stem + ".bak"
	for n := 2; ; n++ {
		// Creating the name claims it, even against another process.
		claim, err := os.OpenFile(backup, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
		if err == nil {
			claim.Close()
			break
		}
		if !errors.Is(err, fs.ErrExist) {
			return "", err
		}
		backup = fmt.Sprintf("%s%s.%d.bak", dir, stem, n)
	}
	if err := os.Rename(path, backup); err != nil {
		os.Remove(backup)
		return "", err
	}
	return backup, nil
}
