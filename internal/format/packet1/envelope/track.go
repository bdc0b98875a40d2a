package envelope

import (
	"cmp"
	"encoding/binary"
	"maps"
	"math/bits"
	"slices"

	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/link/sync"
)

// The inner code is costly to try, so a coded lead must be too good for noise: how many
// of its 48 bits may be wrong depends on what else speaks for it.
const (
	syncErrors = 2 // in the first 16, unless the packet's neighbour shows where it is
	// loneErrors is allowed with nothing else. Above cheapSize it is one less, and at the
	// end of a reception, where no next lead can come, two more.
	loneErrors = 2
	cheapSize  = 512
	// echoErrors is allowed in a mode that has been decoded before, and in the
	// next lead if that is to vouch for a worse one than loneErrors.
	echoErrors = 9
	// rowErrors is allowed where a row of packets is followed past one that failed.
	rowErrors = 13

	knownModes = 4
)

// Failed attempts are paid from a credit, in bits tried, that grows with the bits
// received. That bounds the work that a flood of false leads can cause.
const (
	creditPerBit = 4
	buildCost    = 2 // attempts, for a code that may have had to be built
	maxCredit    = 8 * 16 * MaxSize
)

var (
	plainSearch = sync.Sync{Word: []byte{plainSync >> (plainSyncBits - 8)}}
	codedSearch = sync.Sync{Word: binary.BigEndian.AppendUint16(nil, codedSync), Tolerance: syncErrors}
)

// A place is where a packet of some mode may start.
type place struct {
	bit  int64
	mode Mode
	turn signal.Orientation
}

func (p place) end() int64 { return p.bit + 8*int64(p.mode.Size) }

// moved returns the place so many packets on.
func (p place) moved(packets int64) place {
	p.bit += packets * 8 * int64(p.mode.Size)
	return p
}

// A step is what is to be done at a place once enough bits are in.
type step uint8

const (
	readPlain step = iota
	awaitEcho      // see whether the next lead vouches for this one
	decode
	decodeSlipped
)

type task struct {
	place
	step step
}

// due returns the number of bits that the task waits for.
func (k task) due() int64 {
	return k.end() + [...]int64{awaitEcho: 8 * codedLeadBytes, decodeSlipped: slackBits}[k.step]
}

// A track is the search in one lane.
type track struct {
	*signal.Hypothesis
	found   func(Found)
	scanned int64
	tasks   []task         // by due
	queued  map[place]bool // for decoding, now or earlier
	decoded []place
	modes   []Mode // that were decoded, the latest last
	credit  int64
	paid    int64 // the bits that have earned their credit
}

func (t *track) wordAt(p place) uint64 { return p.turn.Apply(t.Word(p.bit)) }

func (t *track) leadErrors(p place) int { return p.mode.leadErrors(t.wordAt(p)) }

// scan looks for leads in the new bits.
func (t *track) scan() {
	from, to := t.scanned, max(t.scanned, t.End()-8*codedLeadBytes)
	t.scanned = to
	for hit := range plainSearch.Find(t.Hypothesis, from, to) {
		if mode, ok := readPlainLead(hit.Apply(t.Word(hit.Bit))); ok {
			t.add(task{place{hit.Bit, mode, hit.Turn}, readPlain})
		}
	}
	for hit := range codedSearch.Find(t.Hypothesis, from, to) {
		p := place{bit: hit.Bit, turn: hit.Turn}
		word := t.wordAt(p)
		if i := slices.IndexFunc(t.modes, func(m Mode) bool { return m.leadErrors(word) <= echoErrors }); i >= 0 {
			t.queue(place{p.bit, t.modes[i], p.turn})
		}
		var ok bool
		if p.mode, ok = readCodedLead(word); ok && p.mode.leadErrors(word) <= loneErrors-min(1, p.mode.Size/(cheapSize+1)) {
			t.queue(p)
		} else if ok {
			t.add(task{p, awaitEcho})
		}
	}
}

func (t *track) add(k task) {
	i, _ := slices.BinarySearchFunc(t.tasks, k.due()+1, func(k task, due int64) int { return cmp.Compare(k.due(), due) })
	t.tasks = slices.Insert(t.tasks, i, k)
}

// queue has a place decoded, once.
func (t *track) queue(p place) {
	if !t.queued[p] && p.bit+8*codedLeadBytes+slackBits >= t.Start() {
		t.queued[p] = true
		t.add(task{p, decode})
	}
}

