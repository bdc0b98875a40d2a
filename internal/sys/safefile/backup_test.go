package safefile

import (
	"errors"
	"io"
	"maps"
	"os"
	"strings"
	"testing"
)

func TestReplace(t *testing.T) {
	type files = map[string]string
	long := strings.Repeat("é", 127)
	isOwn := func(old *io.SectionReader) bool { return string(Start(old)) == "own" }
	failing := func(io.Writer) error { return errors.New("disk full") }
	for name, c := range map[string]struct {
		path          string
		fill          func(io.Writer) error
		before, after files
		backup        string
	}{
		"absent":  {path: "a", after: files{"a": "new"}},
		"empty":   {path: "a", before: files{"a": ""}, after: files{"a": "new"}},
		"equal":   {path: "a", before: files{"a": "new"}, after: files{"a": "new"}},
		"longer":  {path: "a", before: files{"a": "newer"}, after: files{"a": "new", "a.bak": "newer"}, backup: "a.bak"},
		"own":     {path: "a", before: files{"a": "own"}, after: files{"a": "new"}},
		"foreign": {path: "a", before: files{"a": "old"}, after: files{"a": "new", "a.bak": "old"}, backup: "a.bak"},
		"second":  {path: "a", before: files{"a": "2", "a.bak": "1"}, after: files{"a": "new", "a.bak": "1", "a.2.bak": "2"}, backup: "a.2.bak"},
		"long":    {path: long, before: files{long: "old"}, after: files{long: "new", long[:240] + ".bak": "old"}, backup: long[:240] + ".bak"},
		"failure": {path: "a", fill: failing, before: files{"a": "old"}, after: files{"a": "old"}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			for path, text := range c.before {
				if err := writeBytes(path, []byte(text)); err != nil {
					t.Fatal(err)
				}
			}
			fill := c.fill
			if fill == nil {
				fill = Bytes([]byte("new"))
			}
			backup, err := Replace(c.path, isOwn, fill)
			got := files{}
			entries, _ := os.ReadDir(".")
			for _, entry := range entries {
				text, _ := os.ReadFile(entry.Name())
				got[entry.Name()] = string(text)
			}
			if backup != c.backup || (err != nil) != (c.fill != nil) || !maps.Equal(got, c.after) {
				t.Errorf("backup %q, error %v, files %q", backup, err, got)
			}
		})
	}
}
