package station

import (
	"slices"
	"time"

	"github.com/imgmux/imgmux/packet"
)

// An arrival is the new packets of one picture in one piece of input.
type arrival struct {
	id        packet.ID
	packets   []byte // empty if the picture was only heard again
	count     int
	corrected int64
	callsign  string
}

// A record is what the station knows of a picture beyond its files.
type record struct {
	Picture
	revision    int  // the receiver's, when the painter was last asked
	stale       bool // the PNG is behind the packets
	untold      bool // it has packets that the operator has not heard of
	live        bool // it was last heard on a live input
	first, last int  // the turns at which it was heard
}

func (s *Station) arrivalOf(id packet.ID) *arrival {
	i := slices.IndexFunc(s.arrivals, func(a arrival) bool { return a.id == id })
	if i < 0 {
		i, s.arrivals = len(s.arrivals), append(s.arrivals, arrival{id: id})
	}
	return &s.arrivals[i]
}

// notePacket and recall are the receiver's callbacks, so they run under the lock.
func (s *Station) notePacket(p packet.Packet) {
	from, a := originOf(p), s.arrivalOf(p.Picture)
	a.packets = append(a.packets, p.Data...)
	a.count++
	a.corrected += int64(p.Errors)
	if a.callsign == "" {
		a.callsign = from.callsign
	}
	in := s.inputs[from.input]
	in.Packets++
	if form := formOf(p); !slices.Contains(in.Forms, form) {
		in.Forms = append(in.Forms, form)
		s.options.Notify("%s: found packets as %s", in.Name, form)
	}
}

func (s *Station) recall(id packet.ID) []byte {
	if !s.folder.has(id) {
		return nil
	}
	packets, err := readPackets(s.folder.packetsPath(id))
	if err != nil {
		s.failToKeep(err)
	}
	if len(packets) == 0 {
		return nil
	}
	s.arrivalOf(id)
	if r := s.pictures[id]; r != nil {
		r.revision = 0 // the receiver counts afresh
	}
	return packets
}

func (s *Station) forget(id packet.ID) {
	s.receiver.Forget(id)
	delete(s.pictures, id)
}

func (s *Station) storeArrivals(live bool) {
	for _, a := range s.arrivals {
		if err := s.store(a, live); err != nil {
			s.receiver.Forget(a.id) // so that these packets are new when they come again
			s.failToKeep(err)
		}
	}
	s.arrivals = nil
}

func (s *Station) store(a arrival, live bool) error {
	undisturbed, err := s.folder.addPackets(a.id, a.callsign, a.packets)
	if err != nil {
		return err
	}
	facts, held := s.receiver.Picture(a.id)
	if !held || !undisturbed { // the file is right, and the receiver will recall it
		s.receiver.Forget(a.id)
		if _, facts, err = s.load(a.id, s.folder.packetsPath(a.id)); err != nil || len(facts.Numbers) == 0 {
			return err
		}
	}
	r := s.recordOf(a.id)
	r.update(a, facts)
	r.live = live
	if facts.Level > 0 {
		if err := s.folder.promote(a.id, r.Callsign); err != nil {
			return err
		}
		if facts.Revision != r.revision || !undisturbed {
			r.revision, r.stale = facts.Revision, true
			s.wakePainter()
		}
	}
	r.PacketFile = s.folder.packetsPath(a.id)
	r.untold = !r.Complete && (r.untold || a.count > 0)
	return nil
}

// recordOf returns a picture's record, as the one heard last.
func (s *Station) recordOf(id packet.ID) *record {
	s.turn++
	r := s.pictures[id]
	if r == nil {
		r = &record{first: s.turn}
		r.Callsign = s.folder.callsignOf(id)
		s.pictures[id] = r
	}
	r.last = s.turn
	return r
}

func (r *record) update(a arrival, facts packet.Picture) {
	if r.Callsign == "" {
		r.Callsign = a.callsign
	}
	r.describe(facts)
	r.NewPackets += a.count
	r.CorrectedBits += a.corrected
	r.Heard = time.Now()
}
