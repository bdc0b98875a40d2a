package envelope

import (
	"slices"

	"github.com/imgmux/imgmux/internal/link/signal"
)

// A Found is what may be a packet. Without an inner code, only its preamble has been checked.
type Found struct {
	Mode
	Body   []byte
	Form   signal.Format
	Bit    int64 // at which it starts, among the bits of that form
	Errors int   // bits corrected; 0 where a slip was undone
	// Sure says that the inner code had so much to spare that this cannot be noise, or a wrong codeword.
	Sure bool
}

// LookBack is how many packed bytes before the latest search a packet may yet be found to start.
const LookBack = 2*heldBits/8 + MaxSize

// feedBytes bounds what the hypotheses take in between two searches.
const feedBytes = 1 << 14

// A Synchroniser is the frame synchroniser of packets. It finds them in one stream, in bounded memory.
type Synchroniser struct {
	searches []*search
}

// NewSynchroniser returns one that hands each packet to found.
func NewSynchroniser(form signal.Form, found func(Found)) *Synchroniser {
	return newSynchroniser(signal.Hypotheses(form), found)
}

func newSynchroniser(hypotheses []*signal.Hypothesis, found func(Found)) *Synchroniser {
	all := new(Synchroniser)
	for _, h := range hypotheses {
		all.searches = append(all.searches, &search{Hypothesis: h, found: found, credit: maxCredit, queued: map[candidate]bool{}})
	}
	return all
}

// Search hands each packet of a whole reception to found.
func Search(r signal.Signal, found func(Found)) {
	all := newSynchroniser(r.Hypotheses(), found)
	for more := true; more; {
		more = false
		for _, s := range all.searches {
			end := s.End()
			s.Load(end + 1)
			s.advance()
			more = more || s.End() > end
		}
	}
	all.Flush()
}

// Feed searches the next bytes. A packet that did not slip is found with its last byte.
func (all *Synchroniser) Feed(p []byte) {
	for part := range slices.Chunk(p, feedBytes) {
		for _, s := range all.searches {
			s.Feed(part)
			s.advance()
		}
	}
}

// Flush tries the packets that still wait for their last bytes.
func (all *Synchroniser) Flush() {
	for _, s := range all.searches {
		s.work(true)
	}
}
