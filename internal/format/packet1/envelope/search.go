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

// The inner code is costly to try, so false alarms must be rare. How many of the 48 bits
// of a coded preamble may be wrong depends on how near to lock the search is.
const (
	syncErrors = 2 // in the first 16, unless the packet's neighbour shows where it is
	// acquireErrors is allowed with nothing else. Above cheapSize it is one less, and at the
	// end of a reception, where no next preamble can come, two more.
	acquireErrors = 2
	cheapSize     = 512
	// verifyErrors is allowed in a mode that has been decoded before, and in the
	// next preamble if that is to verify a worse one than acquireErrors.
	verifyErrors = 9
	// flywheelErrors is allowed where a run of packets is followed past one that failed.
	flywheelErrors = 13

	knownModes = 4
	// heldBits is how far a search can look back for packets whose preambles it missed.
	heldBits  = 8 * 4 * MaxSize
	slackBits = 8 * sync.SlackBytes
)

// Failed attempts are paid from a credit, in bits tried, that grows with the bits
// received. That bounds the work that a flood of false preambles can cause.
const (
	creditPerBit = 4
	buildCost    = 2 // attempts, for a code that may have had to be built
	maxCredit    = 8 * 16 * MaxSize
)

var (
	plainWord = sync.Word{Bytes: []byte{plainSync >> (plainSyncBits - 8)}}
	codedWord = sync.Word{Bytes: binary.BigEndian.AppendUint16(nil, codedSync), Tolerance: syncErrors}
)

// A candidate is where a packet of some mode may start.
type candidate struct {
	sync.Alignment
	mode Mode
}

func (c candidate) end() int64 { return c.Bit + 8*int64(c.mode.Size) }

// moved returns the candidate so many packets on.
func (c candidate) moved(packets int64) candidate {
	c.Bit += packets * 8 * int64(c.mode.Size)
	return c
}

// A stage is what is to be done with a candidate once enough bits are in.
type stage uint8

const (
	readPlain stage = iota
	verify          // by the next packet's preamble
	decode
	decodeSlipped
)

type task struct {
	candidate
	stage stage
}

// due returns the number of bits that the task waits for.
func (t task) due() int64 {
	return t.end() + [...]int64{verify: 8 * codedPreambleBytes, decodeSlipped: slackBits}[t.stage]
}

// A search looks for packets under one hypothesis.
type search struct {
	*signal.Hypothesis
	found   func(Found)
	memo    memo
	scanned int64
	tasks   []task             // by due
	queued  map[candidate]bool // for decoding, now or earlier
	decoded []candidate
	modes   []Mode // that were decoded, the latest last
	credit  int64
	paid    int64 // the bits that have earned their credit
}

func (s *search) wordAt(c candidate) uint64 { return c.Apply(s.Word(c.Bit)) }

func (s *search) preambleErrors(c candidate) int { return c.mode.preambleErrors(s.wordAt(c)) }

// scan looks for preambles in the new bits.
func (s *search) scan() {
	from, to := s.scanned, max(s.scanned, s.End()-8*codedPreambleBytes)
	s.scanned = to
	for hit := range plainWord.Find(s.Hypothesis, from, to) {
		if mode, ok := readPlainPreamble(hit.Apply(s.Word(hit.Bit))); ok {
			s.add(task{candidate{hit, mode}, readPlain})
		}
	}
	for hit := range codedWord.Find(s.Hypothesis, from, to) {
		c := candidate{Alignment: hit}
		word := s.wordAt(c)
		if i := slices.IndexFunc(s.modes, func(m Mode) bool { return m.preambleErrors(word) <= verifyErrors }); i >= 0 {
			s.queue(candidate{hit, s.modes[i]})
		}
		var ok bool
		if c.mode, ok = readCodedPreamble(word); ok && c.mode.preambleErrors(word) <= acquireErrors-min(1, c.mode.Size/(cheapSize+1)) {
			s.queue(c)
		} else if ok {
			s.add(task{c, verify})
		}
	}
}

func (s *search) add(t task) {
	i, _ := slices.BinarySearchFunc(s.tasks, t.due()+1, func(t task, due int64) int { return cmp.Compare(t.due(), due) })
	s.tasks = slices.Insert(s.tasks, i, t)
}

// queue has a candidate decoded, once.
func (s *search) queue(c candidate) {
	if !s.queued[c] && c.Bit+8*codedPreambleBytes+slackBits >= s.Start() {
		s.queued[c] = true
		s.add(task{c, decode})
	}
}

// work does the tasks whose bits are in, or at the end of the reception all of them.
func (s *search) work(atEnd bool) {
	for len(s.tasks) > 0 && (atEnd || s.tasks[0].due() <= s.End()) {
		t := s.tasks[0]
		s.tasks = s.tasks[1:]
		if now := min(t.due(), s.End()); now > s.paid {
			s.credit, s.paid = min(maxCredit, s.credit+creditPerBit*(now-s.paid)), now
		}
		switch {
		case t.stage == readPlain:
			s.readPlain(t.candidate)
		case t.stage == verify:
			last := t.due() > s.End() && t.end() <= s.End() && s.preambleErrors(t.candidate) <= acquireErrors+2
			if last || s.preambleErrors(t.moved(1)) <= verifyErrors || slices.Contains(s.modes, t.mode) {
				s.queue(t.candidate)
			}
		case s.credit <= 0:
			delete(s.queued, t.candidate) // a later neighbour may ask again
		case s.worthDecoding(t.candidate):
			s.decode(t)
		}
	}
}

