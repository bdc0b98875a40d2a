package station

import (
	"cmp"
	"maps"
	"slices"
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
	t.Complete, t.Exact = r.isCompleteIn(r.drawn), r.drawn.exact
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
