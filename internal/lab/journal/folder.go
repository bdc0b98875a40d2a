package journal

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/gofrs/flock"
	"github.com/imgmux/imgmux/internal/lab/report"
	"github.com/imgmux/imgmux/internal/sys/safefile"
)

// DefaultDir is where a report goes unless it is told. If that exists, a number is added.
const DefaultDir = "imgmux-report"

const (
	// manifestName lists a report's files, which alone a later report may replace.
	manifestName = ".imgmux-report"
	trialsName   = "trials.jsonl"

	// An unfinished report is in a hidden staging folder, with a journal and a lock beside its files.
	stagingPrefix = ".imgmux-partial-"
	journalName   = "journal.jsonl"
	lockName      = "lock"
)

// Manifests keeps those that [Manifests.Owns] has read, by their folders.
type Manifests map[string]map[string]bool

// Owns reports whether the file at input is part of a report.
func (m Manifests) Owns(input string) bool {
	lists := func(dir, name string) bool {
		if m[dir] == nil {
			m[dir] = readManifest(dir)
		}
		return m[dir][name]
	}
	dir, name := filepath.Split(input)
	parent, err := filepath.Abs(dir)
	return lists(dir, name) || err == nil && lists(filepath.Dir(parent), filepath.Base(parent)+"/"+name)
}

// A folder collects files in a hidden place and moves them into Dir at the end,
// so that a failed run leaves an earlier report whole. Names have slashes.
type folder struct {
	Dir, staging string
	created      []string        // Dir and its parents, as far as they are new
	old          map[string]bool // the files of an earlier report
	resumed      bool            // staging was there already
	lock         *flock.Flock

	mu        sync.Mutex
	written   map[string]bool
	claimed   map[string]bool // subfolders, in lower case as some disks see them
	namesakes map[string]int  // how many names were tried for each that was wanted
	closed    bool
	final     bool // commit has succeeded
}

var errClosed = errors.New("the report was closed")

// newFolder makes dir if need be. With no dir it makes one that does not exist yet.
// Folders with the same key take up each other's unfinished files.
func newFolder(dir, key string) (*folder, error) {
	f := &folder{Dir: dir, lock: new(flock.Flock), written: map[string]bool{}, claimed: map[string]bool{}, namesakes: map[string]int{}}
	if dir == "" {
		f.Dir = findUnfinished(key)
	}
	if err := f.prepare(key); err != nil {
		f.abandon(f.resumed)
		return nil, fmt.Errorf("%s: %w", f.Dir, safefile.Cause(err))
	}
	return f, nil
}

// findUnfinished returns a default folder that has unfinished files for key and no report to lose, or "".
func findUnfinished(key string) string {
	found, _ := filepath.Glob(filepath.Join(DefaultDir+"*", stagingPrefix+key))
	for _, staging := range found {
		if dir := filepath.Dir(staging); len(readManifest(dir)) == 0 {
			return dir
		}
	}
	return ""
}

func (f *folder) prepare(key string) (err error) {
	if f.Dir == "" {
		err = f.makeFreshDir()
	} else {
		err = f.makeDir()
	}
	if err != nil {
		return err
	}
	f.old = readManifest(f.Dir)
	for _, name := range append(report.TopNames(), trialsName) {
		if !f.mayReplace(name) {
			return fmt.Errorf("it holds a %s that is no part of a report; choose another folder", name)
		}
	}
	staging := filepath.Join(f.Dir, stagingPrefix+key)
	err = os.Mkdir(staging, 0o777)
	f.resumed = errors.Is(err, fs.ErrExist)
	if err != nil && !f.resumed {
		return err
	}
	f.lock = flock.New(filepath.Join(staging, lockName))
	// A cluster's file system may have no locks, and the run then does without.
	if locked, err := f.lock.TryLock(); err == nil && !locked {
		return errors.New("the same command is at work there now")
	}
	f.staging = staging
	return nil
}

func (f *folder) makeFreshDir() error {
	for n := 1; ; n++ {
		f.Dir = numbered(DefaultDir, n)
		err := os.Mkdir(f.Dir, 0o777)
		if err == nil {
			f.created = []string{f.Dir}
		}
		if !errors.Is(err, fs.ErrExist) {
			return err
		}
	}
}

func (f *folder) makeDir() error {
	for dir := filepath.Clean(f.Dir); dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Lstat(dir); !errors.Is(err, fs.ErrNotExist) {
			break
		}
		f.created = append(f.created, dir)
	}
	return os.MkdirAll(f.Dir, 0o777)
}

func numbered(name string, n int) string {
	if n == 1 {
		return name
	}
	return fmt.Sprintf("%s-%d", name, n)
}

func stagingDirs(dir string) (found []string) {
	entries, _ := os.ReadDir(dir) // without them, none is known
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), stagingPrefix) {
			found = append(found, filepath.Join(dir, entry.Name()))
		}
	}
	return found
}

// OtherRuns lists the staging folders of other commands or versions, which this run leaves alone.
func (f *folder) OtherRuns() []string {
	return slices.DeleteFunc(stagingDirs(f.Dir), func(dir string) bool { return dir == f.staging })
}

func readManifest(dir string) map[string]bool {
	names := map[string]bool{}
	text, _ := os.ReadFile(filepath.Join(dir, manifestName)) // without it, nothing is ours
	for name := range strings.SplitSeq(string(text), "\n") {
		if filepath.IsLocal(name) {
			names[name] = true
		}
	}
	return names
}

