package station

import (
	"cmp"
	"os"
	"slices"
	"strconv"
	"sync"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"
	"github.com/imgmux/imgmux/internal/format/label"
)

const (
	// cardsPerPage and mostSenders keep a view light after months of listening, or a flood.
	cardsPerPage = 24
	mostSenders  = 100
	// readingTime is what one view may spend on the text of PNGs that it does not show.
	readingTime = 100 * time.Millisecond
)

// A Gallery shows a station's whole folder, by sender and in flight order. It reads
// the folder as anyone might, so it shows what is there and keeps no input waiting.
type Gallery struct {
	station   *Station
	described *lru.Cache[fileVersion, Transmission] // files of packets, and captures

	mu          sync.Mutex
	entries     []*entry
	logs        heardLogs
	modified    time.Time // of the folder, when it was listed
	nextListing time.Time
}

// An entry is the files of one picture under one sender.
type entry struct {
	stem     fileName // with no suffix
	suffixes string   // of its files, joined
	read     bool     // into the rest
	labels   label.Labels
	Times
}

// inFlightOrder sorts by sender, and then by number. Pictures with none follow, as they were heard.
func inFlightOrder(a, b *entry) int {
	const last = "~"
	if order := cmp.Compare(cmp.Or(a.stem.callsign, last), cmp.Or(b.stem.callsign, last)); order != 0 {
		return order
	}
	return cmp.Or(
		cmp.Compare(cmp.Or(a.stem.number, last), cmp.Or(b.stem.number, last)),
		a.FirstHeard.Compare(b.FirstHeard), cmp.Compare(a.stem.id, b.stem.id),
	)
}

// NewGallery reads nothing until it is asked.
func NewGallery(s *Station) *Gallery {
	described, _ := lru.New[fileVersion, Transmission](8 * cardsPerPage) // fails only for a size of 0
	return &Gallery{station: s, described: described, logs: heardLogs{}}
}

// A Choice is what a viewer asks for.
type Choice struct {
	Sender, ID string // of a picture
	Follow     bool   // move on from it to what is being received
	Page       int    // from 1, or 0 for the picture's
}

// A View is one page of a gallery.
type View struct {
	Chosen   *Card    `json:"chosen,omitempty"`
	Pictures []Card   `json:"pictures"`
	Senders  []Sender `json:"senders"` // those with the most pictures, and those on the page
	All      int      `json:"all"`
	Page     int      `json:"page"`
	Pages    int      `json:"pages"`
}

// A Sender is a callsign as it stands in names. The empty one stands for none.
type Sender struct {
	Name     string `json:"name"`
	Pictures int    `json:"pictures"`
	Missing  int    `json:"missing"` // numbers between its first and its last
	HasTrack bool   `json:"has_track"`
	Page     int    `json:"page"` // its first
}

// View does work in proportion to a page, beside a pass over the list of pictures in memory.
func (g *Gallery) View(c Choice) View {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.list()
	g.readEntries(time.Now().Add(readingTime))

	v := View{Pictures: []Card{}, All: len(g.entries), Pages: pageOf(max(0, len(g.entries)-1))}
	if stem, ok := g.choose(c); ok {
		v.Chosen = new(g.card(stem))
		at := slices.IndexFunc(g.entries, func(e *entry) bool { return e.stem == stem })
		if at < 0 { // it has yet to be listed
			at, _ = slices.BinarySearchFunc(g.entries, &entry{stem: stem, Times: v.Chosen.Times}, inFlightOrder)
		}
		c.Page = cmp.Or(c.Page, pageOf(at))
	}
	v.Page = max(1, min(c.Page, v.Pages))
	for i := (v.Page - 1) * cardsPerPage; i < min(v.Page*cardsPerPage, v.All); i++ {
		card := g.card(g.entries[i].stem)
		card.Gap = g.gapBefore(i)
		v.Pictures = append(v.Pictures, card)
	}
	v.Senders = g.senders(v.Pictures)
	return v
}

func pageOf(index int) int { return 1 + index/cardsPerPage }

// list reads the folder's names if they may have changed, for at most 5 % of the time.
func (g *Gallery) list() {
	// Some file systems keep times to 2 s, so a change may not show in them.
	const resolution = 2 * time.Second
	began, dir := time.Now(), g.station.folder.dir
	info, err := os.Stat(dir)
	if err != nil {
		g.entries, g.modified = nil, time.Time{}
		return
	}
	if began.Before(g.nextListing) || info.ModTime().Equal(g.modified) {
		return
	}
	if g.modified = info.ModTime(); began.Sub(g.modified).Abs() < resolution {
		g.modified = time.Time{}
	}
	listing, _ := os.ReadDir(dir) // which gives what it could read
	suffixes := map[fileName]string{}
	for _, file := range listing {
		if name, ok := parseName(file.Name()); ok && file.Type().IsRegular() {
			suffixes[name.with("")] += name.suffix
		}
	}
	g.entries = slices.DeleteFunc(g.entries, func(e *entry) bool { return suffixes[e.stem] != e.suffixes })
	for _, e := range g.entries {
		delete(suffixes, e.stem)
	}
	for stem, all := range suffixes {
		g.entries = append(g.entries, &entry{stem: stem, suffixes: all})
	}
	slices.SortFunc(g.entries, inFlightOrder)
	g.logs, g.nextListing = heardLogs{}, time.Now().Add(20*time.Since(began))
}

