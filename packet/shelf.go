package packet

import "github.com/imgmux/imgmux/internal/format/packet1"

// A shelf holds pictures within limits, by the GreedyDual rule (Young, 1994). A packet sets
// its picture's worth to the number of its packets above a floor, and the floor rises to
// the worth of each picture pushed out. A flood must therefore outspend a real picture in
// every other place on the shelf, and yet a picture that has fallen silent goes in the end.
type shelf struct {
	entries map[ID]*entry
	memory  int64
	floor   int64
	opened  int64 // entries so far
}

// maxWorth keeps large old pictures from crowding new ones for long.
const maxWorth = 64

type entry struct {
	*packet1.Assembly
	id                   ID
	order, worth, memory int64
}

// add reports whether the packet is new.
func (s *shelf) add(a arrival) bool {
	e := s.entries[a.id]
	if e == nil {
		if s.entries == nil {
			s.entries = map[ID]*entry{}
		}
		s.opened++
		e = &entry{Assembly: packet1.NewAssembly(a.Key), id: a.id, order: s.opened}
		s.entries[a.id] = e
	}
	if e.Key != a.Key || !e.Add(a.Packet) {
		return false
	}
	e.worth = s.floor + int64(min(e.Len(), maxWorth))
	s.weigh(e)
	return true
}

func (s *shelf) weigh(e *entry) {
	s.memory += e.Memory() - e.memory
	e.memory = e.Memory()
}

func (s *shelf) remove(id ID) {
	if e := s.entries[id]; e != nil {
		s.memory -= e.memory
		delete(s.entries, id)
	}
}

// trim returns the pictures that it pushed out.
func (s *shelf) trim(maxEntries int, maxMemory int64) (gone []ID) {
	for len(s.entries) > maxEntries || len(s.entries) > 0 && s.memory > maxMemory {
		var least *entry
		for _, e := range s.entries {
			if least == nil || e.worth < least.worth || e.worth == least.worth && e.order < least.order {
				least = e
			}
		}
		s.floor, gone = least.worth, append(gone, least.id)
		s.remove(least.id)
	}
	return gone
}

// A waitingRoom holds what may be the first packets of pictures. Most are noise or
// damaged, so it simply keeps two generations and lets the older one go.
type waitingRoom struct{ newer, older map[ID]arrival }

// generation is what about 1.5 MB of noise leaves in the room for 256 bytes.
const generation = 1024

// admit returns the packets that are now known to be real, or lets a wait.
func (w *waitingRoom) admit(a arrival, vouchedFor bool) []arrival {
	first, waited := w.newer[a.id]
	if !waited {
		first, waited = w.older[a.id]
	}
	// Two stations, or two readings of one reception, may well share their damage.
	seconded := waited && first.Number != a.Number
	if !seconded && !vouchedFor {
		if w.newer == nil || len(w.newer) == generation {
			w.newer, w.older = map[ID]arrival{}, w.newer
		}
		w.newer[a.id] = a
		return nil
	}
	delete(w.newer, a.id)
	delete(w.older, a.id)
	if seconded {
		return []arrival{first, a}
	}
	return []arrival{a}
}
