package station

import (
	"cmp"
	"slices"
	"time"

	"github.com/imgmux/imgmux/internal/format/packet1"
	"github.com/imgmux/imgmux/internal/format/packet1/reassembly"
)

// receive offers a candidate to the cache, and reports whether it is a packet.
func (s *Station) receive(c reassembly.Candidate) bool {
	if s.isSound(c.ID) {
		return false
	}
	if s.cache.Picture(c.ID) == nil && s.folder.files[c.ID] != nil {
		s.load(s.recordOf(c.ID)) // if it fails, store will try again and say so
		c.Confirmed = true
	}
	accepted := s.cache.Add(c)
	for _, c := range accepted {
		s.count(c)
	}
	if s.cache.Overfull() {
		s.flush()
	}
	return len(accepted) > 0
}

// count enters an accepted packet in the figures of its picture and its input.
func (s *Station) count(c reassembly.Candidate) {
	r, in := s.recordOf(c.ID), c.Source.(origin).input
	// Another reading of the same bytes may offer a packet again, and much later.
	if c.New || r.input != in || c.Place.From >= r.heardTo {
		s.hear(r, in)
		r.heardTo = c.Place.To
	}
	if in.hasPackets = true; r.news.IsZero() || c.New && !r.Complete {
		r.news = time.Now()
	}
	if !slices.Contains(s.heard, r) {
		s.heard = append(s.heard, r)
	}
	if from := c.Source.(origin).from.String(); from != "" {
		s.addSender(r, from, c.Needed == 1)
	} else if name := in.pooled; name.id == c.ID && name.callsign != "" {
		s.addSender(r, name.callsign, true)
	}
	if !c.New {
		return
	}
	r.NewPackets++
	r.CorrectedBits += int64(c.Errors)
	r.unreported = true
	in.Packets++
	if slices.Contains(in.Forms, c.Form) {
		return
	}
	in.Forms = append(in.Forms, c.Form)
	if in.source.Live || !s.formsFound[c.Form] { // a folder would give a line for each file
		s.options.Notify("%s: found packets as %s", in.Name, c.Form)
	}
	s.formsFound[c.Form] = true
}

// packetFile names the file that a sender's packets are appended to.
func (s *Station) packetFile(r *record, callsign string) fileName {
	name, fragment := r.name(callsign, packetsSuffix), r.name(callsign, fragmentSuffix)
	if s.folder.sizes[name] == 0 && (r.Width == 0 || s.folder.sizes[fragment] > 0) {
		return fragment
	}
	return name
}

// flush stores what was heard, and only then lets the cache evict.
func (s *Station) flush() {
	// Pictures with files go first, or a newcomer could evict a fragment that has just grown into a picture.
	hasFiles := func(r *record) int { return min(1, len(s.folder.files[r.id])) }
	slices.SortStableFunc(s.heard, func(a, b *record) int { return hasFiles(b) - hasFiles(a) })
	for _, r := range s.heard {
		if s.records[r.id] == r {
			s.store(r)
		}
	}
	s.heard = nil
	for _, id := range s.cache.Trim() {
		r := s.records[id]
		s.dropped.Packets += r.unstored
		r.unstored, r.storeErr = 0, nil
		clear(r.files)
		if s.noteFailure(r); s.folder.files[id] == nil {
			s.forget(r)
		}
	}
}

// store brings a picture's packet files up to date with the cache, and marks its PNG if
// that is behind. It returns the picture's state, which is zero if all its packets are gone.
func (s *Station) store(r *record) packet1.State {
	r.storeErr = s.load(r)
	defer s.noteFailure(r)
	p := s.cache.Picture(r.id)
	if p == nil {
		return packet1.State{}
	}
	state := p.State()
	r.describe(p, state)
	s.renameFiles(r)

	r.unstored = len(p.Packets)
	for _, callsign := range s.callsigns(r) {
		name := s.packetFile(r, callsign)
		r.storeErr = cmp.Or(r.storeErr, s.appendMissing(r, p, name))
		r.unstored = min(r.unstored, len(r.files[name].missing)+len(p.Packets)-r.files[name].counted)

		if state.Level > 0 && s.folder.files[r.id] != nil && (state.Revision != r.revision || !s.pngIsAsLeft(r, callsign)) {
			s.markStale(r)
		}
	}
	return state
}

func (s *Station) pngIsAsLeft(r *record, callsign string) bool {
	png := r.name(callsign, pngSuffix)
	left, seen := r.files[png]
	return seen && s.folder.stat(png) == left.size
}

// load adds to the cache the packets of those of a picture's files that are not as the
// station left them: an earlier run wrote them, or someone has replaced or removed them.
func (s *Station) load(r *record) (err error) {
	for _, callsign := range s.callsigns(r) {
		for _, name := range s.filesOf(r, callsign, packetsSuffix, fragmentSuffix) {
			switch size := s.folder.stat(name); {
			case size == 0:
				delete(r.files, name)
			case size != r.files[name].size:
				err = cmp.Or(err, s.loadFile(r, name))
			}
		}
	}
	return err
}

func (s *Station) loadFile(r *record, name fileName) error {
	type identity struct {
		number  int
		payload string
	}
	inFile := map[identity]bool{}
	err := s.folder.scanPackets(name, func(c reassembly.Candidate) {
		inFile[identity{c.Number, string(c.Payload)}] = true
		s.cache.Add(c)
	})
	if err != nil {
		return err
	}
	state := fileState{size: s.folder.sizes[name]}
	if p := s.cache.Picture(r.id); p != nil {
		state.counted = len(p.Packets)
		for _, packet := range p.Packets {
			if !inFile[identity{packet.Number, string(packet.Payload)}] {
				state.missing = append(state.missing, packet)
			}
		}
	}
	r.files[name] = state
	return nil
}

func (s *Station) appendMissing(r *record, p *reassembly.Picture, name fileName) error {
	state := r.files[name]
	missing := slices.Concat(state.missing, p.Packets[state.counted:])
	if len(missing) == 0 || state.size != s.folder.sizes[name] { // or it could not be read
		return nil
	}
	size := state.size + int64(len(missing)*p.Size)
	if err := s.folder.makeRoom(name, size); err != nil {
		return err
	}
	var data []byte
	for _, packet := range missing {
		data = append(data, packet.Bytes()...)
	}
	if err := s.folder.appendTo(name, data); err != nil {
		return err
	}
	r.files[name] = fileState{size: size, counted: len(p.Packets)}
	return nil
}

// dropFragment is called when the folder has deleted one to make room.
func (s *Station) dropFragment(id uint64, bytes int64) {
	if p := s.cache.Picture(id); p != nil { // with the packets that had yet to be appended
		bytes = max(bytes, int64(len(p.Packets)*p.Size))
	}
	s.dropped.Fragments++
	s.dropped.FragmentBytes += bytes
	s.warn("%s has reached its limit, so %s files are being deleted; --max-disk raises it", s.options.Folder, fragmentSuffix)
	if r := s.records[id]; r != nil {
		s.forget(r)
	}
}
