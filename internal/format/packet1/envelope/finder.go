package envelope

import (
	"slices"

	"github.com/imgmux/imgmux/internal/link/fec/shortcode"
	"github.com/imgmux/imgmux/internal/link/signal"
)

// A Found is what may be a packet. Without an inner code, only its lead has been checked.
type Found struct {
	Mode
	Body   []byte
	Form   signal.Format
	Errors int // bits corrected; 0 where a slip was undone
	// Sure says that the inner code had so much to spare that this cannot be noise, or a wrong codeword.
	Sure bool
}

const (
	// feedBytes bounds what the lanes take in between two searches.
	feedBytes = 1 << 14
	// heldBits is how far a lane can look back for packets whose leads it missed.
	heldBits  = 8 * 4 * MaxSize
	slackBits = 8 * shortcode.Slack
)

// A Finder finds packets in one reception, in bounded memory.
type Finder struct {
	tracks []*track
}

// NewFinder returns a finder that hands each packet to found.
func NewFinder(kind signal.Form, found func(Found)) *Finder {
	return newFinder(signal.Hypotheses(kind), found)
}

// Search hands each packet of a whole reception to found.
func Search(r signal.Reception, found func(Found)) {
	f := newFinder(r.Hypotheses(), found)
	for more := true; more; {
		more = false
		for _, t := range f.tracks {
			end := t.End()
			t.Load(end + 1)
			t.advance()
			more = more || t.End() > end
		}
	}
	f.Flush()
}

func (t *track) advance() {
	t.scan()
	t.work(false)
	t.forget(t.End() - heldBits)
}

func newFinder(hypotheses []*signal.Hypothesis, found func(Found)) *Finder {
	f := &Finder{}
	for _, lane := range hypotheses {
		f.tracks = append(f.tracks, &track{Hypothesis: lane, found: found, credit: maxCredit, queued: map[place]bool{}})
	}
	return f
}

// Feed searches the next bytes. A packet that did not slip is found with its last byte.
func (f *Finder) Feed(p []byte) {
	for part := range slices.Chunk(p, feedBytes) {
		for _, t := range f.tracks {
			t.Feed(part)
			t.advance()
		}
	}
}

// Flush tries the packets that still wait for their last bytes.
func (f *Finder) Flush() {
	for _, t := range f.tracks {
		t.work(true)
	}
}
