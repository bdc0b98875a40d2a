package station

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/imgmux/imgmux/internal/sys/safefile"
	"github.com/imgmux/imgmux/packet"
)

const (
	// leastCost is charged for the smallest picture, so that the limit on bytes
	// also bounds the number of files, and the memory that lists them.
	leastCost    = 64_000
	maxFragments = 500
	// mostPacketBytes is the most that is read back for one picture.
	mostPacketBytes = 64 << 20
)

// A folder keeps the pictures' files within a limit. It makes room by deleting
// fragments, and then refuses what is new: it never deletes a picture.
type folder struct {
	path        string
	limit, used int64
	entries     map[packet.ID]*entry
	fragments   []packet.ID // the one heard longest ago first
	scanned     time.Time
	onDrop      func(packet.ID)
}

// An entry is the files of one picture.
type entry struct {
	callsign              string // as in the names
	fragment              bool
	packetBytes, pngBytes int64
}

func (e *entry) cost() int64 { return max(leastCost, e.packetBytes+e.pngBytes) }

func openFolder(path string, limit int64) (*folder, error) {
	f := &folder{path: path, limit: limit, onDrop: func(packet.ID) {}}
	if err := f.scan(); err != nil {
		return nil, err
	}
	// A folder that cannot be written should fail now, and not when the satellite rises.
	if err := f.probe(); err != nil {
		return nil, fmt.Errorf("%s: %w", path, safefile.Cause(err))
	}
	return f, nil
}

func (f *folder) probe() error {
	if err := os.MkdirAll(f.path, 0o777); err != nil {
		return err
	}
	trial, err := os.CreateTemp(f.path, ".imgmux-*.tmp")
	if err != nil {
		return err
	}
	trial.Close()
	return os.Remove(trial.Name())
}

// scan lists the files that are named as a station names them.
func (f *folder) scan() error {
	listing, err := os.ReadDir(f.path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%s: %w", f.path, safefile.Cause(err))
	}
	var files []fs.FileInfo
	for _, file := range listing {
		if _, _, _, ok := parseName(file.Name()); ok {
			if info, err := file.Info(); err == nil && info.Mode().IsRegular() {
				files = append(files, info)
			}
		}
	}
	slices.SortStableFunc(files, func(a, b fs.FileInfo) int { return a.ModTime().Compare(b.ModTime()) })

	f.entries, f.fragments, f.used, f.scanned = map[packet.ID]*entry{}, nil, 0, time.Now()
	// Where one picture has several names, that of its packets counts.
	for _, suffix := range []string{packetsSuffix, fragmentSuffix, pngSuffix} {
		for _, file := range files {
			f.list(file, suffix)
		}
	}
	for _, e := range f.entries {
		f.used += e.cost()
	}
	return nil
}

// list enters a file, if its name has the wanted ending.
func (f *folder) list(file fs.FileInfo, wanted string) {
	callsign, id, suffix, _ := parseName(file.Name())
	if suffix != wanted {
		return
	}
	e, known := f.entries[id]
	if !known {
		e = &entry{callsign: callsign, fragment: suffix == fragmentSuffix}
		f.entries[id] = e
	}
	switch {
	case suffix == pngSuffix:
		e.pngBytes += file.Size()
	case !known:
		e.packetBytes = file.Size()
		if e.fragment {
			f.fragments = append(f.fragments, id)
		}
	}
}

func (f *folder) has(id packet.ID) bool { return f.entries[id] != nil }

func (f *folder) entryOf(id packet.ID) entry { return *cmp.Or(f.entries[id], &entry{}) }

func (f *folder) callsignOf(id packet.ID) string { return f.entryOf(id).callsign }

func (f *folder) packetsPath(id packet.ID) string { return f.packetsPathOf(id, f.entryOf(id)) }

func (f *folder) packetsPathOf(id packet.ID, e entry) string {
	suffix := packetsSuffix
	if e.fragment {
		suffix = fragmentSuffix
	}
	return filepath.Join(f.path, fileName(e.callsign, id, suffix))
}

func (f *folder) pngPath(id packet.ID) string {
	return filepath.Join(f.path, fileName(f.callsignOf(id), id, pngSuffix))
}

// addPackets appends to a picture's packets. It reports whether the file was as
// the station left it; if not, someone has moved it away or added to it.
func (f *folder) addPackets(id packet.ID, callsign string, packets []byte) (undisturbed bool, err error) {
	if len(packets) == 0 {
		return true, nil
	}
	e := f.entryOf(id)
	if !f.has(id) {
		e = entry{callsign: nameSafe(callsign), fragment: true}
	}
	e.packetBytes += int64(len(packets))
	if err := f.makeRoom(id, e); err != nil {
		return false, err
	}
	size, err := appendTo(f.packetsPathOf(id, e), packets)
	undisturbed, e.packetBytes = size == e.packetBytes, size
	if size > 0 {
		f.enter(id, e)
	}
	return undisturbed, err
}

// promote renames a fragment that has become enough for a picture.
func (f *folder) promote(id packet.ID, callsign string) error {
	old := f.entryOf(id)
	if !old.fragment {
		return nil
	}
	e := old
	e.fragment = false
	if e.callsign == "" && e.pngBytes == 0 {
		e.callsign = nameSafe(callsign)
	}
	// Appending, unlike renaming, spares a file that has come there since the scan.
	from := f.packetsPathOf(id, old)
	packets, err := readPackets(from)
	if err != nil {
		return err
	}
	if e.packetBytes, err = appendTo(f.packetsPathOf(id, e), packets); err != nil {
		return err
	}
	os.Remove(from)
	f.enter(id, e)
	return nil
}

// putPNG replaces a picture's PNG in one step. A file there that is not the station's is kept as backup.
func (f *folder) putPNG(id packet.ID, png []byte) (backup string, err error) {
	e := f.entryOf(id)
	e.pngBytes = int64(len(png))
	if err := f.makeRoom(id, e); err != nil {
		return "", err
	}
	isOwn := func(old *io.SectionReader) bool {
		s, ok := stampOf(old)
		return ok && s.id == id
	}
	backup, err = safefile.Replace(f.pngPath(id), isOwn, func(w io.Writer) error {
		_, err := w.Write(png)
		return err
	})
	if err == nil {
		f.enter(id, e)
	}
	return backup, err
}

// appendTo returns the file's new size. After a failure it may end in a torn
// packet, which costs nothing more, as each packet is found by itself.
func appendTo(path string, data []byte) (size int64, err error) {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o666)
	if err == nil {
		_, err = file.Write(data)
		if info, err := file.Stat(); err == nil {
			size = info.Size()
		}
		err = cmp.Or(err, file.Close())
	}
	if err != nil {
		err = fmt.Errorf("%s: %w", path, safefile.Cause(err))
	}
	return size, err
}

// readPackets returns nil for a file that is not there.
func readPackets(path string) ([]byte, error) {
	var packets []byte
	file, err := os.Open(path)
	if err == nil {
		defer file.Close()
		packets, err = io.ReadAll(io.LimitReader(file, mostPacketBytes))
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s: %w", path, safefile.Cause(err))
	}
	return packets, nil
}
