package station

import (
	"cmp"
	"errors"
	"path/filepath"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/label"
	"github.com/imgmux/imgmux/internal/format/packet1"
	"github.com/imgmux/imgmux/internal/format/packet1/reassembly"
	"github.com/imgmux/imgmux/internal/format/sound"
	"github.com/imgmux/imgmux/packet"
)

// A Transmission is what a picture's packets say about it. Its size and steps
// are zero until there are enough packets for a first picture. One of sound has no packets.
type Transmission struct {
	ID         string `json:"id"`
	Callsign   string `json:"callsign,omitempty"` // anyone's text
	Width      int    `json:"width,omitempty"`
	Height     int    `json:"height,omitempty"`
	Color      bool   `json:"color"`
	White      int    `json:"white,omitempty"` // the largest possible sample of a lossless or 16-bit picture
	Lossless   bool   `json:"lossless,omitempty"`
	PacketSize int    `json:"packet_size"`
	InnerCode  bool   `json:"inner_code"`
	Packets    int    `json:"packets"` // different ones
	Needed     int    `json:"needed"`  // for the full picture
	// Missing is how many more would complete it, and NextStep how many would improve it.
	Missing  int     `json:"missing"`
	NextStep int     `json:"next_step,omitempty"`
	Steps    []int   `json:"steps,omitempty"` // the counts at which it improves
	Complete bool    `json:"complete"`
	Exact    bool    `json:"exact"`             // is said of its PNG, by the checksum of a lossless picture
	Usable   float64 `json:"usable"`            // the share of its data
	Problem  string  `json:"problem,omitempty"` // why it gives no picture, or a worse one

	Labels label.Labels `json:"labels,omitzero"`
	Times
	Sound *Reception `json:"sound,omitempty"`
}

// A Reception is how a transmission of sound was heard. The SNR is that of all recordings together, and the rest is of the best.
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
		Width: s.Width, Height: s.Height, Color: s.Color, White: s.Precision.White, Lossless: s.Precision.Lossless,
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

// AddFiling adds what only a station's folder knows of one of its files: when it was
// heard, and the callsign of its KISS frames. Any other path changes nothing.
func (t *Transmission) AddFiling(path string) {
	if name, ok := parseName(filepath.Base(path)); ok && name.id == parseID(t.ID) {
		t.Times, t.Callsign = heardLogs{}.historyOf(path).Times, cmp.Or(t.Callsign, name.callsign)
	}
}
