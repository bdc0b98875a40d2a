package station

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/imgmux/imgmux/packet"
)

// ErrFull means that the folder's pictures have reached Options.MaxDisk.
var ErrFull = errors.New("the folder has reached its limit, and what is new is being lost; move pictures out of it, or raise --max-disk")

// rescanEvery is how often a full folder is listed again, to see whether someone has made room.
const rescanEvery = 10 * time.Second

// enter sets a picture's entry, as the one heard last.
func (f *folder) enter(id packet.ID, e entry) {
	f.remove(id)
	f.entries[id] = &e
	f.used += e.cost()
	if e.fragment {
		f.fragments = append(f.fragments, id)
	}
}

func (f *folder) remove(id packet.ID) {
	f.used -= f.costOf(id)
	delete(f.entries, id)
	f.fragments = slices.DeleteFunc(f.fragments, func(other packet.ID) bool { return other == id })
}

func (f *folder) costOf(id packet.ID) int64 {
	if e := f.entries[id]; e != nil {
		return e.cost()
	}
	return 0
}

// makeRoom deletes fragments until a picture's entry can become e.
func (f *folder) makeRoom(id packet.ID, e entry) error {
	if e.fragment && !f.has(id) && len(f.fragments) >= maxFragments {
		f.dropFragment(id)
	}
	for e.cost() > f.costOf(id) && f.used-f.costOf(id)+e.cost() > f.limit {
		if f.dropFragment(id) {
			continue
		}
		if time.Since(f.scanned) < rescanEvery {
			return fmt.Errorf("%s: %w", f.path, ErrFull)
		}
		if err := f.scan(); err != nil {
			return err
		}
	}
	return nil
}

// dropFragment deletes the smallest of the older half of the fragments, and reports
// whether there was one. Going by age alone, a flood would wipe out yesterday's pass;
// going by size alone, a picture that has only just begun.
func (f *folder) dropFragment(spared packet.ID) bool {
	candidates := slices.DeleteFunc(slices.Clone(f.fragments), func(id packet.ID) bool { return id == spared })
	if len(candidates) == 0 {
		return false
	}
	id := slices.MinFunc(candidates[:(len(candidates)+1)/2], func(a, b packet.ID) int {
		return cmp.Compare(f.entries[a].packetBytes, f.entries[b].packetBytes)
	})
	os.Remove(f.packetsPath(id)) // if that fails, the next scan counts it again
	f.remove(id)
	f.onDrop(id)
	return true
}
