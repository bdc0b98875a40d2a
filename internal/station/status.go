package station

import (
	"cmp"
	"errors"
	"maps"
	"slices"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/label"
	"github.com/imgmux/imgmux/internal/format/packet1"
	"github.com/imgmux/imgmux/internal/format/packet1/reassembly"
	"github.com/imgmux/imgmux/internal/format/sound"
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
	Sound   Sound    `json:"sound,omitzero"`

	Unreadable string `json:"unreadable,omitempty"` // why, if it starts as a sound and could not be read as one
	Start      []byte `json:"-"`                    // its first bytes, which may tell why nothing was found
}

// A Transmission is what a picture's packets say about it. Its size and steps
// are zero until there are enough packets for a first picture. One of sound has no packets.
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

	Labels label.Labels `json:"labels,omitzero"`
	Times
	Sound *Reception `json:"sound,omitempty"`
}

// A Reception is how a transmission of sound was heard. The link's figures are those of its best recording.
type Reception struct {
	Seconds   float64 `json:"seconds"` // of the transmission
	Heard     float64 `json:"heard"`   // the share of them
	SNR       float64 `json:"snr_db"`  // in 3 kHz
	Tuning    float64 `json:"tuning_hz"`
	Clock     float64 `json:"clock_ppm"`
	Start     float64 `json:"start"` // in seconds of the input, and below 0 if that began later
	OnAir     bool    `json:"on_air,omitempty"`
	TooLittle bool    `json:"too_little,omitempty"` // for a picture
}

func receptionOf(c *sound.Capture, onAir bool) *Reception {
	m := c.Measured
	return &Reception{Seconds: c.Seconds, Heard: c.Heard(), SNR: m.SNR, Tuning: m.Tuning, Clock: m.Clock, Start: m.Start, OnAir: onAir}
}

// wholeShare of a transmission counts as all of it: VOX takes as much.
const wholeShare = 0.98

func (t *Transmission) describeCapture(c *sound.Capture, onAir bool) {
	reception := receptionOf(c, onAir)
	*t = Transmission{
		ID: packet.ID(c.ID).String(), Callsign: t.Callsign, Labels: t.Labels, Times: t.Times,
		Width: c.Width, Height: c.Height, Color: c.Color,
		Complete: reception.Heard >= wholeShare && !onAir, Usable: reception.Heard, Sound: reception,
	}
}

// noteProblem takes a decoder's error, or nil.
func (t *Transmission) noteProblem(err error) {
	switch {
	case errors.Is(err, sound.ErrTooLittle):
		t.Sound = new(*t.Sound) // which other copies share
		t.Sound.TooLittle, t.Complete = true, false
	case errors.Is(err, format.ErrTooLarge):
		t.Problem = err.Error() + " (--max-pixels sets the limit)"
	case err != nil:
		t.Problem = err.Error()
	}
}

func (t *Transmission) describe(p *reassembly.Picture, s packet1.State) {
	*t = Transmission{
		ID: packet.ID(p.ID).String(), Callsign: s.Callsign, Labels: s.Labels, Times: t.Times,
		Width: s.Width, Height: s.Height, Color: s.Color,
		PacketSize: p.Size, InnerCode: p.Coded(),
		Packets: p.Len(), Needed: p.Needed, Missing: s.Missing, Complete: s.Complete, Usable: s.Usable,
	}
	for _, class := range s.Classes {
		t.Steps = append(t.Steps, class.Packets)
	}
	t.noteProblem(s.Err)
	if s.Level == 0 {
		t.Missing, t.NextStep = max(s.Missing, p.Needed-t.Packets), s.Missing
	} else if s.Level < len(t.Steps) {
		t.NextStep = t.Steps[s.Level] - t.Packets
	}
}

// A Picture is a transmission at a station, as filed under one sender.
type Picture struct {
	Transmission
	Output        string `json:"output,omitempty"` // the PNG, once there is one
	PacketFile    string `json:"packet_file"`
	CaptureFile   string `json:"capture_file,omitempty"`
	NewPackets    int    `json:"new_packets"` // in this run
	CorrectedBits int64  `json:"corrected_bits"`
	Rendered      int    `json:"-"` // the packets at the last PNG, or the PNGs so far of a sound
}