func (s *search) readPlain(c candidate) {
	if c.end() <= s.End() && !s.inText(c) {
		word := make([]byte, c.mode.BodyBytes())
		s.Hard(word, c.Bit+8*plainPreambleBytes, c.Orientation)
		s.found(Found{Mode: c.mode, Body: c.mode.bodyOf(word), Form: s.Format(c.Bit, MinSize, c.Orientation), Bit: c.Bit})
	}
}

// inText reports whether packed bytes are ASCII at places all along a candidate.
// Text is full of false preambles, while a packet's bits are scrambled.
func (s *search) inText(c candidate) bool {
	const words = 5
	topBits := uint64(0x8080808080808080)
	if s.Form() == signal.PackedLow {
		topBits >>= 7
	} else if s.Form() != signal.Packed {
		return false
	}
	for i := range int64(words) {
		if s.Word((c.Bit+i*(c.end()-c.Bit)/words+7)&^7)&topBits != 0 {
			return false
		}
	}
	return true
}

// worthDecoding is false if too little of the packet came, if it is text, or if a decoded packet holds
// its middle, or its start with more behind it than a dropout could have taken.
func (s *search) worthDecoding(c candidate) bool {
	middle := (c.Bit + c.end()) / 2
	overlaps := func(d candidate) bool {
		return d.Bit <= middle && middle < d.end() || d.Bit <= c.Bit && c.Bit < d.end()-8*int64(d.mode.ParityBytes())-2*slackBits
	}
	return c.end()-8*int64(c.mode.ParityBytes()) < s.End() && !s.inText(c) && !slices.ContainsFunc(s.decoded, overlaps)
}

func (s *search) decode(t task) {
	length, preambleErrors := t.mode.Size-codedPreambleBytes, s.preambleErrors(t.candidate)
	if t.stage == decodeSlipped {
		length += sync.SlackBytes
	}
	rx, form := s.Extract(t.Bit+8*codedPreambleBytes, length, t.Orientation)
	word, gained, ok := s.memo.decode(t.mode, t.stage, rx)
	result := Found{Mode: t.mode, Bit: t.Bit, Form: form}
	if ok && t.stage == decode {
		result.Errors = preambleErrors + distance(rx.Bytes, word)
		result.Sure = len(rx.Bytes) == length && 2*result.Errors*bits.Len(uint(8*length)) < 8*t.mode.ParityBytes()
	}
	// Silence is a codeword, but no packet.
	if ok && slices.Max(word) != 0 {
		result.Body = t.mode.bodyOf(slices.Clone(word))
		s.found(result)
		s.lock(t.candidate, gained)
		return
	}

	known := slices.Contains(s.modes, t.mode)
	if s.credit -= 8 * int64(t.mode.Size); !known && t.stage == decode {
		s.credit -= buildCost * 8 * int64(t.mode.Size)
	}
	if t.stage == decode && preambleErrors <= flywheelErrors && known {
		s.queue(t.moved(1))
		s.queue(t.moved(-1))
	}
	if t.stage == decode && preambleErrors <= verifyErrors {
		s.add(task{t.candidate, decodeSlipped})
	}
}

// A memo has the latest results of the inner code. Each packet on a byte's
// boundary is found twice, since a mirrored reading of the other bit order is the same.
type memo map[attempt]outcome

type attempt struct {
	mode     Mode
	stage    stage
	received string
}

type outcome struct {
	word   []byte
	gained int
	ok     bool
}

func (m memo) decode(mode Mode, stage stage, rx signal.Received) (word []byte, gained int, ok bool) {
	key, hard := attempt{mode, stage, string(rx.Bytes)}, rx.Soft == nil
	if o, tried := m[key]; tried && hard {
		return o.word, o.gained, o.ok
	} else if stage == decode {
		word, ok = mode.code().Decode(rx)
	} else {
		word, gained, ok = sync.DecodeSlipped(mode.code(), rx)
	}
	if hard {
		m[key] = outcome{word, gained, ok}
	}
	return word, gained, ok
}

// lock notes a decoded packet, and has its neighbours tried whatever their preambles look like, as a flywheel does.
func (s *search) lock(c candidate, gained int) {
	s.decoded = append(s.decoded, c)
	s.modes = append(slices.DeleteFunc(s.modes, func(m Mode) bool { return m == c.mode }), c.mode)
	s.modes = s.modes[max(0, len(s.modes)-knownModes):]
	s.queue(c.moved(-1))
	c.Bit += int64(gained)
	s.queue(c.moved(1))
}

// advance searches the new bits, and lets go of the oldest.
func (s *search) advance() {
	s.scan()
	s.work(false)
	start := s.Start()
	if s.Discard(s.End() - heldBits); s.Start() != start {
		maps.DeleteFunc(s.queued, func(c candidate, _ bool) bool { return c.end() < s.Start() })
		s.decoded = slices.DeleteFunc(s.decoded, func(c candidate) bool { return c.end() < s.Start() })
	}
}

// distance counts the bits in which b does not start with a.
func distance(a, b []byte) (count int) {
	for i := range a {
		count += bits.OnesCount8(a[i] ^ b[i])
	}
	return count
}
