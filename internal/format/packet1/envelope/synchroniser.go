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

const (
	// feedBytes bounds what the hypotheses take in between two searches.
	feedBytes = 1 << 14
	// A layout's searches end once so many blocks in a row have not looked like it.
	idleBlocks = 64
)

// A Synchroniser is the frame synchroniser of packets. It finds them in one stream, in bounded memory.
type Synchroniser struct {
	form     signal.Form
	found    func(Found)
	searches []*search // that always run

	layouts []*layoutSearches
	recent  []byte // the latest block, and the start of the next
	judged  int    // bytes of that
}

// layoutSearches run while the stream looks like their layout.
type layoutSearches struct {
	signal.Layout
	searches []*search
	idle     int // blocks
}

// NewSynchroniser returns one that hands each packet to found.
func NewSynchroniser(form signal.Form, found func(Found)) *Synchroniser {
	return &Synchroniser{form: form, found: found, searches: newSearches(signal.Hypotheses(form), found)}
}

func newSearches(hypotheses []*signal.Hypothesis, found func(Found)) (all []*search) {
	shared := memo{}
	for _, h := range hypotheses {
		all = append(all, &search{Hypothesis: h, found: found, memo: shared, credit: maxCredit, queued: map[candidate]bool{}})
	}
	return all
}

// Search hands each packet of a whole reception to found.
func Search(r signal.Signal, found func(Found)) {
	all := newSearches(r.Hypotheses(), found)
	for more := true; more; {
		more = false
		for _, s := range all {
			end := s.End()
			s.Load(end + 1)
			s.advance()
			more = more || s.End() > end
		}
		forget(all)
	}
	flush(all)
}

// Feed searches the next bytes. A packet that did not slip is found with its last byte.
func (all *Synchroniser) Feed(p []byte) {
	for part := range slices.Chunk(p, feedBytes) {
		// The layouts go first, and so name a packet that another type of sample has the signs of.
		if all.form == signal.Any || all.form.Soft() {
			all.feedLayouts(part)
		}
		feed(all.searches, part)
	}
}

func (all *Synchroniser) feedLayouts(p []byte) {
	for len(p) > 0 {
		n := min(len(p), all.judged+signal.LayoutBytes-len(all.recent))
		for _, l := range all.layouts {
			feed(l.searches, p[:n])
		}
		if all.recent, p = append(all.recent, p[:n]...), p[n:]; len(all.recent) == all.judged+signal.LayoutBytes {
			all.judgeBlock()
			all.recent, all.judged = slices.Delete(all.recent, 0, all.judged), signal.LayoutBytes
		}
	}
}

// judgeBlock starts and ends the searches of layouts. They start a block early, where the signal may have begun.
func (all *Synchroniser) judgeBlock() {
	for _, layout := range signal.Layouts(all.recent[all.judged:]) {
		if i := slices.IndexFunc(all.layouts, func(l *layoutSearches) bool { return l.Layout == layout }); i >= 0 {
			all.layouts[i].idle = 0
			continue
		}
		l := &layoutSearches{Layout: layout, searches: newSearches(layout.Hypotheses(all.form), all.found)}
		feed(l.searches, all.recent)
		all.layouts = append(all.layouts, l)
	}
	all.layouts = slices.DeleteFunc(all.layouts, func(l *layoutSearches) bool {
		if l.idle++; l.idle > idleBlocks {
			flush(l.searches)
		}
		return l.idle > idleBlocks
	})
}

// Flush tries the packets that still wait for their last bytes.
func (all *Synchroniser) Flush() {
	flush(all.searches)
	all.judgeBlock()
	for _, l := range all.layouts {
		flush(l.searches)
	}
}

func feed(searches []*search, p []byte) {
	for _, s := range searches {
		s.Feed(p)
		s.advance()
	}
	forget(searches)
}

// forget empties the memo, once all the searches have had the same bytes.
func forget(searches []*search) {
	for _, s := range searches {
		clear(s.memo)
	}
}

func flush(searches []*search) {
	for _, s := range searches {
		s.work(true)
	}
	forget(searches)
}