// Dropped says what a station has heard and not kept.
type Dropped struct {
	Fragments     int   `json:"few_packets_files"` // deleted to make room
	FragmentBytes int64 `json:"few_packets_bytes"`
	Packets       int   `json:"packets"` // that could not be written
	PNGs          int   `json:"pngs"`    // likewise
	Captures      int   `json:"captures,omitempty"`
}

// Dropped counts what still waits in memory too, as that is lost when the run ends.
func (s *Station) Dropped() Dropped {
	s.mu.Lock()
	defer s.mu.Unlock()
	dropped := s.dropped
	for r := range s.failed {
		dropped.Packets += r.unstored
		if r.captures != nil && r.storeErr != nil {
			dropped.Captures++
		}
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
	if len(s.failed) > 0 || s.dropped.Packets > 0 || s.dropped.Captures > 0 {
		return s.writeErr
	}
	return s.inputErr
}

// Trouble returns what is wrong now, unlike Failure, and what has been lost for good.
func (s *Station) Trouble() (lost Dropped, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.failed) > 0 {
		return s.dropped, s.writeErr
	}
	return s.dropped, s.inputErr
}

// Inputs returns the state of each input.
func (s *Station) Inputs() []Input {
	s.mu.Lock()
	defer s.mu.Unlock()
	inputs := make([]Input, len(s.inputs))
	for i, in := range s.inputs {
		inputs[i] = in.Input
		inputs[i].Down = in.source.Down()
		if in.hasPackets {
			inputs[i].Sound = Sound{}
		}
	}
	return inputs
}

// Pictures returns those that were heard in this run and stored, in the order of their first packets.
func (s *Station) Pictures() []Picture {
	s.mu.Lock()
	defer s.mu.Unlock()
	pictures := []Picture{}
	for _, r := range slices.SortedFunc(maps.Values(s.records), func(a, b *record) int { return a.first - b.first }) {
		if r.unstored < r.Packets || r.captures != nil && s.folder.files[r.id] != nil {
			pictures = append(pictures, s.bySender(r)...)
		}
	}
	return pictures
}

// bySender returns a picture for each sender heard in this run, and at least one.
func (s *Station) bySender(r *record) (pictures []Picture) {
	for _, callsign := range s.senders(r) {
		p := r.Picture
		p.Transmission = r.transmission()
		p.Callsign = cmp.Or(p.Callsign, callsign)
		if r.captures != nil {
			p.CaptureFile = s.folder.path(r.name(callsign, captureSuffix))
		} else {
			p.PacketFile = s.folder.path(s.packetFile(r, callsign))
		}
		if r.Rendered > 0 {
			p.Output = s.folder.path(r.name(callsign, pngSuffix))
		}
		pictures = append(pictures, p)
	}
	return pictures
}

// transmission is complete only once the PNG is.
func (r *record) transmission() Transmission {
	t := r.Transmission
	t.Complete = r.isCompleteIn(r.drawn)
	t.noteProblem(r.decodeErr)
	return t
}

// isCompleteIn reports whether a picture is complete, and a PNG was made from all of it.
func (r *record) isCompleteIn(png stamp) bool {
	if r.captures != nil {
		return r.Complete && png.information >= r.captures.information
	}
	return r.Complete && png.packets >= r.Needed
}

// reportProgress tells of the pictures that have grown without a new PNG. A flood gets only a few lines.
func (s *Station) reportProgress() {
	lines := 4
	for _, r := range s.records {
		if r.unreported && r.isLive() && !r.Complete && !s.stale[r] && !s.failed[r] && lines > 0 {
			s.report(r)
			lines--
		}
	}
}

// report tells the operator of a live picture. Those from files are summed up at the end.
func (s *Station) report(r *record) {
	r.unreported = false
	if r.isLive() && s.options.Progress != nil {
		for _, p := range s.bySender(r) {
			s.options.Progress(p)
		}
	}
}
