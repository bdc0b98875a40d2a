package beacon

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/imgmux/imgmux/internal/format/label"
	"github.com/imgmux/imgmux/internal/sys/safefile"
)

// countFile lies in the watched folder.
const countFile = ".imgmux-count"

// A count is what a beacon remembers across restarts.
type count struct {
	Next     int       `json:"next"`
	Modified time.Time `json:"modified,omitzero"` // the file of the picture sent last
}

// loadCount returns a zero count for a folder that has none.
func loadCount(folder string) (c count, err error) {
	path := filepath.Join(folder, countFile)
	data, err := os.ReadFile(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return count{}, nil
	case err != nil:
		return count{}, fmt.Errorf("%s: %w", path, safefile.Cause(err))
	case json.Unmarshal(data, &c) != nil || c.Next < 0 || c.Next > label.MaxNumber:
		return count{}, fmt.Errorf("%s: it is damaged", path)
	}
	return c, nil
}

// save forces the count to the disk, since a flight's computer is stopped by cutting its power.
func (c count) save(folder string) error {
	isOwn := func(*io.SectionReader) bool { return true }
	_, err := safefile.Replace(filepath.Join(folder, countFile), isOwn, func(w io.Writer) error {
		err := json.NewEncoder(w).Encode(c)
		if file, ok := w.(*os.File); ok {
			err = cmp.Or(err, file.Sync())
		}
		return err
	})
	if err != nil {
		return fmt.Errorf("the count cannot be kept: %w", err)
	}
	if dir, err := os.Open(folder); err == nil {
		dir.Sync() // for the rename; Windows has no such call
		dir.Close()
	}
	return nil
}