// readEntries learns labels and times, from the last entry back. A zero deadline is none.
func (g *Gallery) readEntries(deadline time.Time) {
	changed := false
	for _, e := range slices.Backward(g.entries) {
		if e.read || !deadline.IsZero() && time.Now().After(deadline) {
			continue
		}
		summary := textOf(g.path(e.stem, pngSuffix)).summary
		if summary.ID == "" {
			summary.Times = g.historyOf(e.stem).Times
		}
		if summary.ID == "" && e.stem.number != "" { // its PNG is not drawn yet, or has been moved
			summary.Labels = g.card(e.stem).Labels
		}
		e.labels, e.Times, e.read, changed = summary.Labels, summary.Times, true, true
	}
	if changed {
		slices.SortFunc(g.entries, inFlightOrder)
	}
}

func (g *Gallery) path(stem fileName, suffix string) string {
	return g.station.folder.path(stem.with(suffix))
}

func (g *Gallery) historyOf(stem fileName) history {
	for _, suffix := range []string{packetsSuffix, fragmentSuffix, captureSuffix, pngSuffix} {
		if _, err := os.Stat(g.path(stem, suffix)); err == nil {
			return g.logs.historyOf(g.path(stem, suffix))
		}
	}
	return history{}
}

func (g *Gallery) gapBefore(i int) int {
	if i == 0 || g.entries[i-1].stem.callsign != g.entries[i].stem.callsign || g.entries[i].stem.number == "" {
		return 0
	}
	before, _ := strconv.Atoi(g.entries[i-1].stem.number) // they are digits
	number, _ := strconv.Atoi(g.entries[i].stem.number)
	return max(0, number-before-1)
}

func (g *Gallery) senders(shown []Card) []Sender {
	all := []Sender{}
	for i, e := range g.entries {
		if i == 0 || e.stem.callsign != g.entries[i-1].stem.callsign {
			all = append(all, Sender{Name: e.stem.callsign, Page: pageOf(i)})
		}
		s := &all[len(all)-1]
		s.Pictures++
		s.Missing += g.gapBefore(i)
		s.HasTrack = s.HasTrack || e.labels.Position != nil
	}
	if len(all) <= mostSenders {
		return all
	}
	kept := map[string]bool{}
	byPictures := func(a, b Sender) int { return b.Pictures - a.Pictures }
	for _, s := range slices.SortedStableFunc(slices.Values(all), byPictures)[:mostSenders] {
		kept[s.Name] = true
	}
	for _, card := range shown {
		kept[card.Sender] = true
	}
	return slices.DeleteFunc(all, func(s Sender) bool { return !kept[s.Name] })
}

// choose falls back on the picture that was heard last, in this run or in any.
func (g *Gallery) choose(c Choice) (fileName, bool) {
	stem, found := g.find(c.Sender, c.ID)
	if found && !c.Follow {
		return stem, true
	}
	if id, heard := g.station.follow(stem.id); heard {
		return g.station.stemOf(c.Sender, id)
	}
	if len(g.entries) == 0 {
		return fileName{}, false
	}
	latest := g.entries[0]
	for _, e := range g.entries {
		if !e.LastHeard.Before(latest.LastHeard) {
			latest = e
		}
	}
	return latest.stem, true
}

// find takes another sender's files if need be, since a picture is renamed when its callsign arrives.
func (g *Gallery) find(sender, id string) (stem fileName, ok bool) {
	wanted := parseID(id)
	if stem, ok = g.station.stemOf(sender, wanted); ok {
		return stem, true
	}
	for _, e := range g.entries {
		if e.stem.id == wanted && (!ok || e.stem.callsign == sender) {
			stem, ok = e.stem, true
		}
	}
	return stem, ok
}

func (g *Gallery) lookUp(sender, id string) (fileName, bool) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.list()
	return g.find(sender, id)
}

// PNG returns a picture's file. Neither argument becomes part of a path.
func (g *Gallery) PNG(sender, id string) ([]byte, error) {
	stem, ok := g.lookUp(sender, id)
	if !ok {
		return nil, os.ErrNotExist
	}
	return os.ReadFile(g.path(stem, pngSuffix))
}

// Numbers returns the numbers of a picture's packets, rising.
func (g *Gallery) Numbers(sender, id string) []int {
	stem, ok := g.lookUp(sender, id)
	if !ok {
		return nil
	}
	if numbers := g.station.cachedNumbers(stem.id); numbers != nil {
		return numbers
	}
	if p := cmp.Or(g.readPackets(stem.with(packetsSuffix)), g.readPackets(stem.with(fragmentSuffix))); p != nil {
		return p.Numbers()
	}
	return nil
}

// Track returns the labels of a sender's pictures that have a position, in flight order.
func (g *Gallery) Track(sender string) (track []label.Labels) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.list()
	g.readEntries(time.Time{})
	for _, e := range g.entries {
		if e.stem.callsign == sender && e.labels.Position != nil {
			track = append(track, e.labels)
		}
	}
	return track
}
