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

// A Recognizer reports whether the file old carries its program's mark.
// It should say no when in doubt: that costs a backup, and yes can cost the file.
type Recognizer func(old *io.SectionReader) bool

// Start returns the first bytes of a file, which are enough to tell its kind.
func Start(file *io.SectionReader) []byte {
	start := make([]byte, 512)
	n, _ := file.ReadAt(start, 0)
	return start[:n]
}

// needsBackup reports whether putting fresh in the place of path would lose anything.
func needsBackup(path string, fresh *os.File, isOwn Recognizer) bool {
	old, err := os.Open(path)
	if err != nil {
		return !errors.Is(err, fs.ErrNotExist)
	}
	defer old.Close()
	info, err := old.Stat()
	if err != nil {
		return true
	}
	if info.Size() == 0 || isOwn != nil && isOwn(io.NewSectionReader(old, 0, info.Size())) {
		return false
	}
	return !equal(old, fresh)
}

func equal(a, b io.ReaderAt) bool {
	const piece = 1 << 16
	p, q := make([]byte, piece), make([]byte, piece)
	for offset := int64(0); ; offset += piece {
		n, errA := a.ReadAt(p, offset)
		m, errB := b.ReadAt(q, offset)
		if !bytes.Equal(p[:n], q[:m]) {
			return false
		}
		if errA != nil || errB != nil {
			return errA == io.EOF && errB == io.EOF
		}
	}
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
