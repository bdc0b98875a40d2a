package station

import (
	"slices"
	"time"
)

// patience is the silence after which an incomplete picture counts as stalled.
const patience = 10 * time.Second

// follow returns the picture of this run to show after the one shown now: that with the latest
// news. One that is growing gives way only to one that has just become whole, since two senders
// would otherwise take turns. Any picture stays until its successor has something to show.
func (s *Station) follow(shown uint64) (id uint64, ok bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	var next *record
	for _, r := range s.records {
		if r.input != nil && (next == nil || r.isBetterShownThan(next)) {
			next = r
		}
	}
	if next == nil {
		return 0, false
	}
	if r := s.records[shown]; r != nil && r.Rendered > 0 && !r.Complete && !r.isStalled() && !next.Complete {
		next = r
	}
	return next.id, true
}

func (r *record) isStalled() bool {
	return !r.Complete && (!r.isListenedFor() || time.Since(r.news) > patience)
}

// isListenedFor reports whether the input that last brought some of a picture may bring more.
func (r *record) isListenedFor() bool {
	return r.input != nil && !r.input.Ended && !r.input.source.Down()
}

func (r *record) isBetterShownThan(other *record) bool {
	if drawn := r.Rendered > 0; drawn != (other.Rendered > 0) {
		return drawn
	}
	// A stalled picture yields to a whole one that was heard about as lately.
	rank := func(r *record) time.Time {
		if r.isStalled() {
			return r.news.Add(-patience)
		}
		return r.news
	}
	if order := rank(r).Compare(rank(other)); order != 0 {
		return order > 0
	}
	return r.first > other.first
}

// stemOf names the files of a picture of this run, under the sender if it is filed so.
func (s *Station) stemOf(sender string, id uint64) (stem fileName, ok bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	r := s.records[id]
	if r == nil {
		return fileName{}, false
	}
	if !slices.Contains(s.callsigns(r), sender) {
		sender = s.senders(r)[0]
	}
	return r.name(sender, ""), true
}

func (s *Station) cachedNumbers(id uint64) []int {
	s.mu.Lock()
	defer s.mu.Unlock()
	if p := s.cache.Picture(id); p != nil {
		return p.Numbers()
	}
	return nil
}
