package station

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/imgmux/imgmux/internal/format/packet1/reassembly"
	"github.com/imgmux/imgmux/internal/sys/num"
	"github.com/imgmux/imgmux/internal/sys/safefile"
)

const (
	// blockBytes is what a file system takes for the smallest file.
	blockBytes = 4096
	// A folder holds a picture for each bytesPerPicture of its limit. That leaves
	// room for their PNGs, and bounds the memory that lists them.
	bytesPerPicture = 16_000
)

var errFull = errors.New("the folder has reached its limit; move pictures out of it, or raise --max-disk")

// A folder keeps the pictures' files within a limit. It makes room by deleting
// fragments, and then refuses what is new: it never deletes a picture.
type folder struct {
	dir         string
	limit, used int64
	sizes       map[fileName]int64
	files       map[uint64][]fileName     // by picture
	fragments   *reassembly.EvictionQueue // the pictures that have no other file
	onDelete    func(id uint64, bytes int64)
	nextScan    time.Time
}

func openFolder(dir string, limit int64, onDelete func(id uint64, bytes int64)) (*folder, error) {
	f := &folder{
		dir: dir, limit: limit, onDelete: onDelete,
		sizes: map[fileName]int64{}, files: map[uint64][]fileName{}, fragments: reassembly.NewEvictionQueue(),
	}
	if err := f.scan(); err != nil {
		return nil, err
	}
	// A folder that cannot be written should fail now, and not when the satellite rises.
	probe, err := os.CreateTemp(dir, ".imgmux-*.tmp")
	if err != nil {
		return nil, pathError(dir, err)
	}
	probe.Close()
	return f, os.Remove(probe.Name())
}

func pathError(path string, err error) error { return fmt.Errorf("%s: %w", path, safefile.Cause(err)) }

func (f *folder) path(n fileName) string { return filepath.Join(f.dir, n.String()) }

// holds reports whether a path lies in the folder.
func (f *folder) holds(path string) bool {
	dir, errDir := os.Stat(filepath.Dir(path))
	own, errOwn := os.Stat(f.dir)
	return errDir == nil && errOwn == nil && os.SameFile(dir, own)
}

// scan brings the list of files up to date. It makes the folder if there is none.
func (f *folder) scan() error {
	began := time.Now()
	if err := os.MkdirAll(f.dir, 0o777); err != nil {
		return pathError(f.dir, err)
	}
	listing, err := os.ReadDir(f.dir)
	if err != nil {
		return pathError(f.dir, err)
	}
	found := map[fileName]fs.FileInfo{}
	for _, entry := range listing {
		if name, ok := parseName(entry.Name()); ok {
			if info, err := entry.Info(); err == nil && info.Mode().IsRegular() {
				found[name] = info
			}
		}
	}
	for name := range f.sizes {
		if found[name] == nil {
			f.setSize(name, 0)
		}
	}
	byAge := func(a, b fileName) int { return found[a].ModTime().Compare(found[b].ModTime()) }
	for _, name := range slices.SortedFunc(maps.Keys(found), byAge) {
		f.setSize(name, found[name].Size())
	}
	f.nextScan = time.Now().Add(20 * time.Since(began)) // a full folder takes 5 % of the time
	return nil
}

// setSize enters a file in the list. An empty file is as good as none.
func (f *folder) setSize(n fileName, size int64) {
	if size == f.sizes[n] {
		return
	}
	f.used += inBlocks(size) - inBlocks(f.sizes[n])
	names := slices.DeleteFunc(f.files[n.id], func(other fileName) bool { return other == n })
	if delete(f.sizes, n); size > 0 {
		f.sizes[n], names = size, append(names, n)
	}
	if f.files[n.id] = names; len(names) == 0 {
		delete(f.files, n.id)
	}
	if len(names) == 0 || slices.ContainsFunc(names, func(n fileName) bool { return n.suffix != fragmentSuffix }) {
		f.fragments.Remove(n.id)
	} else {
		f.fragments.Touch(n.id, f.sizes[names[0]])
	}
}

func inBlocks(size int64) int64 { return num.CeilDiv(size, blockBytes) * blockBytes }

// stat returns a file's size as it is on disk, and lists that.
func (f *folder) stat(n fileName) (size int64) {
	if info, err := os.Stat(f.path(n)); err == nil && info.Mode().IsRegular() {
		size = info.Size()
	}
	f.setSize(n, size)
	return size
}

// has reports whether a picture has a file with the suffix.
func (f *folder) has(id uint64, suffix string) bool {
	return slices.ContainsFunc(f.files[id], func(n fileName) bool { return n.suffix == suffix })
}

// makeRoom deletes other pictures' fragments until a file can have the given size.
func (f *folder) makeRoom(n fileName, size int64) error {
	full := func() bool {
		growth := inBlocks(size) - inBlocks(f.sizes[n])
		crowded := f.files[n.id] == nil && int64(len(f.files)) >= f.limit/bytesPerPicture
		return crowded || growth > 0 && f.used+growth > f.limit
	}
	// Someone may have made room, or moved the whole folder away.
	if _, err := os.Stat(f.dir); err != nil || full() && !time.Now().Before(f.nextScan) {
		if err := f.scan(); err != nil {
			return err
		}
	}
	for full() {
		id, ok := f.fragments.Evict(n.id)
		if !ok {
			return pathError(f.dir, errFull)
		}
		names := f.files[id]
		delete(f.files, id)
		for _, fragment := range names {
			if os.Remove(f.path(fragment)) == nil { // or else the next scan counts it again
				f.onDelete(id, f.sizes[fragment])
			}
			f.setSize(fragment, 0)
		}
	}
	return nil
}

// read returns the start of a file that is longer than the limit.
func (f *folder) read(n fileName, limit int64) ([]byte, error) {
	in, err := os.Open(f.path(n))
	if err != nil {
		return nil, pathError(f.path(n), err)
	}
	defer in.Close()
	return io.ReadAll(io.LimitReader(in, limit))
}

// scanPackets hands over those in a file that are of its picture. Like read, it needs no lock.
func (f *folder) scanPackets(n fileName, take func(reassembly.Candidate)) error {
	data, err := f.read(n, reassembly.DefaultMaxBytes)
	reassembly.Scan(data, func(c reassembly.Candidate) bool {
		if c.Confirmed = true; c.ID == n.id {
			take(c)
		}
		return true
	})
	return err
}

// appendTo adds all of data or nothing, so that a full disk leaves no empty file and no torn packet.
func (f *folder) appendTo(n fileName, data []byte) error {
	path := f.path(n)
	out, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o666)
	if err != nil {
		return pathError(path, err)
	}
	written, err := out.Write(data)
	if err = cmp.Or(err, out.Close()); err == nil {
		f.setSize(n, f.sizes[n]+int64(written))
		return nil
	}
	if before := f.sizes[n]; before > 0 {
		os.Truncate(path, before)
	} else {
		os.Remove(path)
	}
	return pathError(path, err)
}

// rename reports whether it could, which is not if the new name is taken.
func (f *folder) rename(from, to fileName) bool {
	size := f.sizes[from]
	if size == 0 || f.stat(to) > 0 || os.Rename(f.path(from), f.path(to)) != nil {
		return false
	}
	f.setSize(to, size)
	f.setSize(from, 0)
	return true
}
