package station

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/packet1"
	"github.com/imgmux/imgmux/internal/format/packet1/reassembly"
	"github.com/imgmux/imgmux/packet"
)

// An Input is the state of one of a station's inputs.
type Input struct {
	Name    string   `json:"name"`
	Bytes   int64    `json:"bytes"`
	Packets int      `json:"new_packets"`
	Forms   []string `json:"forms,omitempty"` // in plain words
	Ended   bool     `json:"ended"`
	Down    bool     `json:"down,omitempty"` // a link that has closed
}

// A Transmission is what a picture's packets say about it. Its size and steps
// are zero until there are enough packets for a first picture.
type Transmission struct {
	ID         string `json:"id"`
	Callsign   string `json:"callsign,omitempty"` // anyone's text
	Width      int    `json:"width,omitempty"`
	Height     int    `json:"height,omitempty"`
	Color      bool   `json:"color"`
	PacketSize int    `json:"packet_size"`
	InnerCode  bool   `json:"inner_code"`
	Packets    int    `json:"packets"` // different ones
	Needed     int    `json:"needed"`  // for the full picture
	// Missing is how many more would complete it, and NextStep how many would improve it.
	Missing  int     `json:"missing"`
	NextStep int     `json:"next_step,omitempty"`
	Steps    []int   `json:"steps,omitempty"` // the counts at which it improves
	Complete bool    `json:"complete"`
	Usable   float64 `json:"usable"`            // the share of its data
	Problem  string  `json:"problem,omitempty"` // why it gives no picture, or a worse one
}

func (t *Transmission) describe(p *reassembly.Picture, s packet1.State) {
	*t = Transmission{
		ID: packet.ID(p.ID).String(), Callsign: s.Callsign,
		Width: s.Width, Height: s.Height, Color: s.Color,
		PacketSize: p.Size, InnerCode: p.Coded(),
		Packets: p.Len(), Needed: p.Needed, Missing: s.Missing, Complete: s.Complete, Usable: s.Usable,
	}
	for _, class := range s.Classes {
		t.Steps = append(t.Steps, class.Packets)
	}
	if s.Err != nil {
		t.Problem = s.Err.Error()
	}
	if errors.Is(s.Err, format.ErrTooLarge) {
		t.Problem += " (--max-pixels sets the limit)"
	}
	if s.Level == 0 {
		t.Missing, t.NextStep = max(s.Missing, p.Needed-t.Packets), s.Missing
	} else if s.Level < len(t.Steps) {
		t.NextStep = t.Steps[s.Level] - t.Packets
	}
}

// A Picture is a transmission at a station, as filed under one sender.
type Picture struct {
	Transmission
	Output        string    `json:"output,omitempty"` // the PNG, once there is one
	PacketFile    string    `json:"packet_file"`
	NewPackets    int       `json:"new_packets"` // in this run
	CorrectedBits int64     `json:"corrected_bits"`
	Heard         time.Time `json:"-"`
	Rendered      int       `json:"-"` // the number of packets when the PNG was last brought up to date
}

// Dropped says what a station has heard and not kept.
type Dropped struct {
	Fragments     int   `json:"few_packets_files"` // deleted to make room
	FragmentBytes int64 `json:"few_packets_bytes"`
	Packets       int   `json:"packets"` // that could not be written
	PNGs          int   `json:"pngs"`    // likewise
}

// Dropped counts what still waits in memory too, as that is lost when the run ends.
func (s *Station) Dropped() Dropped {
	s.mu.Lock()
	defer s.mu.Unlock()
	dropped := s.dropped
	for r := range s.failed {
		dropped.Packets += r.unstored
		if r.renderErr != nil {
			dropped.PNGs++
		}
	}
	return dropped
}

// Failure returns the latest failure to write, unless that has been made good, or else that to read an input.
func (s *Station) Failure() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.failed) > 0 || s.dropped.Packets > 0 {
		return s.writeErr
	}
	return s.inputErr
}

// Inputs returns the state of each input.
func (s *Station) Inputs() []Input {
	s.mu.Lock()
	defer s.mu.Unlock()
	inputs := make([]Input, len(s.inputs))
	for i, in := range s.inputs {
		inputs[i] = in.Input
		inputs[i].Down = in.source.Down()
	}
	return inputs
}

// Pictures returns those that were heard in this run and stored, in the order of their first packets.
func (s *Station) Pictures() []Picture {
	s.mu.Lock()
	defer s.mu.Unlock()
	pictures := []Picture{}
	for _, r := range slices.SortedFunc(maps.Values(s.records), byFirstHeard) {
		if r.unstored < r.Packets {
			pictures = append(pictures, s.bySender(r)...)
		}
	}
	return pictures
}

func byFirstHeard(a, b *record) int { return a.first - b.first }

// Latest returns the n pictures heard last, each once with all its senders, and the number of all.
func (s *Station) Latest(n int) (latest []Picture, all int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	records := slices.SortedFunc(maps.Values(s.records), func(a, b *record) int { return b.Heard.Compare(a.Heard) })
	records = records[:min(n, len(records))]
	slices.SortFunc(records, byFirstHeard)
	for _, r := range records {
		pictures := s.bySender(r)
		if r.Callsign == "" && len(pictures) > 1 {
			pictures[0].Callsign = strings.Join(r.senders, ", ")
		}
		latest = append(latest, pictures[0])
	}
	return latest, len(s.records)
}

// bySender returns a picture for each sender heard in this run, and at least one.
func (s *Station) bySender(r *record) (pictures []Picture) {
	senders := r.senders
	if len(senders) == 0 {
		senders = s.callsigns(r)[:1]
	}
	for _, callsign := range senders {
		p := r.Picture
		p.Callsign = cmp.Or(p.Callsign, callsign)
		if r.decodeErr != nil {
			p.Problem = r.decodeErr.Error()
		}
		p.PacketFile = s.folder.path(s.packetFile(r, callsign))
		if r.Rendered > 0 {
			p.Output = s.folder.path(fileName{callsign, r.id, pngSuffix})
		}
		pictures = append(pictures, p)
	}
	return pictures
}

// Find returns the picture whose ID has the given text.
func (s *Station) Find(id string) (Picture, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if r := s.find(id); r != nil {
		return s.bySender(r)[0], true
	}
	return Picture{}, false
}

// Numbers returns the numbers of a picture's packets, rising.
func (s *Station) Numbers(id string) []int {
	s.mu.Lock()
	defer s.mu.Unlock()
	defer s.flush() // the cache may read the picture back
	if r := s.find(id); r != nil && s.load(r) == nil && s.cache.Picture(r.id) != nil {
		return s.cache.Picture(r.id).Numbers()
	}
	return nil
}

func (s *Station) find(id string) *record {
	parsed, err := strconv.ParseUint(id, 16, 64)
	if err != nil {
		return nil
	}
	return s.records[parsed]
}

// reportProgress tells of the pictures that have grown without a new PNG. A flood gets only a few lines.
func (s *Station) reportProgress() {
	lines := 4
	for _, r := range s.records {
		if r.unreported && r.live && !r.Complete && !s.stale[r] && !s.failed[r] && lines > 0 {
			s.report(r)
			lines--
		}
	}
}

// report tells the operator of a live picture. Those from files are summed up at the end.
func (s *Station) report(r *record) {
	r.unreported = false
	if r.live && s.options.Progress != nil {
		for _, p := range s.bySender(r) {
			s.options.Progress(p)
		}
	}
}