// work does the tasks whose bits are in, or at the end of the reception all of them.
func (t *track) work(atEnd bool) {
	for len(t.tasks) > 0 && (atEnd || t.tasks[0].due() <= t.End()) {
		k := t.tasks[0]
		t.tasks = t.tasks[1:]
		if now := min(k.due(), t.End()); now > t.paid {
			t.credit, t.paid = min(maxCredit, t.credit+creditPerBit*(now-t.paid)), now
		}
		switch {
		case k.step == readPlain:
			t.readPlain(k.place)
		case k.step == awaitEcho:
			last := k.due() > t.End() && k.end() <= t.End() && t.leadErrors(k.place) <= loneErrors+2
			if last || t.leadErrors(k.moved(1)) <= echoErrors || slices.Contains(t.modes, k.mode) {
				t.queue(k.place)
			}
		case t.credit <= 0:
			delete(t.queued, k.place) // a later neighbour may ask again
		case t.worthDecoding(k.place):
			t.decode(k)
		}
	}
}

func (t *track) readPlain(p place) {
	if p.end() <= t.End() {
		word := make([]byte, p.mode.BodyBytes())
		t.Hard(word, p.bit+8*plainLeadBytes, p.turn)
		_, form := t.Extract(p.bit, MinSize, p.turn) // soft values are costly, and of no use here
		t.found(Found{Mode: p.mode, Body: p.mode.bodyOf(word), Form: form})
	}
}

// worthDecoding is false if too little of the packet came, or if it has been decoded at a place nearby.
func (t *track) worthDecoding(p place) bool {
	middle := (p.bit + p.end()) / 2
	return p.end()-8*int64(p.mode.ParityBytes()) < t.End() &&
		!slices.ContainsFunc(t.decoded, func(d place) bool { return d.bit <= middle && middle < d.end() })
}

func (t *track) decode(k task) {
	length, leadErrors := k.mode.Size-codedLeadBytes, t.leadErrors(k.place)
	result := Found{Mode: k.mode}
	var word []byte
	var gained int
	var ok bool
	if k.step == decode {
		rx, form := t.Extract(k.bit+8*codedLeadBytes, length, k.turn)
		if word, ok = k.mode.code().Decode(rx); ok {
			result.Form, result.Errors = form, leadErrors+distance(rx.Bytes, word)
			result.Sure = len(rx.Bytes) == length && 2*result.Errors*bits.Len(uint(8*length)) < 8*k.mode.ParityBytes()
		}
	} else {
		rx, form := t.Extract(k.bit+8*codedLeadBytes, length+slackBits/8, k.turn)
		word, gained, ok = k.mode.code().DecodeSlipped(rx)
		result.Form = form
	}
	// Silence is a codeword, but no packet.
	if ok && slices.Max(word) != 0 {
		result.Body = k.mode.bodyOf(word)
		t.found(result)
		t.follow(k.place, gained)
		return
	}

	known := slices.Contains(t.modes, k.mode)
	if t.credit -= 8 * int64(k.mode.Size); !known && k.step == decode {
		t.credit -= buildCost * 8 * int64(k.mode.Size)
	}
	if k.step == decode && leadErrors <= rowErrors && known {
		t.queue(k.moved(1))
		t.queue(k.moved(-1))
	}
	if k.step == decode && leadErrors <= echoErrors {
		t.add(task{k.place, decodeSlipped})
	}
}

// follow notes a decoded packet, and has its neighbours tried whatever their leads look like.
func (t *track) follow(p place, gained int) {
	t.decoded = append(t.decoded, p)
	t.modes = append(slices.DeleteFunc(t.modes, func(m Mode) bool { return m == p.mode }), p.mode)
	t.modes = t.modes[max(0, len(t.modes)-knownModes):]
	t.queue(p.moved(-1))
	p.bit += int64(gained)
	t.queue(p.moved(1))
}

func (t *track) forget(before int64) {
	start := t.Start()
	if t.Discard(before); t.Start() != start {
		maps.DeleteFunc(t.queued, func(p place, _ bool) bool { return p.end() < t.Start() })
		t.decoded = slices.DeleteFunc(t.decoded, func(p place) bool { return p.end() < t.Start() })
	}
}

// distance counts the bits in which b does not start with a.
func distance(a, b []byte) (count int) {
	for i := range a {
		count += bits.OnesCount8(a[i] ^ b[i])
	}
	return count
}