func (f *folder) path(name string) string { return filepath.Join(f.Dir, filepath.FromSlash(name)) }

func (f *folder) staged(name string) string {
	return filepath.Join(f.staging, filepath.FromSlash(name))
}

// holds reports whether an interrupted run has written the file.
func (f *folder) holds(name string) bool {
	info, err := os.Stat(f.staged(name))
	return err == nil && info.Size() > 0
}

// keepStaged makes a file of an interrupted run part of the report, or else removes it.
func (f *folder) keepStaged(name string, keep bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if keep {
		f.written[name] = true
	} else if f.resumed {
		_ = os.Remove(f.staged(name)) // it is seldom there
	}
}

// mayReplace reports whether name is free, or is a file or a picture's folder that holds
// nothing but the earlier report. Only the names of files have a dot.
func (f *folder) mayReplace(name string) bool {
	info, err := os.Lstat(f.path(name))
	if err != nil || !info.IsDir() {
		return err != nil || f.old[name]
	}
	entries, err := os.ReadDir(f.path(name))
	foreign := func(e fs.DirEntry) bool { return !f.old[name+"/"+e.Name()] }
	return err == nil && !strings.Contains(name, ".") && !slices.ContainsFunc(entries, foreign)
}

// Replaces reports whether finishing would replace or remove the file at input.
func (f *folder) Replaces(input string) bool {
	file, err := filepath.EvalSymlinks(input)
	if err != nil || len(f.old) == 0 {
		return false
	}
	dir, _ := filepath.EvalSymlinks(f.Dir)
	file, _ = filepath.Abs(file)
	dir, _ = filepath.Abs(dir)
	name, err := filepath.Rel(dir, file)
	return err == nil && f.old[filepath.ToSlash(name)]
}

var (
	unsafeRun = regexp.MustCompile(`[^\pL\pN_]+`)
	// Windows takes these for devices.
	deviceName = regexp.MustCompile(`(?i)^(con|prn|aux|nul|(com|lpt)\pN)$`)
)

// claim returns a subfolder for a picture, whose name is harmless in any file system, shell and URL.
func (f *folder) claim(picture string) string {
	const longest = 48 // characters, of up to four bytes
	stem := strings.TrimSuffix(filepath.Base(picture), filepath.Ext(picture))
	runes := []rune(unsafeRun.ReplaceAllString(stem, "-"))
	wanted := strings.Trim(string(runes[:min(len(runes), longest)]), "-")
	if wanted == "" || deviceName.MatchString(wanted) {
		wanted = strings.TrimSuffix("picture-"+wanted, "-")
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	for {
		f.namesakes[wanted]++
		name := numbered(wanted, f.namesakes[wanted])
		if key := strings.ToLower(name); !f.claimed[key] && f.mayReplace(name) {
			f.claimed[key] = true
			return name
		}
	}
}

// ReadFile reads back what was written.
func (f *folder) ReadFile(name string) ([]byte, error) { return os.ReadFile(f.staged(name)) }

// WriteFile adds a file to the report.
func (f *folder) WriteFile(name string, data []byte) error {
	return f.write(name, safefile.Bytes(data))
}

// write gives the file its name only when it is whole.
func (f *folder) write(name string, fill func(io.Writer) error) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.closed {
		return errClosed
	}
	f.written[name] = true
	staged := f.staged(name)
	errDir := os.MkdirAll(filepath.Dir(staged), 0o777)
	file, err := os.Create(staged + ".new")
	if err == nil {
		err = cmp.Or(fill(file), file.Close())
	}
	if err == nil {
		return os.Rename(file.Name(), staged)
	}
	return fmt.Errorf("%s: %w", f.path(name), safefile.Cause(cmp.Or(errDir, err)))
}

// commit puts the written files in the place of the earlier report.
func (f *folder) commit() error {
	names := append([]string{manifestName}, slices.Sorted(maps.Keys(f.written))...)
	if err := f.WriteFile(manifestName, []byte(strings.Join(names, "\n")+"\n")); err != nil {
		return err
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.closed {
		return errClosed
	}
	if err := f.moveIn(names); err != nil {
		return fmt.Errorf("%s: %w", f.Dir, safefile.Cause(err))
	}
	f.closed, f.final = true, true
	_ = f.lock.Unlock() // the end of the process does it too
	return os.RemoveAll(f.staging)
}

func (f *folder) moveIn(names []string) error {
	// A report may have come from someone else: its manifest and its links must not reach outside.
	root, err := os.OpenRoot(f.Dir)
	if err != nil {
		return err
	}
	defer root.Close()
	for name := range f.old {
		if !f.written[name] && root.Remove(name) == nil && path.Dir(name) != "." {
			_ = root.Remove(path.Dir(name)) // goes once it is empty
		}
	}
	// The manifest goes first, so that no file is ever in place without being listed.
	for _, name := range names {
		if err := root.MkdirAll(path.Dir(name), 0o777); err != nil {
			return err
		}
		if err := root.Rename(path.Join(filepath.Base(f.staging), name), name); err != nil {
			return err
		}
	}
	return nil
}

// abandon closes the folder, and reports whether it is unfinished. Unless its files are to be kept, it undoes everything.
func (f *folder) abandon(keep bool) (unfinished bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if !f.closed {
		f.closed = true
		_ = f.lock.Unlock()
		if !keep {
			_ = os.RemoveAll(f.staging)
			for _, dir := range f.created {
				_ = os.Remove(dir)
			}
		}
	}
	return !f.final
}
