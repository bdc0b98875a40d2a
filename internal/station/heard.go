package station

import (
	"bytes"
	"cmp"
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"time"

	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/imgmux/imgmux/internal/sys/safefile"
	"github.com/imgmux/imgmux/packet"
)

const (
	// logName is a folder's hidden file for the history of pictures that have no PNG to hold it.
	logName = ".imgmux-heard"
	// historyInterval is the least time between two writings of a history alone. It spares an SD card.
	historyInterval = 30 * time.Second
)

// Times say when a picture was heard, in UTC and to the second.
type Times struct {
	FirstHeard time.Time `json:"first_heard,omitzero"`
	LastHeard  time.Time `json:"last_heard,omitzero"`
}

func instant(t time.Time) Times {
	t = t.UTC().Truncate(time.Second)
	return Times{t, t}
}

// include widens the times to span the others.
func (t *Times) include(other Times) {
	if t.FirstHeard.IsZero() || !other.FirstHeard.IsZero() && other.FirstHeard.Before(t.FirstHeard) {
		t.FirstHeard = other.FirstHeard
	}
	if other.LastHeard.After(t.LastHeard) {
		t.LastHeard = other.LastHeard
	}
}

// A history is what a picture's packets or capture cannot tell of it.
type history struct {
	Times
	CorrectedBits int64 `json:"corrected_bits,omitempty"`
}

// A heardLog is the contents of a folder's logName, by picture.
type heardLog map[string]history

// heardLogs keeps the logs that have been read, by folder.
type heardLogs map[string]heardLog

func (l heardLogs) of(dir string) heardLog {
	dir = filepath.Clean(dir)
	if l[dir] == nil {
		var log heardLog
		if data, _ := os.ReadFile(filepath.Join(dir, logName)); json.Unmarshal(data, &log) != nil || log == nil {
			log = heardLog{}
		}
		l[dir] = log
	}
	return l[dir]
}

// historyOf takes a station's file's history from the PNG beside it, or from its folder's
// log. Any other file counts as heard when it was last written.
func (l heardLogs) historyOf(path string) history {
	dir, base := filepath.Split(path)
	if name, ok := parseName(base); ok {
		if s := textOf(filepath.Join(dir, name.with(pngSuffix).String())).summary; !s.LastHeard.IsZero() {
			return history{s.Times, s.CorrectedBits}
		}
		if h, ok := l.of(dir)[packet.ID(name.id).String()]; ok {
			return h
		}
	}
	if info, err := os.Stat(path); err == nil {
		return history{Times: instant(info.ModTime())}
	}
	return history{}
}

// recall gives a new record what earlier runs knew.
func (s *Station) recall(r *record) {
	for _, name := range s.folder.files[r.id] {
		h := s.logs.historyOf(s.folder.path(name))
		r.include(h.Times)
		r.number, r.earlierBits = cmp.Or(r.number, name.number), max(r.earlierBits, h.CorrectedBits)
	}
}

// hear notes that an input has brought some of a picture.
func (s *Station) hear(r *record, in *input) {
	r.input, s.unlogged[r] = in, true
	if in.source.Live {
		r.include(instant(time.Now()))
		return
	}
	if in.recorded == nil {
		in.recorded = new(s.timesOf(in))
	}
	r.include(*in.recorded)
}

// timesOf returns when an input that is a file was heard.
func (s *Station) timesOf(in *input) Times {
	if IsOwnName(filepath.Base(in.Name)) && s.folder.holds(in.Name) {
		return Times{} // it may have been added to by now, and recall has had its history
	}
	return cmp.Or(s.logs.historyOf(in.Name).Times, instant(time.Now())) // standard input has no name to look up
}

func (r *record) history() history { return history{r.Times, r.earlierBits + r.CorrectedBits} }

// summarise brings a PNG's summary up to date.
func (r *record) summarise(text pngText, name fileName) pngText {
	old, t := text.summary, r.Transmission
	t.Complete, t.Exact = r.isCompleteIn(text.stamp), text.stamp.exact
	if old.Usable > t.Usable { // the packets or the capture that it was made from are gone
		t = old.Transmission
	}
	if t.Labels.IsZero() { // a capture may not have been decoded in this run
		t.Labels = old.Labels
	}
	t.Callsign, t.Times = cmp.Or(t.Callsign, old.Callsign, name.callsign), r.Times
	if t.include(old.Times); t.Sound != nil {
		t.Sound = new(*t.Sound) // which other copies share
		t.Sound.OnAir = false
	}
	return pngText{text.stamp, Summary{t, max(old.CorrectedBits, r.history().CorrectedBits)}}
}

// saveHistories writes what has changed without a new PNG, such as the time of a repeat.
// What fails waits for the next call, and is no failure of the station: the picture is safe.
func (s *Station) saveHistories() {
	s.nextHistory = time.Now().Add(historyInterval)
	if len(s.unlogged) == 0 {
		return
	}
	log := s.logs.of(s.folder.dir)
	for r := range s.unlogged {
		log[r.ID] = r.history()
		var err error
		for _, callsign := range s.callsigns(r) {
			err = cmp.Or(err, s.updateText(r, r.name(callsign, pngSuffix)))
		}
		if err == nil {
			delete(s.unlogged, r)
		}
	}
	for text := range log {
		if id := parseID(text); s.folder.files[id] == nil || s.folder.has(id, pngSuffix) {
			delete(log, text)
		}
	}
	path := filepath.Join(s.folder.dir, logName)
	data, _ := json.Marshal(log) // numbers and times cannot fail
	if old, _ := os.ReadFile(path); len(log) == 0 {
		os.Remove(path)
	} else if !bytes.Equal(old, data) {
		safefile.Replace(path, func(*io.SectionReader) bool { return true }, safefile.Bytes(data))
	}
}

// updateText rewrites a PNG's summary, if it has one, and leaves its pixels.
func (s *Station) updateText(r *record, name fileName) error {
	old := textOf(s.folder.path(name))
	if old.summary.ID == "" || old.summary.ID != r.ID {
		return nil
	}
	text := r.summarise(old, name)
	if reflect.DeepEqual(text, old) {
		return nil
	}
	png, err := os.ReadFile(s.folder.path(name))
	if err != nil || !imagefile.IsIntactPNG(png) {
		return err
	}
	return s.writePNG(r, name, png, text)
}
