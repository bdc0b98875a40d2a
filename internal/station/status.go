package station

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/imgmux/imgmux/codec"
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

	id packet.ID
}

func (t *Transmission) describe(p packet.Picture) {
	*t = Transmission{
		id: p.ID, ID: p.ID.String(), Callsign: cmp.Or(p.Callsign, t.Callsign),
		Width: p.Width, Height: p.Height, Color: p.Color,
		PacketSize: p.Size, InnerCode: p.Coded,
		Packets: len(p.Numbers), Needed: p.Needed, Steps: p.Steps, Complete: p.Complete, Usable: p.Usable,
	}
	if p.Err != nil {
		t.Problem = p.Err.Error()
	}
	if errors.Is(p.Err, codec.ErrTooLarge) {
		t.Problem += " (--max-pixels sets the limit)"
	}
	switch {
	case p.Complete:
	case p.Level == 0:
		t.Missing, t.NextStep = max(p.Missing, p.Needed-t.Packets), p.Missing
	default:
		t.Missing = p.Missing
		if p.Level < len(p.Steps) {
			t.NextStep = p.Steps[p.Level] - t.Packets
		}
	}
}

// A Picture is a transmission at a station.
type Picture struct {
	Transmission
	Output        string    `json:"output,omitempty"` // the PNG, once there is one
	PacketFile    string    `json:"packet_file"`
	NewPackets    int       `json:"new_packets"` // in this run
	CorrectedBits int64     `json:"corrected_bits"`
	Heard         time.Time `json:"-"`
	// Painted is the number of packets that the PNG was made from.
	Painted int `json:"-"`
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

// Pictures returns the pictures heard in this run, in the order of their first packets.
func (s *Station) Pictures() []Picture {
	s.mu.Lock()
	defer s.mu.Unlock()
	return inOrder(slices.Collect(maps.Values(s.pictures)))
}

// Latest is Pictures for the n that were heard last. It also returns the number of all.
func (s *Station) Latest(n int) (latest []Picture, all int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	records := slices.SortedFunc(maps.Values(s.pictures), func(a, b *record) int { return b.last - a.last })
	return inOrder(records[:min(n, len(records))]), len(records)
}

func inOrder(records []*record) []Picture {
	slices.SortFunc(records, func(a, b *record) int { return a.first - b.first })
	pictures := make([]Picture, len(records))
	for i, r := range records {
		pictures[i] = r.Picture
	}
	return pictures
}

// Find returns the picture whose ID has the given text.
func (s *Station) Find(id string) (Picture, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if parsed, ok := parseID(id); ok && s.pictures[parsed] != nil {
		return s.pictures[parsed].Picture, true
	}
	return Picture{}, false
}

// Numbers returns the numbers of a picture's packets, rising.
func (s *Station) Numbers(p Picture) []int {
	facts, held := s.receiver.Picture(p.id)
	if !held {
		_, facts, _ = s.load(p.id, p.PacketFile) // a file that is gone has none
	}
	return facts.Numbers
}
