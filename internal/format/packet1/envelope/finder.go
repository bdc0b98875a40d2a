package envelope

import (
	"slices"

	"github.com/imgmux/imgmux/internal/link/fec/shortcode"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/link/sync"
)

// A Found is what may be a packet. Without an inner code, only its lead has been checked.
type Found struct {
	Mode
	Body   []byte
	Form   sync.Form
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
	f := &Finder{}
	for _, lane := range sync.Lanes(kind) {
		f.tracks = append(f.tracks, &track{Lane: lane, found: found, credit: maxCredit, queued: map[place]bool{}})
	}
	return f
}

// Feed searches the next bytes. A packet that did not slip is found with its last byte.
func (f *Finder) Feed(p []byte) {
	for part := range slices.Chunk(p, feedBytes) {
		for _, t := range f.tracks {
			t.Feed(part)
			t.scan()
			t.work(false)
			t.forget(t.End() - heldBits)
		}
	}
}

// Flush tries the packets that still wait for their last bytes.
func (f *Finder) Flush() {
	for _, t := range f.tracks {
		t.work(true)
	}
}
