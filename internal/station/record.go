package station

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/imgmux/imgmux/internal/format/packet1"
)

// maxSenders bounds the callsigns that one picture is filed under.
const maxSenders = 64

// A record is what the station knows of a picture beyond its packets. It is of packets or of sound, never both.
//
// A picture's ID follows from its coded bytes, so senders of the same photograph share
// it. Their packets add up, and each sender gets a full set of the picture's files.
type record struct {
	Picture     // without its paths
	id          uint64
	number      string    // as it stands in file names
	first       int       // its place among the pictures of this run
	input       *input    // that it was last heard on
	heardTo     int64     // the end of its latest packet there
	news        time.Time // when it last grew, or became whole
	unreported  bool      // it has grown since the operator was told of it
	earlierBits int64     // corrected in other runs

	captures *captures // nil for packets

	senders   []string // the callsigns heard in this run, as they stand in file names
	heardOnce []string // those that wait for a second frame

	files     map[fileName]fileState // empty while the cache does not hold the picture
	unstored  int                    // packets that only the cache has
	storeErr  error
	revision  int   // of the assembly, when the PNG was last asked for
	drawn     stamp // of the PNG last written
	pngBytes  int64 // of the PNG last made
	renderErr error // of writing it
	decodeErr error
}

func (r *record) name(callsign, suffix string) fileName {
	return fileName{callsign, r.number, r.id, suffix}
}

func (r *record) isLive() bool { return r.input != nil && r.input.source.Live }

// A fileState is how the station left a file. Another size shows that someone else has changed it.
type fileState struct {
	size    int64
	counted int              // how many of the cached picture's packets are in the file or in missing
	missing []packet1.Packet // still to be appended

	// A capture is rewritten whole, and may keep its size.
	modified    time.Time
	information float64
	foreign     bool // it is damaged, or no capture of this picture
}

func (s *Station) recordOf(id uint64) *record {
	if s.records[id] == nil {
		s.opened++
		s.records[id] = &record{id: id, first: s.opened, files: map[fileName]fileState{}}
		s.recall(s.records[id])
	}
	return s.records[id]
}

func (s *Station) forget(r *record) {
	s.cache.Remove(r.id)
	delete(s.records, r.id)
	delete(s.stale, r)
	delete(s.unlogged, r)
	delete(s.failed, r)
}

// addSender files a picture under a callsign. KISS has no check, so a further
// callsign counts from its second frame unless it is trusted.
func (s *Station) addSender(r *record, callsign string, trusted bool) {
	same := func(other string) bool { return strings.EqualFold(other, callsign) } // as on some file systems
	if slices.ContainsFunc(r.senders, same) {
		return
	}
	known := s.callsigns(r)
	switch i := slices.IndexFunc(known, same); {
	case i >= 0:
		r.senders = append(r.senders, known[i])
	case len(known) >= maxSenders:
	case trusted || slices.Equal(known, []string{""}) || slices.Contains(r.heardOnce, callsign):
		r.senders = append(r.senders, callsign)
	case len(r.heardOnce) < maxSenders:
		r.heardOnce = append(r.heardOnce, callsign)
	}
}

// callsigns lists those that a picture is filed under, in this run or before. The empty one stands for none.
func (s *Station) callsigns(r *record) []string {
	all := slices.Clone(r.senders)
	for _, f := range s.folder.files[r.id] {
		all = append(all, f.callsign)
	}
	if len(all) == 0 {
		return []string{""}
	}
	slices.Sort(all)
	return slices.Compact(all)
}

// senders lists the callsigns heard in this run, or else the first that the picture is filed under.
func (s *Station) senders(r *record) []string {
	if len(r.senders) == 0 {
		return s.callsigns(r)[:1]
	}
	return r.senders
}

// filesOf names a sender's files with the given suffixes. That includes any under an older name,
// without the picture's number, which could not be renamed.
func (s *Station) filesOf(r *record, callsign string, suffixes ...string) (names []fileName) {
	for _, suffix := range suffixes {
		names = append(names, r.name(callsign, suffix))
	}
	for _, name := range s.folder.files[r.id] {
		if name.callsign == callsign && name.number != r.number && slices.Contains(suffixes, name.suffix) {
			names = append(names, name)
		}
	}
	return names
}

// renameFiles gives a picture's files its number and the first callsign
// that becomes known, and renames a fragment once there is a picture.
func (s *Station) renameFiles(r *record) {
	if r.Callsign != "" && slices.Equal(s.callsigns(r), []string{""}) {
		s.addSender(r, safeCallsign(r.Callsign), true)
	}
	if number := r.Labels.Number; number != nil {
		r.number = fmt.Sprintf("%06d", *number)
	}
	for _, old := range slices.Clone(s.folder.files[r.id]) {
		name := r.name(old.callsign, old.suffix)
		if name.callsign == "" && len(r.senders) > 0 {
			name.callsign = r.senders[0]
		}
		if name.suffix == fragmentSuffix && r.Width > 0 {
			name.suffix = packetsSuffix
		}
		if name != old && s.folder.rename(old, name) {
			r.files[name] = r.files[old]
			delete(r.files, old)
		}
	}
}

// noteFailure keeps Station.failed true to a record's errors.
func (s *Station) noteFailure(r *record) {
	err := cmp.Or(r.storeErr, r.renderErr)
	if err == nil {
		delete(s.failed, r)
		return
	}
	s.failed[r], s.writeErr = true, err
	s.warn("%v (what is new waits in memory, and is tried again)", err)
}

// retry writes what a full or missing folder has refused. It asks for room first, to spare the decoding.
func (s *Station) retry(r *record) {
	switch {
	case r.storeErr == nil:
	case r.captures != nil:
		s.storeCapture(r)
	default:
		s.store(r)
	}
	if r.renderErr != nil && s.folder.makeRoom(r.name(s.callsigns(r)[0], pngSuffix), r.pngBytes) == nil {
		s.markStale(r)
	}
}
