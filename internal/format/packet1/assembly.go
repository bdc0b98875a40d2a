package packet1

import (
	"bytes"
	"maps"
	"slices"
)

// An Assembly gathers the packets of one picture. It decodes only when it is asked
// for its State and enough has come to change that.
type Assembly struct {
	Key
	Packets []Packet       // the different ones, as they came
	index   map[int]int    // into Packets, of the first under each number
	rivals  map[int][]byte // the latest other payload under a number

	solution
	due       int // the length of Packets at the next try
	bestLevel int
	failures  int // tries since bestLevel last rose
	state     State
}

// A State is how far a picture has come.
type State struct {
	Manifest         // zero while Level is 0
	Level    int     // classes that are whole
	Stream   []byte  // all that is known of it; not to be changed
	Usable   float64 // the share of the whole stream that this is
	Revision int     // rises when Stream changes
	Missing  int     // packets to the full picture, or at Level 0 to the first
	Complete bool    // and true to the Digest
	Err      error   // what is wrong with the packets so far
}

// NewAssembly returns an assembly with no packets.
func NewAssembly(k Key) *Assembly {
	return &Assembly{Key: k, rivals: map[int][]byte{}, index: map[int]int{}, due: k.First()}
}

// Add takes a packet with the assembly's key, and reports whether it is new.
func (a *Assembly) Add(p Packet) bool {
	switch at, seen := a.index[p.Number]; {
	case !seen:
		a.index[p.Number] = len(a.Packets)
	case a.complete || bytes.Equal(p.Payload, a.Packets[at].Payload) || bytes.Equal(p.Payload, a.rivals[p.Number]):
		return false
	default:
		a.rivals[p.Number] = p.Payload
		a.due = min(a.due, len(a.Packets)+a.backoff())
	}
	a.Packets = append(a.Packets, p)
	return true
}

// Numbers returns a list of the packets that are in.
func (a *Assembly) Numbers() []int { return slices.Sorted(maps.Keys(a.index)) }

// Len returns the number of different packets that are in.
func (a *Assembly) Len() int { return len(a.index) }

// backoff is the number of packets to wait for before decoding again after a
// contradiction. It grows, so that packets that never agree do not cost a try each.
func (a *Assembly) backoff() int { return 1 << min(a.failures/8, 16) }

// State decodes what can be decoded.
func (a *Assembly) State() State {
	if !a.complete && len(a.Packets) >= a.due {
		a.retry()
	}
	s := State{Level: a.level, Revision: a.state.Revision, Complete: a.complete, Err: a.err}
	if s.Missing = max(1, a.First()+a.doubted-a.Len()); a.level > 0 {
		s.Manifest, s.Missing, s.Stream = a.manifest, max(1, a.Needed+a.doubted-a.Len()), a.stream()
		s.Usable = float64(len(s.Stream)) / float64(max(1, a.manifest.messageBytes()-a.streamStart))
	}
	if a.complete {
		s.Missing = 0
	}
	if !bytes.Equal(s.Stream, a.state.Stream) {
		s.Revision++
	}
	a.state = s
	return s
}

func (a *Assembly) retry() {
	a.solution = a.solve()
	if a.failures++; a.level > a.bestLevel {
		a.failures, a.bestLevel = 0, a.level
	}
	switch agreed := a.Len() - a.doubted; {
	case a.complete:
	case a.err != nil || a.level == 0 || agreed == a.manifest.Classes[a.level-1].Packets:
		a.due = len(a.Packets) + a.backoff() // a spare packet will check the last class
	default:
		a.due = len(a.Packets) + a.manifest.Classes[a.level].Packets - agreed
	}
}

// stream returns the whole classes, and of the next one what the packets from number 0
// on hold in the clear: a picture that comes in order grows with each packet.
func (a *Assembly) stream() []byte {
	stream := slices.Clip(a.message[a.streamStart:])
	if a.complete || a.err != nil || a.doubted > 0 || len(a.rivals) > 0 {
		return stream
	}
	next := a.manifest.Classes[a.level]
	for number := range next.Packets {
		at, ok := a.index[number]
		if !ok {
			break
		}
		stream = append(stream, a.Packets[at].Payload[a.offset:][:next.Width]...)
	}
	return stream
}
