package reassembly

import (
	"github.com/imgmux/imgmux/internal/format/packet1"
	"github.com/imgmux/imgmux/internal/format/packet1/envelope"
	"github.com/imgmux/imgmux/internal/link/signal"
)

// A Candidate is what may be a packet, and how it came.
type Candidate struct {
	packet1.Packet
	ID        uint64 // of its picture
	Confirmed bool   // it cannot be noise, so it needs no second packet to agree with it
	Form      string // how it stood in the reception, in plain words
	Place     Place  // in a stream of packed bits; zero in any other
	Errors    int    // bits that the inner code corrected
	Source    any    // for the caller
	New       bool   // set by [Cache.Add] if the picture did not have it
}

// A Place is the bytes [From, To) of a stream.
type Place struct{ From, To int64 }

// A Scanner finds the candidates in one stream of bytes, in bounded memory.
type Scanner struct {
	finder *envelope.Synchroniser
	offer  func(Candidate) bool
	fed    int64
	// whole is a refused candidate that is all of the stream so far.
	whole *Candidate
}

// NewScanner returns a scanner that hands each candidate to offer, which reports whether it accepted it.
func NewScanner(form signal.Form, offer func(Candidate) bool) *Scanner {
	s := &Scanner{offer: offer}
	s.finder = envelope.NewSynchroniser(form, s.parse)
	return s
}

// Scan searches packed bytes that are all there: a link's frame, or a file of packets.
func Scan(data []byte, offer func(Candidate) bool) {
	s := NewScanner(signal.Packed, offer)
	s.Feed(data)
	s.Flush()
}

// Search is Scan for a signal of any type.
func Search(in signal.Signal, offer func(Candidate) bool) {
	envelope.Search(in, (&Scanner{offer: offer}).parse)
}

// Feed searches the next bytes.
func (s *Scanner) Feed(p []byte) {
	s.fed += int64(len(p))
	s.finder.Feed(p)
}

// Flush ends the stream. A candidate that was all of it is offered again as
// confirmed, since noise is never exactly as long as it claims.
func (s *Scanner) Flush() {
	s.finder.Flush()
	if c := s.whole; c != nil && int64(c.Size) == s.fed {
		c.Confirmed = true
		s.offer(*c)
	}
}

func (s *Scanner) parse(f envelope.Found) {
	p, ok := packet1.Parse(f.Mode, f.Body)
	if !ok {
		return
	}
	c := Candidate{Packet: p, ID: p.ID(), Confirmed: f.Sure || p.Proven(), Form: f.Form.String(), Errors: f.Errors}
	if f.Form.Form == signal.Packed || f.Form.Form == signal.PackedLow {
		c.Place = Place{f.Bit >> 3, (f.Bit+7)>>3 + int64(c.Size)}
	}
	if !s.offer(c) && int64(c.Size) == s.fed {
		s.whole = &c
	}
}
